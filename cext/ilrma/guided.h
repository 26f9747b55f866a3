/* The steps of guided ILRMA that core/ lacks. Spectra are [frame][ear], and hold rows of bins. */
#include "ilrma/core/state.h"
#include "ilrma/vectors.h"

/* Of a variance, as a share of the tile's power. It bounds what one loud moment can teach. */
#define VARIANCE_FLOOR 0.02f
#define MOST_GAIN 5.f /* the norm of a response */

typedef struct {
    float **re, **im;
} Spectra;

INLINE cvec spectrum_at(Spectra s, int t, int ear, int f) {
    return cload(s.re[2 * t + ear] + f, s.im[2 * t + ear] + f);
}

/* weight = 1 / variance, where the variances are the tile's powers in what the guide kept and in
 * the rest. `scale` is what each frame was multiplied by on its way into the state. */
KERNEL(void, weigh_by_guide,
       (const State *s, Work *work, int tile, Spectra kept, const float *scale)) {
    for (int t = 0; t < s->frames; t++) {
        vec heard = {0}, wanted = {0}, rest = {0};
        FOR_LANES(lane) for (int ear = 0; ear < 2; ear++) {
            cvec x = sample_of(s, tile * TILE + lane, t, ear);
            cvec y = cscale(spectrum_at(kept, t, ear, tile * TILE + lane), splat(scale[t]));
            heard += cpower(x), wanted += cpower(y), rest += cpower(cminus(x, y));
        }
        float floor = VARIANCE_FLOOR * vsum(heard) / TILE + 1e-4f;
        float variance[2] = {vsum(wanted) / TILE + floor, vsum(rest) / TILE + floor};
        FOR_LANES(lane) for (int n = 0; n < 2; n++)
            store(row_of(s, work->weight, n) + t * TILE + lane, splat(1 / variance[n]));
    }
}

KERNEL(void, weigh_evenly, (const State *s, Work *work)) {
    for (int i = 0; i < 2 * s->capacity * TILE; i += LANES) store(work->weight + i, splat(1));
}

/* Two sources that seem to be in one place can be told apart only with a huge gain, which would
 * come out as soon as anything else sounds. */
KERNEL(void, limit_response, (const State *s, float *response)) {
    for (size_t f = 0; f < s->stride; f += LANES) {
        Matrix g;
        load_matrix(g, response + f, s->stride, 2);
        vec norm = vsqrt(inner(g[0], g[0], 2).re + inner(g[1], g[1], 2).re);
        FOR_ENTRIES(i, j, 2) g[i][j] = cscale(g[i][j], MOST_GAIN / vmax(norm, splat(MOST_GAIN)));
        store_matrix(response + f, s->stride, g, 2);
    }
}

/* The power by which a 2 by 2 response misses what the guide kept, in the first `bins`. */
KERNEL(float, missed_power,
       (const State *s, const float *response, Spectra kept, const float *scale, int bins)) {
    vec sum = {0};
    for (int f = 0; f < bins; f += LANES) {
        Matrix g;
        load_matrix(g, response + f, s->stride, 2);
        for (int t = 0; t < s->frames; t++) {
            for (int ear = 0; ear < 2; ear++) {
                cvec miss = cscale(spectrum_at(kept, t, ear, f), splat(-scale[t]));
                for (int m = 0; m < 2; m++) miss = cfma(g[ear][m], sample_of(s, f, t, m), miss);
                sum += cpower(miss);
            }
        }
    }
    return vsum(sum);
}
