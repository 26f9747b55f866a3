/* Between bins and the overlapping bands of a guide: each bin is shared by two neighbouring bands. */
#ifndef STREAMSEP_BANDS_H
#define STREAMSEP_BANDS_H

#include "dsp/simd.h"

typedef struct {
    int count, bins;
    int *lower;   /* for each bin: the first of its two bands, */
    float *upper; /* and the share that goes to the second */
} Bands;

/* sums[plane][band] from values[plane][bin] */
INLINE void sum_bands(const Bands *b, float **values, const int planes, float *sums) {
    memset(sums, 0, planes * b->count * sizeof(float));
    for (int f = 0; f < b->bins; f++) {
        float *sum = sums + b->lower[f], share = b->upper[f];
        UNROLLED for (int p = 0; p < planes; p++, sum += b->count) {
            float value = values[p][f], part = share * value;
            sum[0] += value - part, sum[1] += part;
        }
    }
}

/* values[plane][bin] from gains[plane][band] */
INLINE void spread_bands(const Bands *b, const float *gains, const int planes, float **values) {
    for (int f = 0; f < b->bins; f++) {
        const float *gain = gains + b->lower[f];
        float share = b->upper[f];
        UNROLLED for (int p = 0; p < planes; p++, gain += b->count)
            values[p][f] = gain[0] + share * (gain[1] - gain[0]);
    }
}

#endif
