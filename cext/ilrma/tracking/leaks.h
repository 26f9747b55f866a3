/* Evidence that W no longer fits the room. leaks.pxi says how it is read. */
#include "ilrma/core/state.h"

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
