/* ILRMA's spatial model: the demixing matrix of each bin (Hosotani 2022, Algorithm 1, lines 8 to
 * 14), on one tile at a time. */
#include "ilrma/core/state.h"

#define LOADING 1e-6f /* of a covariance's trace; single precision resolves little less */

INLINE cvec demixed(const Row w, const float *frame, const int mics) {
    cvec y = ctimes(w[0], sample_of(frame, 0));
    for (int m = 1; m < mics; m++) y = cfma(w[m], sample_of(frame, m), y);
    return y;
}

INLINE void power_step(const State *s, Work *work, int tile, int lane, const int mics) {
    Matrix w;
    int bin = tile * TILE + lane, frames = s->frames;
    load_matrix(w, s->w + bin, s->stride, mics);
    for (int n = 0; n < mics; n++) {
        Row row;
        for (int m = 0; m < mics; m++) row[m] = w[n][m];
        const float *frame = tile_of(s, s->x, tile) + lane;
        float *power = row_of(s, work->power, n) + lane;
        vec sum = {0};
        for (int t = 0; t < frames; t++, frame += mics * 2 * TILE) {
            vec p = cpower(demixed(row, frame, mics));
            store(power + t * TILE, p);
            sum += p;
        }
        store(s->mean + n * s->stride + bin, sum / (float)frames);
    }
}

/* power = |W x|^2, and its mean over frames */
KERNEL(void, demix_power, (const State *s, Work *work, int tile)) {
    FOR_LANES(lane) WITH_ORDER(s->mics, power_step, s, work, tile, lane)
}

/* The spectra of row n of W x at frame t. */
KERNEL(void, demix_frame, (const State *s, int n, int t, float *re, float *im)) {
    for (int bin = 0; bin < s->tiles * TILE; bin += LANES) {
        const float *frame = tile_of(s, s->x, bin / TILE) + t * s->mics * 2 * TILE + bin % TILE;
        const float *w = s->w + 2 * n * s->mics * s->stride + bin;
        cvec y = CZERO;
        for (int m = 0; m < s->mics; m++, w += 2 * s->stride)
            y = cfma(cload(w, w + s->stride), sample_of(frame, m), y);
        cstore(re + bin, im + bin, y);
    }
}

/* Two entries of `sets` covariances: the parts of x_i x_j^*, or else |x_i|^2 and |x_j|^2. */
INLINE void entries_step(const State *s, const float *x, const float *weight, float *out, int i,
                         int j, const int diagonal, const int sets) {
    cvec sum[4] = {CZERO, CZERO, CZERO, CZERO};
    int mics = s->mics, frames = s->frames;
    size_t apart = (size_t)s->capacity * TILE;
    for (int t = 0; t < frames; t++, x += mics * 2 * TILE, weight += TILE) {
        cvec a = sample_of(x, i), b = sample_of(x, j);
        cvec z = diagonal ? (cvec){cpower(a), cpower(b)} : ctimes(a, conjugate(b));
        for (int n = 0; n < sets; n++) sum[n] = cplus(sum[n], cscale(z, load(weight + n * apart)));
    }
    for (int n = 0; n < sets; n++) {
        float *planes = hermitian_of(s, out, n);
        cstore(planes + (i * mics + (diagonal ? i : j)) * s->stride,
               planes + (j * mics + (diagonal ? j : i)) * s->stride,
               cscale(sum[n], splat(1.f / frames)));
    }
}

INLINE void covariances_step(const State *s, const float *x, const float *weight, float *out,
                             const int sets) {
    for (int i = 0; i < s->mics; i++) {
        for (int j = i + 1; j < s->mics; j++) entries_step(s, x, weight, out, i, j, 0, sets);
        if (i % 2 == 0) entries_step(s, x, weight, out, i, i + (i + 1 < s->mics), 1, sets);
    }
}

/* out_n = the mean over frames of weight_n x x^H */
KERNEL(void, weighted_covariances, (const State *s, Work *work, int tile, float *out)) {
    FOR_LANES(lane) for (int n = 0; n < s->mics; n += 4) {
        const float *x = tile_of(s, s->x, tile) + lane, *weight = row_of(s, work->weight, n) + lane;
        float *to = hermitian_of(s, out, n) + tile * TILE + lane;
        switch (s->mics - n) {
        case 1: covariances_step(s, x, weight, to, 1); break;
        case 2: covariances_step(s, x, weight, to, 2); break;
        case 3: covariances_step(s, x, weight, to, 3); break;
        default: covariances_step(s, x, weight, to, 4);
        }
    }
}

