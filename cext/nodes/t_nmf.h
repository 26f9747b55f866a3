#include "dsp/nmf.h"

/* One Student-t update of the activations p of the squared bases. `work` is three spectra. Of the
 * frame's mean power, `floor` is added to the model. */
KERNEL(void, update_powers, (float *p, Bases squares, const float *magnitude, float **work,
                             float tail, float floor)) {
    float *power = work[0], *above = work[1], *below = work[2];
    int bins = squares.bins;
    for (int f = 0; f < bins; f++) power[f] = magnitude[f] * magnitude[f];
    floor *= nmf_total(power, bins) / bins;
    nmf_compose(above, squares, p);
    nmf_t_ratios(above, below, power, above, tail, floor, bins);
    nmf_t_update(p, squares, above, below);
}

/* Moves the free bases towards what they explain of x, and keeps their squares in step. Above the
 * fitted band they continue at the level of its top quarter. `ratio` is work space. */
KERNEL(void, adapt_free, (Bases w, Bases squares, float *usage, const float *h, const float *x,
                          const float *model, float *ratio, float forgetting, float weight)) {
    nmf_ratio(ratio, x, model, NMF_FLOOR, w.bins);
    nmf_adapt(w, usage, h, ratio, forgetting, weight);
    int top = (w.bins / 4 + TILE - 1) / TILE * TILE;
    for (int k = 0; k < w.count; k++) {
        float *basis = nmf_row(w, k), *used = usage + k * w.stride, *square = nmf_row(squares, k);
        float least = fmaxf(1e-2f * nmf_total(used, w.bins) / w.bins, 1e-9f);
        for (int f = 0; f < w.bins; f += LANES) {
            store(used + f, vmax(load(used + f), splat(least))); /* a zero could never grow */
            store(square + f, load(basis + f) * load(basis + f));
        }
        vec beyond = splat(nmf_total(basis + w.bins - top, top) / top);
        for (int f = w.bins; f < w.stride; f += LANES) store(basis + f, beyond);
    }
}
