/* From the guide's decisions to sound. With x heard and y passed by ILRMA's filter, it keeps
 *
 *     gate (x + entries x - pull null (left - right) - trust (x - y)) + extra y,
 *
 * where `null` is what would have cancelled the most of the last 0.3 s. */
#include "guide/ears_features.h"

#define HEADROOM 2.f /* the most power that is kept, over what was heard */

enum { FILTER_GAIN = 8, GAINS }; /* after the matrix */

INLINE void find_gains(const Plane *decisions, const Plane *features, Plane *gains, int b) {
    vec gate = vsigmoid(2 * load(decisions[GATE] + b)), trust = load(decisions[TRUST] + b);
    vec pull = load(decisions[PULL] + b) / (2.1f - 2 * load(features[SLOW] + b));
    vec null[2] = {pull * load(features[SLOW + 2] + b), -pull * load(features[SLOW + 1] + b)};
    UNROLLED for (int k = 0; k < 8; k++) {
        int from_left = k / 2 == 0 || k / 2 == 3;
        vec entry = load(decisions[ENTRIES + k] + b) + (from_left ? -null[k % 2] : null[k % 2]);
        store(gains[k] + b, gate * (k % 4 ? entry : entry + 1 - trust));
    }
    store(gains[FILTER_GAIN] + b, gate * trust + load(decisions[EXTRA] + b));
}

INLINE cvec kept_at(const Ears *e, int ear, int f) {
    float **gains = e->planes + 4 * ear;
    cvec steer = pair_at(e->steer, f);
    cvec other = ctimes(input_at(e, HEARD + 1 - ear, f), ear ? conjugate(steer) : steer);
    cvec kept = cscale(input_at(e, PASSED + ear, f), load(e->planes[FILTER_GAIN] + f));
    kept = cfma(pair_at(gains, f), input_at(e, HEARD + ear, f), kept);
    return cfma(pair_at(gains + 2, f), other, kept);
}

/* Above its bands, the guide keeps as much as it does of their top third. */
KERNEL(void, keep_wanted, (Ears *e, const float *decisions, const float *features)) {
    Plane gains[GAINS];
    int bins = e->bands.bins;
    vec all = {0}, top_kept = {0}, top_heard = splat(1e-30f);
    FOR_BANDS(b) find_gains((const Plane *)decisions, (const Plane *)features, gains, b);
    spread_bands(&e->bands, gains[0], GAINS, e->planes);
    for (int ear = 0; ear < 2; ear++)
        for (int f = 0; f < bins; f += LANES) {
            ivec inside = lane_numbers() + f < bins;
            ivec top = inside & (lane_numbers() + f > 2 * bins / 3);
            cvec kept = cchoose(inside, kept_at(e, ear, f), (cvec){{0}});
            cstore(e->y_re[KEPT + ear] + f, e->y_im[KEPT + ear] + f, kept);
            all += cpower(kept), top_kept += choose(top, cpower(kept), splat(0));
            top_heard += choose(top, cpower(input_at(e, HEARD + ear, f)), splat(0));
        }
    e->kept = fminf(vsum(all), HEADROOM * e->heard);
    vec limit = splat(sqrtf(e->kept / (vsum(all) + 1e-30f)));
    vec top_gain = splat(sqrtf(fminf(vsum(top_kept) / vsum(top_heard), 1)));
    for (int ear = 0; ear < 2; ear++)
        for (int f = 0; f < e->bins; f += LANES) {
            float *re = e->y_re[KEPT + ear] + f, *im = e->y_im[KEPT + ear] + f;
            cvec above = cscale(input_at(e, HEARD + ear, f), top_gain);
            cstore(re, im, cchoose(lane_numbers() + f < bins, cscale(cload(re, im), limit), above));
        }
}

/* The gain that holds the filter's output to HEADROOM. */
INLINE float filter_headroom(const Ears *e) {
    vec heard = {0}, passed = splat(1e-30f);
    for (int ear = 0; ear < 2; ear++)
        for (int f = 0; f < e->bins; f += LANES) {
            heard += cpower(input_at(e, HEARD + ear, f));
            passed += cpower(input_at(e, PASSED + ear, f));
        }
    return sqrtf(fminf(HEADROOM * vsum(heard) / vsum(passed), 1));
}

/* The listener's choice. `guided` goes from the filter alone (0) to what the guide keeps (1);
 * `harder` masks that once more, and `dry` lets so much of everything back in. */
KERNEL(void, shape_output, (const Ears *e, float guided, float harder, float dry)) {
    vec headroom = splat(guided < 1 ? filter_headroom(e) : 1);
    for (int f = 0; f < e->bins; f += LANES) {
        cvec x[2], kept[2], out[2];
        vec wanted = splat(1e-30f), rest = {0};
        for (int ear = 0; ear < 2; ear++) {
            kept[ear] = cload(e->y_re[KEPT + ear] + f, e->y_im[KEPT + ear] + f);
            cvec passed = cscale(input_at(e, PASSED + ear, f), headroom);
            x[ear] = input_at(e, HEARD + ear, f);
            out[ear] = cplus(passed, cscale(cminus(kept[ear], passed), splat(guided)));
            wanted += cpower(kept[ear]), rest += cpower(cminus(x[ear], kept[ear]));
        }
        vec gain = (1 - dry) * wanted / (wanted + harder * rest);
        for (int ear = 0; ear < 2; ear++) {
            cvec y = cplus(cscale(out[ear], gain), cscale(x[ear], splat(dry)));
            cstore(e->y_re[CHANGE + ear] + f, e->y_im[CHANGE + ear] + f, cminus(y, kept[ear]));
        }
    }
}
