#include "dsp/simd.h"

/* To each tile, add the mean over its bins of the phasor of b against a. */
KERNEL(void, add_phasors, (const float *a_re, const float *a_im, const float *b_re,
                           const float *b_im, int tiles, float *re, float *im)) {
    for (int f = 0; f < tiles * TILE; f += LANES) {
        cvec a = cload(a_re + f, a_im + f), b = cload(b_re + f, b_im + f);
        cvec z = ctimes(b, conjugate(a));
        z = cscale(z, 1 / (TILE * vsqrt(cpower(a)) * vsqrt(cpower(b)) + 1e-30f));
        re[f / TILE] += vsum(z.re), im[f / TILE] += vsum(z.im);
    }
}
