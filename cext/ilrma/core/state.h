/* What ILRMA works on. Bins come in tiles of TILE, and one tile's frames lie together in memory, so
 * that every step on that tile finds them in the cache. A row of such data is [frame][TILE].
 * Matrices are planes, as in dsp/matrix.h. */
#ifndef STREAMSEP_ILRMA_STATE_H
#define STREAMSEP_ILRMA_STATE_H

#include "dsp/matrix.h"

#define MAX_BASES 32
/* Offsets and rumble can be louder than any source, so no level is taken from these. */
#define RUMBLE_BINS 8

typedef struct {
    int mics;         /* and sources, which are the rows of W */
    int reference;    /* the microphone that they are projected back to */
    int bases;        /* for each source */
    int frames;       /* in use */
    int capacity;     /* in frames; a multiple of TILE */
    int tiles;
    size_t stride;    /* of a plane */
    float floor;      /* of a variance, as a share of the source's mean power in that bin */
    float *x;         /* [tile][mic][re, im], a row each */
    float *w;         /* the demixing matrix W; y = W x */
    float *a;         /* its inverse */
    float *mean;      /* a plane for each row: mean power */
    float *basis;     /* planes [source][basis] */
    float *activation; /* [source][frame][basis] */
} State;

/* One thread's notes on the tile in hand. */
typedef struct {
    float *power;      /* a row for each source */
    float *weight;     /* likewise */
    float *sums;       /* over all tiles, for the activations; see source.h */
    float *covariance; /* a Hermitian matrix for each source, in planes of TILE floats */
} Work;

/* A vector holds half of one frame of a row, all of it, or two frames. What belongs to the bins is
 * then repeated for each frame, and what belongs to a frame for each bin. */
#define AT_ONCE (LANES > TILE ? 2 : 1)
#define FOR_LANES(lane) for (int lane = 0; lane < TILE; lane += LANES)
#define FOR_FRAMES(t, first, end) for (int t = (first), end_ = (end); t < end_; t += AT_ONCE)

#if AT_ONCE == 1
INLINE vec load_bins(const float *from) { return load(from); }
INLINE void store_bins(float *to, vec x) { store(to, x); }
INLINE vec per_frame(const float *value, int apart) { return splat(*value); }
INLINE vec over_frames(vec x) { return x; }
#else
INLINE vec load_bins(const float *from) { return _mm512_broadcast_f32x8(_mm256_loadu_ps(from)); }
INLINE void store_bins(float *to, vec x) { _mm256_storeu_ps(to, _mm512_castps512_ps256(x)); }
INLINE vec per_frame(const float *value, int apart) {
    return _mm512_mask_mov_ps(splat(value[0]), 0xff00, splat(value[apart]));
}
/* The sum of the vector's frames. */
INLINE vec over_frames(vec x) { return x + shuffle(x, x, lane_numbers() ^ TILE); }
#endif

/* The last vector of a row may reach beyond the last frame. This makes it count for nothing. */
INLINE void clear_beyond(const State *s, float *row) {
    if (s->frames % AT_ONCE) store_bins(row + s->frames * TILE, splat(0));
}

INLINE float *row_of(const State *s, float *rows, size_t row) {
    return rows + row * s->capacity * TILE;
}

/* The real parts of a microphone's spectra; the imaginary parts are the next row. */
INLINE float *spectra_of(const State *s, int tile, int mic) {
    return row_of(s, s->x, 2 * (tile * s->mics + mic));
}

/* x at one frame, from `bin` on. */
INLINE cvec sample_of(const State *s, int bin, int t, int mic) {
    float *re = spectra_of(s, bin / TILE, mic) + t * TILE + bin % TILE;
    return cload(re, row_of(s, re, 1));
}

INLINE float *covariance_in(const State *s, const Work *work, int source) {
    return work->covariance + source * s->mics * s->mics * TILE;
}

/* The mean power of all rows together; never zero. */
INLINE vec total_power(const State *s, int bin) {
    vec total = splat(1e-12f);
    for (int n = 0; n < s->mics; n++) total += load_bins(s->mean + n * s->stride + bin);
    return total;
}

#endif
