#include "dsp/nmf.h"

#define KL_FLOOR 1e-6f /* of the frame's mean magnitude */
#define HEAD_START 0.02f /* of the frame's magnitude, for a basis with full support */
#define LEAST_SUPPORT 0.02f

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
INLINE float keep_strongest(float *h, int count, int most, float bar) {
    while (count_from(h, count, bar) > most && bar < 1e9f) bar *= 1.05f;
    for (int k = 0; k < count; k++) h[k] = h[k] < bar ? 0 : h[k];
    return bar;
}

/* Where a frame's fit starts: at the last frame's activations, at the bases that are always tried
 * (`seeds`, which sum to one), and above all at those that have support. The others are held back
 * from their `usual` gains. */
KERNEL(void, start_activations, (float *h, float *gain, Bases w, const float *seeds,
                                 const float *usual, const float *support, float monophony)) {
    for (int k = 0; k < w.count; k++) {
        float backing = support[k] < LEAST_SUPPORT ? 0 : support[k];
        h[k] = (h[k] + w.bins * (seeds[k] + HEAD_START * backing)) / 2;
        gain[k] = usual[k] / (1 + monophony * (1 - backing));
    }
}

/* Kullback-Leibler activations for the frame x, from those in h. Few bases sound at once, so each
 * update may keep fewer, which bounds the cost whatever the signal. */
KERNEL(void, fit_activations, (float *h, float *model, float *ratio, Bases w, const float *x,
                               const float *gain, int iterations)) {
    float most = count_from(h, w.count, 1e-30f), bar = 0.05f * w.bins / most;
    nmf_compose(model, w, h);
    for (int i = 0; i < iterations; i++) {
        nmf_kl_update(h, model, ratio, w, x, KL_FLOOR, gain, NULL);
        most = fmaxf(0.7f * most, fmaxf(80, w.count / 24));
        bar = keep_strongest(h, w.count, most, bar);
    }
    nmf_ratio(ratio, x, model, KL_FLOOR, w.bins);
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
