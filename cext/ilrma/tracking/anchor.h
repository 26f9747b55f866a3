/* How well an earlier W still sorts the sources. */
#include "ilrma/core/state.h"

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
