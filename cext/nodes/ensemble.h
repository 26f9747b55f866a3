#include "dsp/nmf.h"

/* A fit starts from these shares of the frame's magnitude: */
#define CARRIED 0.5f      /* the last frame's activations, */
#define SEEDED 0.25f      /* the seeds together, */
#define HEAD_START 0.005f /* and each basis with full support */

/* A basis that fits stays on from frame to frame, so the doubtful ones can be tried in turns. The
 * number is prime, so that the tunings of one basis seldom share a turn. */
#define TURNS 5

/* Few bases sound at once, so each update of a fit may keep fewer, which bounds the cost whatever
 * the signal. */
#define SURVIVING 0.7f /* the share that it keeps, */
#define FEWEST 48      /* down to this many, */
#define ONE_IN 40      /* or to this part of a large dictionary */

typedef struct {
    float most; /* activations that are kept */
    float bar;  /* which they must reach */
} Cull;

/* The magnitudes, scaled to a mean of one. Returns the mean that they had, or zero for silence and
 * for what is too loud to be sound. */
KERNEL(float, measure, (float *magnitude, const float *re, const float *im, int bins)) {
    for (int f = 0; f < bins; f += LANES) store(magnitude + f, vsqrt(cpower(cload(re + f, im + f))));
    float mean = nmf_total(magnitude, bins) / bins;
    if (!(mean > 1e-15f && mean < 1e15f)) return 0;
    nmf_scale(magnitude, 1 / mean, bins);
    return mean;
}

INLINE int count_from(const float *h, int count, float bar) {
    int found = 0;
    for (int k = 0; k < count; k++) found += h[k] >= bar;
    return found;
}

/* Zeroes the activations below the bar, which rises until at most `most` are left. */
INLINE void keep_strongest(float *h, int count, Cull *cull) {
    float bar = cull->bar;
    while (count_from(h, count, bar) > cull->most && bar < 1e9f) bar *= 1.05f;
    for (int k = 0; k < count; k++) h[k] = h[k] < bar ? 0 : h[k];
    cull->bar = bar;
}

/* What is new in a frame's start, and the gains of its updates. The seeds sum to one, and `support`
 * is null without a follower. */
KERNEL(void, propose, (float *fresh, float *gain, Bases w, const float *seeds, const float *usual,
                       const float *support, float monophony, int turn)) {
    for (int k = 0; k < w.count; k++) fresh[k] = SEEDED * w.bins * seeds[k], gain[k] = usual[k];
    if (support) nmf_favour(fresh, gain, support, w.count, HEAD_START * w.bins, monophony);
    for (int k = 0; k < w.count; k++)
        if (!support || support[k] < 1) fresh[k] *= k % TURNS == turn ? TURNS : 0;
}

KERNEL(Cull, start_activations, (float *h, float *model, Bases w, const float *fresh)) {
    for (int k = 0; k < w.count; k++) h[k] = CARRIED * h[k] + fresh[k];
    float active = count_from(h, w.count, 1e-30f);
    nmf_compose(model, w, h);
    return (Cull){active, 0.05f * w.bins / fmaxf(active, 1)};
}

/* One Kullback-Leibler update for the frame x. */
KERNEL(void, update_activations, (float *h, float *model, float *ratio, Cull *cull, Bases w,
                                  const float *x, const float *gain)) {
    nmf_kl_update(h, model, ratio, w, x, NMF_FLOOR, gain, NULL);
    cull->most = fmaxf(SURVIVING * cull->most, fmaxf(FEWEST, w.count / ONE_IN));
    keep_strongest(h, w.count, cull);
}

/* Each source's share of the power in each bin. The magnitudes of a source's bases add, since they
 * are views of one sound, and the powers of the sources add. */
KERNEL(void, find_masks, (float **mask, Bases w, const float *h, const int *first, int sources)) {
    for (int s = 0; s < sources; s++)
        nmf_compose(mask[s], nmf_some(w, first[s], first[s + 1] - first[s]), h + first[s]);
    for (int f = 0; f < w.bins; f += LANES) {
        vec total = splat(0);
        for (int s = 0; s < sources; s++) {
            vec power = load(mask[s] + f) * load(mask[s] + f) + 1e-24f;
            store(mask[s] + f, power);
            total += power;
        }
        for (int s = 0; s < sources; s++) store(mask[s] + f, load(mask[s] + f) / total);
    }
}

/* Returns the power of the result. */
KERNEL(float, apply_mask, (float *y_re, float *y_im, const float *x_re, const float *x_im,
                           const float *mask, int bins)) {
    vec power = splat(0);
    for (int f = 0; f < bins; f += LANES) {
        cvec y = cscale(cload(x_re + f, x_im + f), load(mask + f));
        cstore(y_re + f, y_im + f, y);
        power += cpower(y);
    }
    return vsum(power);
}
