/* Where each row's sound comes from, as the phases of W's inverse tell it. A set of phasors is
 * [row][mic][re, im] for one tile; each is a microphone's phase against the reference's. */
#ifndef STREAMSEP_ILRMA_DIRECTIONS_H
#define STREAMSEP_ILRMA_DIRECTIONS_H

#include "ilrma/core/state.h"

/* For column n of W's inverse, at microphone m. */
INLINE cvec phasor(const State *s, int n, int m, int bin) {
    const float *at = s->a + 2 * (m * s->mics + n) * s->stride + bin;
    const float *from = s->a + 2 * (s->reference * s->mics + n) * s->stride + bin;
    cvec z = ctimes(cload(at, at + s->stride), conjugate(cload(from, from + s->stride)));
    return cscale(z, 1 / vsqrt(cpower(z) + 1e-20f));
}

/* How far a row's phases count in a bin. A row with little in it points anywhere. */
INLINE vec prominence(const State *s, int n, int bin) {
    return vsqrt(load(s->mean + n * s->stride + bin) / total_power(s, bin));
}

/* The tile's mean phasors, each bin weighted by its row's prominence. */
KERNEL(void, pool_phasors, (const State *s, int tile, float *pooled)) {
    for (int n = 0; n < s->mics; n++) {
        vec weight[TILE / LANES];
        FOR_LANES(lane) weight[lane / LANES] = prominence(s, n, tile * TILE + lane) / TILE;
        for (int m = 0; m < s->mics; m++) {
            cvec sum = CZERO;
            FOR_LANES(lane)
                sum = cplus(sum, cscale(phasor(s, n, m, tile * TILE + lane), weight[lane / LANES]));
            *pooled++ = vsum(sum.re), *pooled++ = vsum(sum.im);
        }
    }
}

/* match[n][k] += strength times row n's prominence, shared among the places k by one over the
 * distance from its phasors to those expected there. Only ratios of distances count, so the small
 * phases of low bins tell as much as the large ones of high bins, down to the `blur`. */
INLINE void match_directions(vec match[MAX_ORDER][MAX_ORDER], const State *s, int bin,
                             const float *expected, float strength, float blur, const int mics) {
    for (int n = 0; n < mics; n++) {
        vec near[MAX_ORDER], all = {0};
        for (int k = 0; k < mics; k++) near[k] = splat(blur * (mics - 1));
        for (int m = 0; m < mics; m++) {
            if (m == s->reference) continue;
            cvec found = phasor(s, n, m, bin);
            for (int k = 0; k < mics; k++) {
                const float *wave = expected + 2 * (k * mics + m);
                near[k] += 1 - found.re * wave[0] - found.im * wave[1];
            }
        }
        for (int k = 0; k < mics; k++) all += near[k] = 1 / near[k];
        vec scale = strength * prominence(s, n, bin) / all;
        for (int k = 0; k < mics; k++) match[n][k] += scale * near[k];
    }
}

/* The same for a whole tile: total[n][k] += `part` of the mean over its bins. */
KERNEL(void, match_tile,
       (const State *s, int tile, const float *expected, float part, float blur, float *total)) {
    vec match[MAX_ORDER][MAX_ORDER] = {{{0}}};
    FOR_LANES(lane)
        match_directions(match, s, tile * TILE + lane, expected, part / TILE, blur, s->mics);
    FOR_ENTRIES(n, k, s->mics) total[n * MAX_ORDER + k] += vsum(match[n][k]);
}

#endif
