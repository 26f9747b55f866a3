/* What ILRMA works on. Bins come in tiles of TILE, and one tile's frames lie together in memory, so
 * that every step on that tile finds them in the cache. Matrices are planes, as in dsp/matrix.h. */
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
    float *x;         /* [tile][frame][mic][re, im][TILE] */
    float *w;         /* the demixing matrix W; y = W x */
    float *a;         /* its inverse */
    float *mean;      /* a plane for each row: mean power */
    float *basis;     /* planes [source][basis] */
    float *activation; /* [source][frame][basis] */
    float *covariance; /* a Hermitian matrix for each source */
} State;

/* One thread's notes on the tile in hand. */
typedef struct {
    float *power;  /* [row][frame][TILE] */
    float *weight; /* [row][frame][TILE] */
    float *sums;   /* [source][frame][basis][TILE], over all tiles */
} Work;

#define FOR_LANES(lane) for (int lane = 0; lane < TILE; lane += LANES)

INLINE float *tile_of(const State *s, float *x, int tile) {
    return x + (size_t)tile * s->capacity * s->mics * 2 * TILE;
}

INLINE cvec sample_of(const float *frame, int mic) {
    return cload(frame + 2 * mic * TILE, frame + (2 * mic + 1) * TILE);
}

INLINE float *row_of(const State *s, float *notes, int row) {
    return notes + (size_t)row * s->capacity * TILE;
}

INLINE float *hermitian_of(const State *s, float *matrices, int index) {
    return matrices + (size_t)index * s->mics * s->mics * s->stride;
}

/* The mean power of all rows together; never zero. */
INLINE vec total_power(const State *s, int bin) {
    vec total = splat(1e-12f);
    for (int n = 0; n < s->mics; n++) total += load(s->mean + n * s->stride + bin);
    return total;
}

#endif
