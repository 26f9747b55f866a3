/* The steps of the filter fit that work on bins. fit.pyx says what is fitted. */
#include "ilrma/state.h"
#include "ilrma/vectors.h"

/* Rows without an output mostly hold the sources' reverberation, which need not go. */
#define SPARE_WEIGHT 0.3f

typedef struct {
    int mics;
    int sources;    /* that have an output */
    size_t stride;  /* of a plane; these reach half the sample rate, unlike the model's */
    float *q;       /* Hermitian */
    float *inverse; /* of q */
    float *target;  /* a row: planes [mic][re, im] */
    float *scale;   /* one plane: how much each bin counts */
    float *delay;   /* two planes: e^(-i w lookahead) */
} Problem;

INLINE void store_row(float *planes, size_t stride, const Row row, int n) {
    for (int m = 0; m < n; m++) cstore(planes + 2 * m * stride, planes + (2 * m + 1) * stride, row[m]);
}

/* Q = the sum of the sources' covariances, and target = G R for the wanted one. */
INLINE void gather(Matrix q, Row target, const Problem *p, const State *s, float *images,
                   int source, int mic, int bin, const int mics) {
    Matrix w, a, image;
    Row g;
    vec scale = load(p->scale + bin);
    load_matrix(w, s->w + bin, s->stride, mics), load_matrix(a, s->a + bin, s->stride, mics);
    for (int m = 0; m < mics; m++) g[m] = cscale(ctimes(a[mic][source], w[source][m]), scale);
    for (int n = 0; n < mics; n++) {
        load_hermitian(image, hermitian_of(s, images, n) + bin, s->stride, mics);
        vec weight = n < p->sources ? scale : SPARE_WEIGHT * scale;
        FOR_ENTRIES(i, j, mics) q[i][j] = cplus(q[i][j], cscale(image[i][j], weight));
        if (n == source) row_times(target, g, image, mics);
    }
}

INLINE void pose_step(const Problem *p, const State *s, float *images, int source, int mic, int bin,
                      const int mics) {
    Matrix q, inverse;
    Row target;
    FOR_ENTRIES(i, j, mics) q[i][j] = target[j] = CZERO;
    ivec unheard = lane_numbers() + bin < RUMBLE_BINS;
    if (bin < s->tiles * TILE) gather(q, target, p, s, images, source, mic, bin, mics);
    else unheard = ~(ivec){0};
    /* Where the data say nothing, each source gets an equal part of the microphone. */
    vec prior = 1e-6f * trace(q, mics) + choose(unheard, splat(0.1f), splat(1e-5f));
    add_to_diagonal(q, prior, mics);
    target[mic].re += prior / (float)p->sources;
    cvec delay = cload(p->delay + bin, p->delay + p->stride + bin);
    for (int m = 0; m < mics; m++) target[m] = ctimes(target[m], delay);
    store_row(p->target + bin, p->stride, target, mics);
    store_hermitian(p->q + bin, p->stride, q, mics);
    /* Without this the preconditioner would blow up the rounding errors of empty bins. */
    add_to_diagonal(q, splat(1e-4f), mics);
    invert(inverse, q, mics);
    store_hermitian(p->inverse + bin, p->stride, inverse, mics);
}

KERNEL(void, pose_problem, (const Problem *p, const State *s, float *images, int source, int mic)) {
    for (int bin = 0; bin < (int)p->stride; bin += LANES)
        WITH_ORDER(p->mics, pose_step, p, s, images, source, mic, bin)
}

INLINE void multiply_step(const Problem *p, float *rows, const float *matrices, const int mics) {
    for (size_t bin = 0; bin < p->stride; bin += LANES) {
        Matrix a;
        Row row, product;
        load_hermitian(a, matrices + bin, p->stride, mics);
        for (int m = 0; m < mics; m++)
            row[m] = cload(rows + 2 * m * p->stride + bin, rows + (2 * m + 1) * p->stride + bin);
        row_times(product, row, a, mics);
        store_row(rows + bin, p->stride, product, mics);
    }
}

/* Each bin's row becomes itself times that bin's Hermitian matrix. */
KERNEL(void, multiply_rows, (const Problem *p, float *rows, const float *matrices)) {
    WITH_ORDER(p->mics, multiply_step, p, rows, matrices)
}
