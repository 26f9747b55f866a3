/* Evidence that W no longer fits the room. watch.pyx says how it is read. */
#include "ilrma/state.h"

/* For two rows, three planes each: how one leaks into the other (complex), and with what weight. */
KERNEL(void, add_leak, (const State *s, int bins, float **re, float **im, int a, int b, float *leak)) {
    for (int f = 0; f < bins; f += LANES) {
        cvec p = cload(re[a] + f, im[a] + f), q = cload(re[b] + f, im[b] + f);
        vec all = 0.1f * total_power(s, f);
        for (int n = 0; n < s->mics; n++) all += cpower(cload(re[n] + f, im[n] + f));
        float *at = leak + f;
        cvec sum = cplus(cload(at, at + bins), cscale(ctimes(p, conjugate(q)), 1 / all));
        cstore(at, at + bins, sum);
        store(at + 2 * bins, load(at + 2 * bins) + vmax(cpower(p), cpower(q)) / all);
    }
}

INLINE void purity_step(const State *s, const float *anchor, int bin, float *purity, const int mics) {
    Matrix w, a;
    Row seen[MAX_ORDER];
    load_matrix(w, anchor + bin, s->stride, mics), load_matrix(a, s->a + bin, s->stride, mics);
    for (int n = 0; n < mics; n++) row_times(seen[n], w[n], a, mics);
    for (int k = 0; k < mics; k++) {
        vec all = splat(1e-30f);
        for (int n = 0; n < mics; n++) all += cpower(seen[n][k]);
        for (int n = 0; n < mics; n++) purity[n * MAX_ORDER + k] += vsum(cpower(seen[n][k]) / all);
    }
}

/* purity[n][k] += the share of today's source k that an earlier W would have sent to its row n */
KERNEL(void, add_purity, (const State *s, const float *anchor, int tile, float *purity)) {
    FOR_LANES(lane) WITH_ORDER(s->mics, purity_step, s, anchor, tile * TILE + lane, purity)
}

#include "ilrma/vectors.h"
