/* What the rows of W let through of each source. */
#include "ilrma/core/state.h"

/* The sum over bins of w R w^H, for each row w of W and a source's covariance R. */
KERNEL(void, passed_powers, (const State *s, const float *r, int first, int end, float *passed)) {
    int mics = s->mics;
    vec sums[MAX_ORDER] = {{0}};
    for (int bin = first; bin < end; bin += LANES) {
        Matrix w;
        float planes[MAX_ORDER * MAX_ORDER * TILE];
        load_matrix(w, s->w + bin, s->stride, mics);
        for (int i = 0; i < mics * mics; i++)
            store(planes + i * TILE, load(r + i * s->stride + bin));
        for (int n = 0; n < mics; n++) sums[n] += vmax(quadratic(w[n], planes, mics), splat(0));
    }
    for (int n = 0; n < mics; n++) passed[n] = vsum(sums[n]);
}
