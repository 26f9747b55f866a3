/* The steps of the filter fit that work on bins. fit.pyx says what is fitted. */
#include "ilrma/state.h"
#include "ilrma/vectors.h"

typedef struct {
    int mics;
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

/* `k`: rejection, borrow, loading */
INLINE void pose_step(const Problem *p, const State *s, float *images, int source, int mic,
                      const float *k, int bin, const int mics) {
    Matrix q, own, other, inverse;
    Row target, g;
    int kinds = s->sources + (s->sources < mics);
    FOR_ENTRIES(i, j, mics) q[i][j] = CZERO;
    for (int m = 0; m < mics; m++) target[m] = CZERO;
    if (bin < s->tiles * TILE) {
        Matrix w, a;
        load_matrix(w, s->w + bin, s->stride, mics), load_matrix(a, s->a + bin, s->stride, mics);
        for (int n = 0; n < kinds; n++) {
            load_hermitian(other, hermitian_of(s, images, n) + bin, s->stride, mics);
            vec weight = load(p->scale + bin) * (n == source ? 1 : k[0]);
            FOR_ENTRIES(i, j, mics) q[i][j] = cplus(q[i][j], cscale(other[i][j], weight));
        }
        load_hermitian(own, hermitian_of(s, images, source) + bin, s->stride, mics);
        for (int m = 0; m < mics; m++) {
            g[m] = cscale(ctimes(a[mic][source], w[source][m]), splat(1 - k[1]));
            if (m == mic) g[m].re += k[1];
            g[m] = cscale(g[m], load(p->scale + bin));
        }
        row_times(target, g, own, mics);
    }
    /* Where the data say nothing, each source gets an equal part of the microphone. */
    vec loading = 1e-6f * trace(q, mics) + k[2];
    if (bin >= s->tiles * TILE) loading = splat(1e-2f);
    add_to_diagonal(q, loading, mics);
    target[mic].re += loading / (float)s->sources;
    cvec delay = cload(p->delay + bin, p->delay + p->stride + bin);
    for (int m = 0; m < mics; m++) target[m] = ctimes(target[m], delay);
    store_row(p->target + bin, p->stride, target, mics);
    store_hermitian(p->q + bin, p->stride, q, mics);
    add_to_diagonal(q, splat(k[3]), mics);
    invert(inverse, q, mics);
    store_hermitian(p->inverse + bin, p->stride, inverse, mics);
}

KERNEL(void, pose_problem,
       (const Problem *p, const State *s, float *images, int source, int mic, const float *k)) {
    for (int bin = 0; bin < (int)p->stride; bin += LANES)
        WITH_ORDER(p->mics, pose_step, p, s, images, source, mic, k, bin)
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