INLINE void load_covariance(Matrix u, const State *s, int row, int bin, const int mics) {
    load_hermitian(u, hermitian_of(s, s->covariance, row) + bin, s->stride, mics);
    add_to_diagonal(u, LOADING * trace(u, mics) + 1e-12f, mics);
}

/* Where an update is not finite, the bin keeps the matrix it had. */
INLINE void store_demixer(const State *s, int bin, Matrix w, const int mics) {
    Matrix before;
    vec size = {0};
    load_matrix(before, s->w + bin, s->stride, mics);
    for (int n = 0; n < mics; n++) {
        vec row = inner(w[n], w[n], mics).re;
        size += row + 1 / row;
    }
    FOR_ENTRIES(i, j, mics) w[i][j] = cchoose(size < 1e24f, w[i][j], before[i][j]);
    store_matrix(s->w + bin, s->stride, w, mics);
}

INLINE void projection_step(const State *s, int bin, const int mics) {
    Matrix w, u, product, inverse;
    load_matrix(w, s->w + bin, s->stride, mics);
    for (int n = 0; n < mics; n++) {
        load_covariance(u, s, n, bin, mics);
        for (int i = 0; i < mics; i++) row_times(product[i], w[i], u, mics);
        invert(inverse, product, mics);
        for (int m = 0; m < mics; m++) w[n][m] = conjugate(inverse[m][n]);
        vec scale = 1 / vsqrt(quadratic(w[n], u, mics));
        for (int m = 0; m < mics; m++) w[n][m] = cscale(w[n][m], scale);
    }
    store_demixer(s, bin, w, mics);
}

/* Iterative projection: w_n = (W U_n)^-1 e_n, scaled so that w_n^H U_n w_n = 1. */
KERNEL(void, project_rows, (const State *s, int tile)) {
    FOR_LANES(lane) WITH_ORDER(s->mics, projection_step, s, tile * TILE + lane)
}

/* A covariance as two rows of W see it, [[p, c], [c^*, q]], scaled to a trace of one. */
typedef struct {
    vec p, q;
    cvec c;
} Pair;

INLINE Pair seen_by(const Row a, const Row b, Matrix u, const int mics) {
    Row au;
    row_times(au, a, u, mics);
    vec p = inner(au, a, mics).re, q = quadratic(b, u, mics), scale = 1 / (p + q);
    return (Pair){p * scale, q * scale, cscale(inner(au, b, mics), scale)};
}

/* The best two rows within the span of a and b are the generalised eigenvectors of their two
 * covariances (Ono's pairwise update). Which goes to which source is part of that optimum. */
INLINE void rotate_pair(Row a, Row b, Matrix ua, Matrix ub, const int mics) {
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
    vec scale_a = 1 / vsqrt(quadratic(a, ua, mics)), scale_b = 1 / vsqrt(quadratic(b, ub, mics));
    for (int m = 0; m < mics; m++) a[m] = cscale(a[m], scale_a), b[m] = cscale(b[m], scale_b);
}

INLINE void pairs_step(const State *s, int bin, const int mics) {
    Matrix w, ua, ub;
    load_matrix(w, s->w + bin, s->stride, mics);
    for (int a = 0; a < mics; a++) {
        load_covariance(ua, s, a, bin, mics);
        for (int b = a + 1; b < mics; b++) {
            load_covariance(ub, s, b, bin, mics);
            rotate_pair(w[a], w[b], ua, ub, mics);
        }
    }
    store_demixer(s, bin, w, mics);
}

KERNEL(void, project_pairs, (const State *s, int tile)) {
    FOR_LANES(lane) WITH_ORDER(s->mics, pairs_step, s, tile * TILE + lane)
}

INLINE void back_step(const State *s, int bin, int with_bases, const int mics) {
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
        for (int k = 0; with_bases && k < s->bases; k++) {
            float *basis = s->basis + (n * s->bases + k) * s->stride + bin;
            store(basis, load(basis) * gain);
        }
    }
    store_demixer(s, bin, w, mics);
    store_matrix(s->a + bin, s->stride, a, mics);
}

/* Projection back: row n of W takes lambda = [W^-1]_(reference, n), and its bases |lambda|^2. */
KERNEL(void, project_back, (const State *s, int tile, int with_bases)) {
    FOR_LANES(lane) WITH_ORDER(s->mics, back_step, s, tile * TILE + lane, with_bases)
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
