/* A real FFT by way of a complex one of half the size, which is seen as rows of TILE columns.
 *
 * The first pass, of radix TILE, leaves a transform to be done down each column. These run side by
 * side and in place, by decimation in time, so the first pass leaves rows in digit-reversed order.
 */
#include "dsp/simd.h"

#define MAX_PASSES 24

typedef struct {
    float *re, *im;
} Split;

typedef struct {
    int half;                  /* length of the complex transform; a multiple of 2 TILE */
    int *place;                /* of each row in `work` */
    Split first_twiddle;       /* columns from 1 on, by rows */
    int passes;                /* down the columns */
    int radix[MAX_PASSES];
    Split twiddle[MAX_PASSES]; /* rows already combined, by radix - 1 */
    Split untangle;            /* -i/2 e^(-i pi k / half) */
    Split work, spare;
} FftPlan;

INLINE cvec at(Split x, ptrdiff_t i) { return cload(x.re + i, x.im + i); }
INLINE void put(Split x, ptrdiff_t i, cvec value) { cstore(x.re + i, x.im + i, value); }
INLINE Split swapped(Split x) { return (Split){x.im, x.re}; }
INLINE cvec times_minus_i(cvec x) { return (cvec){x.im, -x.re}; }

/* ---- Short transforms, one to a lane ---- */

INLINE void dft2(cvec a, cvec b, cvec *sum, cvec *difference) {
    *sum = cplus(a, b), *difference = cminus(a, b);
}

INLINE void dft3(cvec *v) {
    cvec sum = cplus(v[1], v[2]), middle = cminus(v[0], cscale(sum, splat(0.5f)));
    cvec turn = cscale(times_minus_i(cminus(v[1], v[2])), splat(0.8660254038f));
    v[0] = cplus(v[0], sum), dft2(middle, turn, v + 1, v + 2);
}

INLINE void dft4(cvec *v) {
    cvec a, b, c, d;
    dft2(v[0], v[2], &a, &b), dft2(v[1], v[3], &c, &d);
    dft2(a, c, v, v + 2), dft2(b, times_minus_i(d), v + 1, v + 3);
}

INLINE void dft5(cvec *v) {
    vec cos1 = splat(0.3090169944f), cos2 = splat(-0.8090169944f);
    vec sin1 = splat(0.9510565163f), sin2 = splat(0.5877852523f);
    cvec a = cplus(v[1], v[4]), b = cplus(v[2], v[3]);
    cvec c = times_minus_i(cminus(v[1], v[4])), d = times_minus_i(cminus(v[2], v[3]));
    cvec even1 = cplus(v[0], cplus(cscale(a, cos1), cscale(b, cos2)));
    cvec even2 = cplus(v[0], cplus(cscale(a, cos2), cscale(b, cos1)));
    cvec odd1 = cplus(cscale(c, sin1), cscale(d, sin2));
    cvec odd2 = cminus(cscale(c, sin2), cscale(d, sin1));
    v[0] = cplus(v[0], cplus(a, b));
    v[1] = cplus(even1, odd1), v[4] = cminus(even1, odd1);
    v[2] = cplus(even2, odd2), v[3] = cminus(even2, odd2);
}

/* Two and three have no common factor, so no twiddles come between them. */
INLINE void dft6(cvec *v) {
    cvec a[] = {v[0], v[2], v[4]}, b[] = {v[3], v[5], v[1]};
    dft3(a), dft3(b);
    dft2(a[0], b[0], v, v + 3), dft2(a[1], b[1], v + 4, v + 1), dft2(a[2], b[2], v + 2, v + 5);
}

INLINE cvec eighth_turn(cvec x) { return cscale(cplus(x, times_minus_i(x)), splat(0.7071067812f)); }

INLINE void dft8(cvec *v) {
    cvec a[] = {v[0], v[2], v[4], v[6]}, b[] = {v[1], v[3], v[5], v[7]};
    dft4(a), dft4(b);
    b[1] = eighth_turn(b[1]), b[2] = times_minus_i(b[2]), b[3] = eighth_turn(times_minus_i(b[3]));
    UNROLLED for (int k = 0; k < 4; k++) dft2(a[k], b[k], v + k, v + k + 4);
}

