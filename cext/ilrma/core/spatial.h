/* ILRMA's spatial model: the demixing matrix of each bin (Hosotani 2022, Algorithm 1, lines 8 to
 * 14), on one tile at a time. */
#include "ilrma/core/state.h"

#define LOADING 1e-6f /* of a covariance's trace; single precision resolves little less */

/* The spectra of row n of W x at frame t. */
KERNEL(void, demix_frame, (const State *s, int n, int t, float *re, float *im)) {
    for (int bin = 0; bin < s->tiles * TILE; bin += LANES) {
        const float *w = s->w + 2 * n * s->mics * s->stride + bin;
        cvec y = CZERO;
        for (int m = 0; m < s->mics; m++, w += 2 * s->stride)
            y = cfma(cload(w, w + s->stride), sample_of(s, bin, t, m), y);
        cstore(re + bin, im + bin, y);
    }
}

INLINE void regularise(const State *s, Work *work, int lane, const int mics) {
    for (int n = 0; n < mics; n++) {
        float *u = covariance_in(s, work, n) + lane;
        vec sum = {0};
        for (int m = 0; m < mics; m++) sum += load(u + m * (mics + 1) * TILE);
        for (int m = 0; m < mics; m++, u += (mics + 1) * TILE)
            store(u, load(u) + (LOADING * sum + 1e-12f));
    }
}

/* Scales a row of W so that w^H U w = 1. */
INLINE void normalise(Row w, const float *u, const int mics) {
    vec scale = 1 / vsqrt(quadratic(w, u, mics));
    for (int m = 0; m < mics; m++) w[m] = cscale(w[m], scale);
}

/* Where an update is not finite, the bin keeps the matrix it had. */
INLINE void store_demixer(const State *s, int bin, Matrix w, const int mics) {
    Matrix old;
    vec size = {0};
    load_matrix(old, s->w + bin, s->stride, mics);
    for (int n = 0; n < mics; n++) {
        vec row = inner(w[n], w[n], mics).re;
        size += row + 1 / row;
    }
    FOR_ENTRIES(i, j, mics) w[i][j] = cchoose(size < 1e24f, w[i][j], old[i][j]);
    store_matrix(s->w + bin, s->stride, w, mics);
}

INLINE void projection_step(const State *s, Work *work, int bin, const int mics) {
    Matrix w, product, inverse;
    load_matrix(w, s->w + bin, s->stride, mics);
    regularise(s, work, bin % TILE, mics);
    for (int n = 0; n < mics; n++) {
        const float *u = covariance_in(s, work, n) + bin % TILE;
        for (int i = 0; i < mics; i++) times_hermitian(product[i], w[i], u, mics);
        invert(inverse, product, mics);
        for (int m = 0; m < mics; m++) w[n][m] = conjugate(inverse[m][n]);
        normalise(w[n], u, mics);
    }
    store_demixer(s, bin, w, mics);
}

/* Iterative projection: w_n = (W U_n)^-1 e_n. */
KERNEL(void, project_rows, (const State *s, Work *work, int tile)) {
    FOR_LANES(lane) WITH_ORDER(s->mics, projection_step, s, work, tile * TILE + lane)
}

/* A covariance as two rows of W see it, [[p, c], [c^*, q]], scaled to a trace of one. */
typedef struct {
    vec p, q;
    cvec c;
} Pair;

INLINE Pair seen_by(const Row a, const Row b, const float *u, const int mics) {
    Row au;
    times_hermitian(au, a, u, mics);
    vec p = inner(au, a, mics).re, q = quadratic(b, u, mics), scale = 1 / (p + q);
    return (Pair){p * scale, q * scale, cscale(inner(au, b, mics), scale)};
}

/* The best two rows within the span of a and b are the generalised eigenvectors of their two
 * covariances (Ono's pairwise update). Which goes to which source is part of that optimum. */
