/* Arithmetic on padded arrays. */
#ifndef STREAMSEP_ILRMA_VECTORS_H
#define STREAMSEP_ILRMA_VECTORS_H

#include "dsp/simd.h"

KERNEL(float, dot, (const float *a, const float *b, int count)) {
    vec sum = {0};
    for (int i = 0; i < count; i += LANES) sum += load(a + i) * load(b + i);
    return vsum(sum);
}

/* a = p a + q b */
KERNEL(void, combine, (float *a, float p, const float *b, float q, int count)) {
    for (int i = 0; i < count; i += LANES) store(a + i, p * load(a + i) + q * load(b + i));
}

/* The sum of exactly `count` values, whatever the padding holds. */
KERNEL(float, total, (const float *a, int count)) {
    vec sum = {0};
    for (int i = 0; i < count; i += LANES)
        sum += choose(lane_numbers() < count - i, load(a + i), splat(0));
    return vsum(sum);
}

#endif