/* ---- The first pass ---- */

/* Shuffles are cheap within four lanes, so each four of a vector has an address of its own. */
#if LANES == 8
#include <immintrin.h>
INLINE vec load_fours(const float *low, const float *high) { return _mm256_loadu2_m128(high, low); }
INLINE void store_fours(float *low, float *high, vec x) { _mm256_storeu2_m128(high, low, x); }
#else
INLINE vec load_fours(const float *low, const float *high) { return load(low); }
INLINE void store_fours(float *low, float *high, vec x) { store(low, x); }
#endif

/* Within each four: runs of `run` lanes from a and b in turn. The first half is left in a. */
INLINE void zip(vec *a, vec *b, const int run) {
    ivec i = lane_numbers(), from = i / 4 * 4 + i % 4 / (2 * run) + i % run + i / run % 2 * LANES;
    vec first = shuffle(*a, *b, from);
    *b = shuffle(*a, *b, from + 2), *a = first;
}

/* Lane i of a, b, c and d becomes the four floats at to + place[i]. */
INLINE void store_transposed(float *to, const int *place, vec a, vec b, vec c, vec d) {
    zip(&a, &b, 1), zip(&c, &d, 1), zip(&a, &c, 2), zip(&b, &d, 2);
    vec rows[] = {a, c, b, d};
    UNROLLED for (int i = 0; i < 4; i++) store_fours(to + place[i], to + place[i + 4], rows[i]);
}

/* Complex numbers whose real and imaginary parts lie in turn. */
INLINE cvec load_pairs(const float *x, const float *window, ptrdiff_t i) {
    vec a = load_fours(x + i, x + i + 8), b = load_fours(x + i + 4, x + i + 12);
    if (window) {
        a *= load_fours(window + i, window + i + 8);
        b *= load_fours(window + i + 4, window + i + 12);
    }
    return (cvec){alternate(a, b, 0), alternate(a, b, 1)};
}

INLINE void store_pairs(float *to, cvec x) {
    zip(&x.re, &x.im, 1);
    store_fours(to, to + 8, x.re), store_fours(to + 4, to + 12, x.im);
}

/* From x into `work`. If `paired`, x.re holds both parts in turn, and there may be a window. With
 * fewer rows than lanes it reads beyond x, and those lanes go to a place behind the rest. */
INLINE void first_pass(const FftPlan *plan, Split x, const float *window, const int paired) {
    ptrdiff_t rows = plan->half / TILE, last = rows > LANES ? rows - LANES : 0;
    Split y = plan->work, twiddle = plan->first_twiddle;
    for (ptrdiff_t next = 0; next < rows; next += LANES) {
        ptrdiff_t row = next < last ? next : last;
        const int *place = plan->place + row;
        cvec v[TILE];
        UNROLLED for (int k = 0; k < TILE; k++) {
            ptrdiff_t i = k * rows + row;
            v[k] = paired ? load_pairs(x.re, window, 2 * i) : at(x, i);
        }
        dft8(v);
        UNROLLED for (int k = 0; k < TILE; k += 4) {
            UNROLLED for (int j = k ? k : 1; j < k + 4; j++)
                v[j] = ctimes(v[j], at(twiddle, (j - 1) * rows + row));
            store_transposed(y.re + k, place, v[k].re, v[k + 1].re, v[k + 2].re, v[k + 3].re);
            store_transposed(y.im + k, place, v[k].im, v[k + 1].im, v[k + 2].im, v[k + 3].im);
        }
    }
}

/* ---- The passes down the columns ---- */

INLINE void butterfly(Split x, ptrdiff_t i, ptrdiff_t stride, const cvec *w, const int radix) {
    cvec v[8];
    UNROLLED for (int k = 0; k < radix; k++)
        v[k] = w && k ? ctimes(at(x, i + k * stride), w[k]) : at(x, i + k * stride);
    switch (radix) {
    case 2: dft2(v[0], v[1], v, v + 1); break;
    case 3: dft3(v); break;
    case 4: dft4(v); break;
    case 5: dft5(v); break;
    case 6: dft6(v); break;
    default: dft8(v);
    }
    UNROLLED for (int k = 0; k < radix; k++) put(x, i + k * stride, v[k]);
}