INLINE void rotate_pair(Row a, Row b, const float *ua, const float *ub, const int mics) {
    Pair f = seen_by(a, b, ua, mics), g = seen_by(a, b, ub, mics);
    /* H = G adj(F); the row for a is its left eigenvector of the larger eigenvalue. */
    cvec gf = ctimes(g.c, conjugate(f.c));
    cvec gap = {g.p * f.q - g.q * f.p, -2 * gf.im}; /* H_11 - H_22 */
    cvec upper = cminus(cscale(g.c, f.p), cscale(f.c, g.p));
    cvec lower = conjugate(cminus(cscale(g.c, f.q), cscale(f.c, g.q)));
    vec root = vsqrt(vmax(ctimes(gap, gap).re + 4 * ctimes(upper, lower).re, splat(0)));
    ivec crossed = gap.re < 0;
    cvec lead = {(gap.re + choose(crossed, -root, root)) / 2, gap.im / 2};
    cvec inverse = cscale(conjugate(lead), 1 / (cpower(lead) + 1e-12f));
    cvec into_a = ctimes(upper, inverse), into_b = cminus(CZERO, ctimes(lower, inverse));
    for (int m = 0; m < mics; m++) {
        cvec old = a[m];
        a[m] = cfma(into_a, b[m], old), b[m] = cfma(into_b, old, b[m]);
    }
    swap_rows(a, b, crossed, mics);
}

INLINE void pairs_step(const State *s, Work *work, int bin, const int mics) {
    Matrix w;
    load_matrix(w, s->w + bin, s->stride, mics);
    regularise(s, work, bin % TILE, mics);
    for (int a = 0; a < mics; a++) {
        const float *ua = covariance_in(s, work, a) + bin % TILE;
        for (int b = a + 1; b < mics; b++)
            rotate_pair(w[a], w[b], ua, covariance_in(s, work, b) + bin % TILE, mics);
        normalise(w[a], ua, mics);
    }
    store_demixer(s, bin, w, mics);
}

KERNEL(void, project_pairs, (const State *s, Work *work, int tile)) {
    FOR_LANES(lane) WITH_ORDER(s->mics, pairs_step, s, work, tile * TILE + lane)
}

INLINE void back_step(const State *s, int bin, int with_model, const int mics) {
    Matrix w, a, copy;
    load_matrix(w, s->w + bin, s->stride, mics);
    load_matrix(copy, s->w + bin, s->stride, mics);
    invert(a, copy, mics);
    for (int n = 0; n < mics; n++) {
        vec all = {0};
        for (int m = 0; m < mics; m++) all += cpower(a[m][n]);
        /* A row that the reference does not hear must not be scaled to nothing. */
        cvec heard = a[s->reference][n];
        cvec lambda = cchoose(cpower(heard) > 1e-4f * all, heard, (cvec){0.01f * vsqrt(all)});
        vec gain = cpower(lambda);
        for (int m = 0; m < mics; m++) {
            w[n][m] = ctimes(w[n][m], lambda);
            a[m][n] = ctimes(a[m][n], cscale(conjugate(lambda), 1 / gain));
        }
        if (!with_model) continue;
        float *mean = s->mean + n * s->stride + bin;
        store(mean, load(mean) * gain);
        for (int k = 0; k < s->bases; k++) {
            float *basis = s->basis + (n * s->bases + k) * s->stride + bin;
            store(basis, load(basis) * gain);
        }
    }
    store_demixer(s, bin, w, mics);
    store_matrix(s->a + bin, s->stride, a, mics);
}

/* Projection back: row n of W takes lambda = [W^-1]_(reference, n), and its model |lambda|^2. */
KERNEL(void, project_back, (const State *s, int tile, int with_model)) {
    FOR_LANES(lane) WITH_ORDER(s->mics, back_step, s, tile * TILE + lane, with_model)
}

/* Row n of W, projected back to any microphone: [W^-1]_(mic, n) w_n, as planes [mic][re, im]. */
KERNEL(void, image_response, (const State *s, int n, int mic, float *out)) {
    size_t stride = s->stride;
    const float *a = s->a + 2 * (mic * s->mics + n) * stride, *w = s->w + 2 * n * s->mics * stride;
    for (int m = 0; m < s->mics; m++, w += 2 * stride, out += 2 * stride)
        for (size_t f = 0; f < stride; f += LANES)
            cstore(out + f, out + stride + f,
                   ctimes(cload(a + f, a + stride + f), cload(w + f, w + stride + f)));
}

KERNEL(void, sum_powers, (const State *s, float *out)) {
    for (size_t f = 0; f < s->stride; f += LANES) store(out + f, total_power(s, f));
}
