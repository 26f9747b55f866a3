#include "dsp/nmf.h"

/* The last seconds, and what a fit of the bases w to them needs. */
typedef struct {
    Bases w, x;
    float *h;             /* frames by bases */
    float *above, *below; /* the halves of the rule for w: shaped like it, and one for each basis */
    float *model, *ratio; /* for each bin */
} Refit;

/* Updates the activations, and gathers both halves of the rule for the bases. The callback's fit
 * left few bases active in each frame, and only those cost anything. */
KERNEL(void, gather, (const Refit *job)) {
    Bases w = job->w;
    memset(job->above, 0, (size_t)w.count * w.stride * sizeof(float));
    memset(job->below, 0, w.count * sizeof(float));
    for (int t = 0; t < job->x.count; t++) {
        float *x = nmf_row(job->x, t), *h = job->h + (ptrdiff_t)t * w.count, *ratio = job->ratio;
        nmf_compose(job->model, w, h);
        nmf_kl_update(h, job->model, ratio, w, x, NMF_FLOOR, NULL, NULL);
        nmf_ratio(ratio, x, job->model, NMF_FLOOR, w.bins);
        for (int k = 0; k < w.count; k++) {
            float *above = job->above + (ptrdiff_t)k * w.stride, active = h[k];
            if (!active) continue;
            job->below[k] += active;
            for (int f = 0; f < w.bins; f += LANES)
                store(above + f, load(above + f) + active * load(ratio + f));
        }
    }
}

/* Copies the bases' fitted band, scaled to sum to one. */
KERNEL(void, copy_normalised, (Bases to, Bases from)) {
    for (int k = 0; k < from.count; k++) {
        const float *basis = nmf_row(from, k);
        float scale = 1 / nmf_total(basis, from.bins);
        for (int f = 0; f < from.bins; f += LANES) store(nmf_row(to, k) + f, load(basis + f) * scale);
    }
}

/* Scales the window to a mean magnitude of one; false if it is silent. */
KERNEL(int, normalise_window, (Bases x, float *h, int count)) {
    double total = 0;
    for (int t = 0; t < x.count; t++) total += nmf_total(nmf_row(x, t), x.bins);
    if (!total) return 0;
    float scale = x.count * x.bins / total;
    nmf_scale(x.rows, scale, x.count * x.bins);
    for (int i = 0; i < x.count * count; i++) h[i] *= scale;
    return 1;
}
