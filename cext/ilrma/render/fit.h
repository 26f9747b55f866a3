/* The steps of the filter fit that work on bins. fit.pxi says what is fitted. */
#include "ilrma/estimate.h"

typedef struct {
    int mics;
    int sources;        /* that have outputs */
    int images;         /* microphones at which each of them is wanted, */
    int reference;      /* and which: see microphone_of */
    float spare_weight; /* of the other sources */
    float part;         /* of its microphone that an output gets where nothing is known */
    size_t stride;      /* of a plane; these reach half the sample rate, unlike an Estimate's */
    float *q;           /* Hermitian */
    float *inverse;     /* of q */
    float *target;      /* a row: planes [mic][re, im] */
    float *scale;       /* one plane: how much each bin counts */
    float *delay;       /* two planes: e^(-i w lookahead) */
} Problem;

INLINE void store_row(float *planes, size_t stride, const Row row, int n) {
    for (int m = 0; m < n; m++) cstore(planes + 2 * m * stride, planes + (2 * m + 1) * stride, row[m]);
}

/* Entry m of G. */
INLINE cvec wanted_response(const Problem *p, const Estimate *e, int output, int m, int bin) {
    if (!e->responses) return (cvec){splat(m == microphone_of(p->reference, output, p->images))};
    const float *planes = e->responses + (size_t)2 * (output * p->mics + m) * e->bins;
    return cload(planes + bin, planes + e->bins + bin);
}

/* Q = the sum of the sources' covariances, and target = G R for the wanted one. */
INLINE void gather(Matrix q, Row target, const Problem *p, const Estimate *e, int output, int bin,
                   const int mics) {
    Matrix r;
    Row g;
    vec scale = load(p->scale + bin);
    for (int m = 0; m < mics; m++) g[m] = cscale(wanted_response(p, e, output, m, bin), scale);
    for (int n = 0; n < e->count; n++) {
        load_hermitian(r, covariance_of(e, n) + bin, e->bins, mics);
        vec weight = n < p->sources ? scale : p->spare_weight * scale;
        FOR_ENTRIES(i, j, mics) q[i][j] = cplus(q[i][j], cscale(r[i][j], weight));
        if (n == output / p->images) row_times(target, g, r, mics);
    }
    /* The covariances were told apart by levels at one microphone. At another, what they have of
     * each other can be most of a source, so there G is wanted for all sound. */
    if (p->reference != OWN_MICROPHONES) return;
    for (int m = 0; m < mics; m++) g[m] = wanted_response(p, e, output, m, bin);
    row_times(target, g, q, mics);
}

INLINE void pose_step(const Problem *p, const Estimate *e, int output, int bin, const int mics) {
    Matrix q, inverse;
    Row target;
    int mic = microphone_of(p->reference, output, p->images);
    FOR_ENTRIES(i, j, mics) q[i][j] = target[j] = CZERO;
    ivec unheard = lane_numbers() + bin < e->lowest;
    if (bin < e->bins) gather(q, target, p, e, output, bin, mics);
    else unheard = ~(ivec){0};
    /* Where the data say nothing, the output is its part of the microphone. */
    vec prior = 1e-6f * trace(q, mics) + choose(unheard, splat(0.1f), splat(1e-5f));
    add_to_diagonal(q, prior, mics);
    target[mic].re += prior * p->part;
    cvec delay = cload(p->delay + bin, p->delay + p->stride + bin);
    for (int m = 0; m < mics; m++) target[m] = ctimes(target[m], delay);
    store_row(p->target + bin, p->stride, target, mics);
    store_hermitian(p->q + bin, p->stride, q, mics);
    /* Without this the preconditioner would blow up the rounding errors of empty bins. */
    add_to_diagonal(q, splat(1e-4f), mics);
    invert(inverse, q, mics);
    store_hermitian(p->inverse + bin, p->stride, inverse, mics);
}

KERNEL(void, pose_problem, (const Problem *p, const Estimate *e, int output)) {
    for (int bin = 0; bin < (int)p->stride; bin += LANES)
        WITH_ORDER(p->mics, pose_step, p, e, output, bin)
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
