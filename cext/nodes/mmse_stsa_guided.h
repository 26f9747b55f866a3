/* How the voice guide and the NMF are joined in the mmse-stsa node. The guide knows voices in
 * general, and the NMF learns this noise in particular, from what the two have taken for it. */
#include "nodes/mmse_stsa_state.h"

#define VOTE 0.25f            /* the NMF's say where the guide's odds are even */
#define TAUGHT_VOTE 0.5f      /* and everywhere, if its bases are the user's own */
#define MOST_LOG_ODDS 8.f     /* of the NMF */
#define GUIDED_SLOWNESS 0.25f /* the guide's own memory has done most of the smoothing */
#define CLEAN_SHARE 1e-3f     /* of the power, removed from a recording that counts as clean */
#define CLEAN_S 4.f

/* The NMF's variances of the two sounds, in the bins from f, move the guide's odds. */
INLINE void hear_vote(Ear *ear, const Rules *r, int f, vec target, vec noise) {
    vec own = load(ear->log_odds + f), share = vsigmoid(own);
    vec odds = target / vmax(noise, STSA_RANGE * target + STSA_TINY);
    vec theirs = vlog(r->strength * odds + STSA_TINY);
    theirs = vmin(vmax(theirs, splat(-MOST_LOG_ODDS)), splat(MOST_LOG_ODDS));
    vec say = r->taught ? splat(TAUGHT_VOTE) : VOTE * 4 * share * (1 - share);
    store(ear->log_odds + f, own + say * (theirs - own));
}

/* The odds divide each bin's power between the two sounds. Above its own band the guide knows only
 * of sudden noise, and the tracker adds the steady. */
INLINE void follow_guide(Ear *ear, const Rules *r) {
    const Estimate *e = &ear->estimate;
    vec heard = splat(STSA_TINY), noisy = splat(0);
    for (int f = 0; f < r->bins; f += LANES) {
        vec power = load(e->power + f), odds = vexp(vmin(load(ear->log_odds + f), splat(25)));
        vec rest = power / (1 + odds);
        if (f >= r->guided) {
            store(e->noise + f, r->strength * (rest + known_noise(ear, f, BARE_MARGIN)));
            continue;
        }
        vec noise = r->strength * (rest + known_noise(ear, f, 0));
        vec xi = odds * rest / (noise + STSA_RANGE * power + STSA_TINY);
        store(e->guess + f, xi), store(e->noise + f, power / (1 + xi));
        heard += vsqrt(power), noisy += vsqrt(power) / (1 + odds);
    }
    ear->nmf.rest_share = vsum(noisy) / vsum(heard);
}

/* From 0 to 1, by how little the gains have lately taken off above the lowest bins. */
INLINE float needs_no_cleaning(Ear *ear, const Rules *r) {
    const Estimate *e = &ear->estimate;
    vec heard = splat(0), removed = splat(0);
    for (int f = TILE; f < r->guided; f += LANES) {
        vec cut = 1 - load(e->gain + f), power = load(e->power + f);
        heard += power, removed += cut * cut * power;
    }
    float fading = 1 - r->hop_s / CLEAN_S;
    ear->heard = fading * ear->heard + vsum(heard);
    ear->removed = fading * ear->removed + vsum(removed);
    float dirt = ear->removed / (CLEAN_SHARE * ear->heard + STSA_TINY);
    return 1 / (1 + dirt * dirt);
}