/* Joins each `radix` neighbouring transforms, which take `stride` floats each. */
INLINE void column_pass(Split x, Split twiddle, int half, ptrdiff_t stride, const int radix) {
    if (stride == TILE) {
        for (ptrdiff_t i = 0; i < half; i += radix * TILE)
            for (int lane = 0; lane < TILE; lane += LANES)
                butterfly(x, i + lane, TILE, NULL, radix);
        return;
    }
    for (ptrdiff_t first = 0; first < half; first += radix * stride) {
        const float *re = twiddle.re, *im = twiddle.im;
        for (ptrdiff_t i = first; i < first + stride; i += TILE) {
            cvec w[8];
            UNROLLED for (int k = 1; k < radix; k++) w[k] = (cvec){splat(*re++), splat(*im++)};
            for (int lane = 0; lane < TILE; lane += LANES) butterfly(x, i + lane, stride, w, radix);
        }
    }
}

static void transform_columns(const FftPlan *plan) {
    for (int pass = 0, stride = TILE; pass < plan->passes; stride *= plan->radix[pass++]) {
        Split x = plan->work, twiddle = plan->twiddle[pass];
        switch (plan->radix[pass]) {
        case 2: column_pass(x, twiddle, plan->half, stride, 2); break;
        case 3: column_pass(x, twiddle, plan->half, stride, 3); break;
        case 4: column_pass(x, twiddle, plan->half, stride, 4); break;
        case 5: column_pass(x, twiddle, plan->half, stride, 5); break;
        case 6: column_pass(x, twiddle, plan->half, stride, 6); break;
        default: column_pass(x, twiddle, plan->half, stride, 8);
        }
    }
}

/* ---- Real signals ---- */

INLINE cvec mirrored(cvec x) { return (cvec){reversed(x.re), -reversed(x.im)}; }

/* Between the spectrum of the samples and that of their pairs: bins k and half - k go together. */
INLINE void untangle(const FftPlan *plan, Split x, Split y, const int backwards) {
    ptrdiff_t half = plan->half;
    Split factors = plan->untangle;
    for (ptrdiff_t k = 0; k < half / 2; k += LANES) {
        ptrdiff_t opposite = half - k - (LANES - 1);
        cvec a = at(x, k), b = mirrored(at(x, opposite)), w = at(factors, k);
        cvec even = cscale(cplus(a, b), splat(0.5f));
        cvec odd = ctimes(cminus(a, b), backwards ? conjugate(w) : w);
        put(y, k, cplus(even, odd));
        put(y, opposite, (cvec){reversed(even.re - odd.re), reversed(odd.im - even.im)});
    }
    y.re[half / 2] = x.re[half / 2], y.im[half / 2] = -x.im[half / 2];
}

/* `window` is null, or has spare room behind it as all from a Memory has. */
KERNEL(void, fft_forward,
       (const FftPlan *plan, const float *samples, const float *window, float *re, float *im)) {
    int half = plan->half;
    Split z = plan->work;
    if (half < TILE * LANES) samples = memcpy(plan->spare.re, samples, 2 * half * sizeof(float));
    if (window) first_pass(plan, (Split){(float *)samples}, window, 1); /* compiled apart */
    else first_pass(plan, (Split){(float *)samples}, NULL, 1);
    transform_columns(plan);
    z.re[half] = z.re[0], z.im[half] = z.im[0];
    untangle(plan, z, (Split){re, im}, 0);
}

/* Samples before `first` may be left out. */
KERNEL(void, fft_inverse,
       (const FftPlan *plan, const float *re, const float *im, float *samples, int first)) {
    int half = plan->half;
    Split z = plan->spare;
    untangle(plan, (Split){(float *)re, (float *)im}, z, 1);
    z.re[0] = (re[0] + re[half]) / 2, z.im[0] = (re[0] - re[half]) / 2;
    /* With real and imaginary parts exchanged, the forward transform runs backwards. */
    first_pass(plan, swapped(z), NULL, 0);
    transform_columns(plan);
    z = swapped(plan->work);
    for (ptrdiff_t i = first / (2 * LANES) * LANES; i < half; i += LANES)
        store_pairs(samples + 2 * i, cscale(at(z, i), splat(1.f / half)));
}
