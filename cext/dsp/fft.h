/* A real FFT by way of a complex one of half the size: Stockham passes of radix 2, 3, 4 and 5.
 *
 * A pass of radix r takes `stride` interleaved transforms of length r m and leaves r * stride of
 * length m:  y[q + stride (r p + k)] = w^(p k) DFT_k(x[q + stride (p + j m)], j < r).
 */
#include "dsp/simd.h"

#define MAX_PASSES 24

typedef struct {
    float *re, *im;
} Split;

typedef struct {
    int half;                  /* length of the complex transform; a multiple of 2 TILE */
    int passes;                /* the first three have radix 2 */
    int radix[MAX_PASSES];
    Split twiddle[MAX_PASSES]; /* first three: one per butterfly; later: m by r - 1 */
    Split untangle;            /* e^(-i pi k / half) */
    Split work[2];
} FftPlan;

INLINE cvec at(Split x, int i) { return cload(x.re + i, x.im + i); }
INLINE void put(Split x, int i, cvec value) { cstore(x.re + i, x.im + i, value); }
INLINE Split swapped(Split x) { return (Split){x.im, x.re}; }
INLINE cvec times_minus_i(cvec x) { return (cvec){x.im, -x.re}; }

/* Runs of `run` lanes from a and b in turn. */
INLINE void store_zipped(float *to, vec a, vec b, const int run) {
    ivec i = lane_numbers(), from = i / (2 * run) * run + i % run + i / run % 2 * LANES;
    store(to, shuffle(a, b, from));
    store(to + LANES, shuffle(a, b, from + LANES / 2));
}

/* While the stride is below TILE, a vector holds several butterflies. */
INLINE void narrow_pass(Split x, Split y, Split twiddle, int half, const int stride) {
    for (int i = 0; i < half / 2; i += LANES) {
        cvec a = at(x, i), b = at(x, i + half / 2);
        cvec sum = cplus(a, b), difference = ctimes(cminus(a, b), at(twiddle, i));
        if (stride < LANES) {
            store_zipped(y.re + 2 * i, sum.re, difference.re, stride);
            store_zipped(y.im + 2 * i, sum.im, difference.im, stride);
        } else {
            put(y, 2 * i, sum);
            put(y, 2 * i + LANES, difference);
        }
    }
}

INLINE void butterfly(cvec *v, const int radix) {
    if (radix == 2) {
        cvec sum = cplus(v[0], v[1]);
        v[1] = cminus(v[0], v[1]), v[0] = sum;
    } else if (radix == 3) {
        cvec sum = cplus(v[1], v[2]), middle = cminus(v[0], cscale(sum, splat(0.5f)));
        cvec turn = cscale(times_minus_i(cminus(v[1], v[2])), splat(0.8660254038f));
        v[0] = cplus(v[0], sum), v[1] = cplus(middle, turn), v[2] = cminus(middle, turn);
    } else if (radix == 4) {
        cvec a = cplus(v[0], v[2]), b = cminus(v[0], v[2]);
        cvec c = cplus(v[1], v[3]), d = times_minus_i(cminus(v[1], v[3]));
        v[0] = cplus(a, c), v[1] = cplus(b, d), v[2] = cminus(a, c), v[3] = cminus(b, d);
    } else {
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
}

INLINE void wide_pass(Split x, Split y, Split twiddle, int half, int stride, const int radix) {
    for (int p = 0; p < half / (stride * radix); p++) {
        cvec w[5], v[5];
        UNROLLED for (int k = 1; k < radix; k++) {
            int i = p * (radix - 1) + k - 1;
            w[k] = (cvec){splat(twiddle.re[i]), splat(twiddle.im[i])};
        }
        for (int q = 0; q < stride; q += LANES) {
            UNROLLED for (int k = 0; k < radix; k++)
                v[k] = at(x, q + stride * p + k * (half / radix));
            butterfly(v, radix);
            UNROLLED for (int k = 0; k < radix; k++)
                put(y, q + stride * (radix * p + k), k ? ctimes(v[k], w[k]) : v[k]);
        }
    }
}

/* Transforms x, using y as well; returns whichever holds the result. */
static Split complex_fft(const FftPlan *plan, Split x, Split y) {
    int half = plan->half, stride = TILE;
    narrow_pass(x, y, plan->twiddle[0], half, 1);
    narrow_pass(y, x, plan->twiddle[1], half, 2);
    narrow_pass(x, y, plan->twiddle[2], half, 4);
    for (int pass = 3; pass < plan->passes; stride *= plan->radix[pass++]) {
        switch (plan->radix[pass]) {
        case 2: wide_pass(y, x, plan->twiddle[pass], half, stride, 2); break;
        case 3: wide_pass(y, x, plan->twiddle[pass], half, stride, 3); break;
        case 4: wide_pass(y, x, plan->twiddle[pass], half, stride, 4); break;
        default: wide_pass(y, x, plan->twiddle[pass], half, stride, 5);
        }
        Split result = x;
        x = y, y = result;
    }
    return y;
}

/* The conjugates of bins half - k, half - k - 1, ... */
INLINE cvec mirrored(Split z, int half, int k) {
    cvec value = at(z, half - k - (LANES - 1));
    return (cvec){reversed(value.re), -reversed(value.im)};
}

KERNEL(void, fft_forward, (const FftPlan *plan, const float *samples, float *re, float *im)) {
    int half = plan->half;
    ivec even = 2 * lane_numbers();
    for (int i = 0; i < half; i += LANES) {
        vec a = load(samples + 2 * i), b = load(samples + 2 * i + LANES);
        put(plan->work[0], i, (cvec){shuffle(a, b, even), shuffle(a, b, even + 1)});
    }
    Split z = complex_fft(plan, plan->work[0], plan->work[1]), untangle = plan->untangle;
    z.re[half] = z.re[0], z.im[half] = z.im[0];
    for (int k = 0; k < half; k += LANES) {
        cvec a = at(z, k), b = mirrored(z, half, k);
        cvec sum = cfma(times_minus_i(cminus(a, b)), at(untangle, k), cplus(a, b));
        cstore(re + k, im + k, cscale(sum, splat(0.5f)));
    }
    re[half] = z.re[0] - z.im[0], im[half] = 0;
}

KERNEL(void, fft_inverse, (const FftPlan *plan, const float *re, const float *im, float *samples)) {
    int half = plan->half;
    Split spectrum = {(float *)re, (float *)im}, z = plan->work[0], untangle = plan->untangle;
    float scale = 0.5f / half;
    for (int k = 0; k < half; k += LANES) {
        cvec a = at(spectrum, k), b = mirrored(spectrum, half, k);
        cvec sum = cfma(times_minus_i(cminus(b, a)), conjugate(at(untangle, k)), cplus(a, b));
        put(z, k, cscale(sum, splat(scale)));
    }
    z.re[0] = (re[0] + re[half]) * scale, z.im[0] = (re[0] - re[half]) * scale;
    /* With real and imaginary parts exchanged, the forward transform runs backwards. */
    z = swapped(complex_fft(plan, swapped(z), swapped(plan->work[1])));
    for (int i = 0; i < half; i += LANES)
        store_zipped(samples + 2 * i, load(z.re + i), load(z.im + i), 1);
}
