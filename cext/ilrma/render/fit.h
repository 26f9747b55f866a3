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
    float *q;           /* for each tile, a Hermitian matrix in planes of TILE floats */
    float *inverse;     /* of q, likewise */
    float *prior;       /* one plane: what has been added to q's diagonal */
    float *target;      /* a row: planes [mic][re, im] */
    float *scale;       /* one plane: how much each bin counts */
    float *delay;       /* two planes: e^(-i w lookahead) */
} Problem;

INLINE void store_row(float *planes, size_t stride, const Row row, int n) {
    for (int m = 0; m < n; m++)
        cstore(planes + 2 * m * stride, planes + (2 * m + 1) * stride, row[m]);
}

/* Entry m of G. */
INLINE cvec wanted_response(const Problem *p, const Estimate *e, int output, int m, int bin) {
    if (!e->responses) return (cvec){splat(m == microphone_of(p->reference, output, p->images))};
    const float *planes = e->responses + (size_t)2 * (output * p->mics + m) * e->bins;
    return cload(planes + bin, planes + e->bins + bin);
}

INLINE size_t matrix_at(int bin, int mics) {
    return (size_t)(bin / TILE) * mics * mics * TILE + bin % TILE;
}

/* The weighted sum of the sources' covariances, plane by plane. */
INLINE void sum_covariances(const Problem *p, const Estimate *e) {
    int planes = p->mics * p->mics;
    memset(p->q, 0, planes * p->stride * sizeof(float));
    for (int plane = 0; plane < planes; plane++)
        for (int bin = 0; bin < e->bins; bin += LANES) {
            vec sum = {0};
            for (int n = 0; n < e->count; n++) {
                vec entry = load(covariance_of(e, n) + (size_t)plane * e->bins + bin);
                sum += n < p->sources ? entry : p->spare_weight * entry;
            }
            store(p->q + matrix_at(bin, p->mics) + plane * TILE, sum * load(p->scale + bin));
        }
}

INLINE void invert_step(const Problem *p, const Estimate *e, int bin, const int mics) {
    Matrix q, inverse;
    load_hermitian(q, p->q + matrix_at(bin, mics), TILE, mics);
    /* Where the data say nothing, the output is its part of the microphone. */
    ivec unheard = (lane_numbers() + bin < e->lowest) | (lane_numbers() + bin >= e->bins);
    vec prior = 1e-6f * trace(q, mics) + choose(unheard, splat(0.1f), splat(1e-5f));
    store(p->prior + bin, prior);
    add_to_diagonal(q, prior, mics);
    store_hermitian(p->q + matrix_at(bin, mics), TILE, q, mics);
    /* Without this the preconditioner would blow up the rounding errors of empty bins. */
    add_to_diagonal(q, splat(1e-4f), mics);
    invert(inverse, q, mics);
    store_hermitian(p->inverse + matrix_at(bin, mics), TILE, inverse, mics);
}

/* Q and its inverse, which all outputs share. */
KERNEL(void, pose_matrices, (const Problem *p, const Estimate *e)) {
    sum_covariances(p, e);
    for (int bin = 0; bin < (int)p->stride; bin += LANES)
        WITH_ORDER(p->mics, invert_step, p, e, bin)
}

/* G R for the wanted source. */
INLINE void wanted_product(Row target, const Problem *p, const Estimate *e, int output, int bin,
                           const int mics) {
    Row g;
    for (int m = 0; m < mics; m++) g[m] = wanted_response(p, e, output, m, bin);
    if (p->reference == OWN_MICROPHONES) {
        /* The covariances were told apart by levels at one microphone. At another, what they have
         * of each other can be most of a source, so there G is wanted for all sound. */
        times_hermitian(target, g, p->q + matrix_at(bin, mics), mics);
        vec prior = load(p->prior + bin);
        for (int m = 0; m < mics; m++) target[m] = cminus(target[m], cscale(g[m], prior));
        return;
    }
    Matrix r;
    load_hermitian(r, covariance_of(e, output / p->images) + bin, e->bins, mics);
    row_times(target, g, r, mics);
    for (int m = 0; m < mics; m++) target[m] = cscale(target[m], load(p->scale + bin));
}

INLINE void target_step(const Problem *p, const Estimate *e, int output, int bin, const int mics) {
    Row target;
    for (int m = 0; m < mics; m++) target[m] = CZERO;
    if (bin < e->bins) wanted_product(target, p, e, output, bin, mics);
    target[microphone_of(p->reference, output, p->images)].re += load(p->prior + bin) * p->part;
    cvec delay = cload(p->delay + bin, p->delay + p->stride + bin);
    for (int m = 0; m < mics; m++) target[m] = ctimes(target[m], delay);
    store_row(p->target + bin, p->stride, target, mics);
}

KERNEL(void, pose_target, (const Problem *p, const Estimate *e, int output)) {
    for (int bin = 0; bin < (int)p->stride; bin += LANES)
        WITH_ORDER(p->mics, target_step, p, e, output, bin)
}

INLINE void multiply_step(const Problem *p, float *rows, const float *matrices, const int mics) {
    for (size_t bin = 0; bin < p->stride; bin += LANES) {
        Row row, product;
        const float *matrix = matrices + matrix_at(bin, mics);
        /* Large matrices lie beyond the nearer caches. */
        for (int i = 0; mics > 4 && i < mics * mics; i += 2)
            __builtin_prefetch(matrix + (2 * mics * mics + i) * TILE, 0, 2);
        for (int m = 0; m < mics; m++)
            row[m] = cload(rows + 2 * m * p->stride + bin, rows + (2 * m + 1) * p->stride + bin);
        times_hermitian(product, row, matrix, mics);
        store_row(rows + bin, p->stride, product, mics);
    }
}

/* Each bin's row becomes itself times that bin's Hermitian matrix. */
KERNEL(void, multiply_rows, (const Problem *p, float *rows, const float *matrices)) {
    WITH_ORDER(p->mics, multiply_step, p, rows, matrices)
}
