#include "dsp/nmf.h"

/* Updates the window's activations, and gathers both halves of the rule for the bases. */
KERNEL(void, gather, (const NmfPass *job, float *below)) {
    int count = job->w.count;
    memset(job->above, 0, (size_t)count * job->w.stride * sizeof(float));
    memset(below, 0, count * sizeof(float));
    nmf_pass(job);
    for (int t = 0; t < job->x.count; t++)
        for (int k = 0; k < count; k++) below[k] += job->h[t * count + k];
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
