/* The NMF core: the steps that every factorisation here is made of. Call them from a KERNEL.
 *
 * A spectrum is a row of floats. The bases W are such rows, and each frame has an activation h for
 * each of them. Padding is zero in bases and in observed spectra.
 */
#ifndef STREAMSEP_NMF_H
#define STREAMSEP_NMF_H

#include "dsp/simd.h"

typedef struct {
    float *rows;
    int count;
    int bins;   /* in use: a multiple of TILE */
    int stride; /* from one row to the next */
} Bases;

INLINE float *nmf_row(Bases w, int k) { return w.rows + (ptrdiff_t)k * w.stride; }

INLINE Bases nmf_some(Bases w, int first, int count) {
    return (Bases){nmf_row(w, first), count, w.bins, w.stride};
}

/* ---- Bin by bin ---- */

INLINE float nmf_total(const float *x, int bins) {
    vec sum = splat(0);
    for (int f = 0; f < bins; f += LANES) sum += load(x + f);
    return vsum(sum);
}

INLINE void nmf_scale(float *x, float by, int bins) {
    for (int f = 0; f < bins; f += LANES) store(x + f, load(x + f) * by);
}

#define NMF_FLOOR 1e-6f /* under a model of magnitudes whose mean is one */

/* What the Kullback-Leibler updates correlate with the bases. */
INLINE void nmf_ratio(float *ratio, const float *x, const float *model, float floor, int bins) {
    for (int f = 0; f < bins; f += LANES) store(ratio + f, load(x + f) / (load(model + f) + floor));
}

/* What the Student-t updates correlate with the bases, above and below the line: pi x / y^2 and
 * 1 / y (Yoshii et al., 35 to 37). `tail` is 2 / nu, so zero gives Itakura-Saito. */
INLINE void nmf_t_ratios(float *above, float *below, const float *x, const float *model, float tail,
                         float floor, int bins) {
    for (int f = 0; f < bins; f += LANES) {
        vec inverse = 1 / (load(model + f) + floor), fit = load(x + f) * inverse;
        store(above + f, (1 + tail) * fit / (1 + tail * fit) * inverse);
        store(below + f, inverse);
    }
}

/* ---- One frame. Bases whose activation is zero are skipped, and cost nothing. ---- */

#define NMF_GROUP 8

/* Bases that share one pass over a spectrum. Spare places repeat the first, at zero activation. */
typedef struct {
    int count, index[NMF_GROUP];
    const float *row[NMF_GROUP];
    float h[NMF_GROUP];
} Group;

/* Takes the active bases from `*next` on; false when there are none left. A null h means all. */
INLINE int nmf_next_group(Group *group, Bases w, const float *h, int *next) {
    int count = 0;
    for (; *next < w.count && count < NMF_GROUP; ++*next) {
        group->index[count] = *next;
        count += !h || h[*next] != 0;
    }
    if (!count) return 0;
    UNROLLED for (int i = 0; i < NMF_GROUP; i++) {
        int k = group->index[i < count ? i : 0];
        group->row[i] = nmf_row(w, k);
        group->h[i] = h && i < count ? h[k] : 0;
    }
    return group->count = count;
}

INLINE void nmf_add_group(float *model, const Group *group, int bins) {
    Group g = *group; /* a copy that stores to the model cannot alias */
    for (int f = 0; f < bins; f += LANES) {
        vec sum = load(model + f);
        UNROLLED for (int i = 0; i < NMF_GROUP; i++) sum += g.h[i] * load(g.row[i] + f);
        store(model + f, sum);
    }
}

INLINE void nmf_match_group(float *match, const Group *group, const float *x, int bins) {
    vec sum[NMF_GROUP] = {0};
    for (int f = 0; f < bins; f += LANES)
        UNROLLED for (int i = 0; i < NMF_GROUP; i++) sum[i] += load(x + f) * load(group->row[i] + f);
    UNROLLED for (int i = 0; i < NMF_GROUP; i++) match[i] = vsum(sum[i]);
}

/* model = h W */
INLINE void nmf_compose(float *model, Bases w, const float *h) {
    Group group;
    memset(model, 0, w.bins * sizeof(float));
    for (int next = 0; nmf_next_group(&group, w, h, &next);) nmf_add_group(model, &group, w.bins);
}

/* match[k] = W[k] . x, for the bases that are active in h, or for all if h is null. */
INLINE void nmf_correlate(float *match, Bases w, const float *h, const float *x) {
    Group group;
    float found[NMF_GROUP];
    for (int next = 0; nmf_next_group(&group, w, h, &next);) {
        nmf_match_group(found, &group, x, w.bins);
        for (int i = 0; i < group.count; i++) match[group.index[i]] = found[i];
    }
}

#define NMF_LEAST_SUPPORT 0.02f

/* Before a fit, with a pitch follower's support for each basis, from 0 to 1: the notes that it
 * found get a head start, and all else is held back in the `gain` of every update. */
INLINE void nmf_favour(float *h, float *gain, const float *support, int count, float head_start,
                       float monophony) {
    for (int k = 0; k < count; k++) {
        float backing = support[k] < NMF_LEAST_SUPPORT ? 0 : support[k];
        h[k] += head_start * backing;
        gain[k] /= 1 + monophony * (1 - backing);
    }
}

/* One Kullback-Leibler update, h = h (W . x / model) gain + pull, in one pass over the bases.
 * `model` is h W before and after. With bases that sum to one, null gains and pulls give the plain
 * rule; a gain below one is a penalty on that basis, and a pull a prior. `ratio` is work space. */
INLINE void nmf_kl_update(float *h, float *model, float *ratio, Bases w, const float *x, float floor,
                          const float *gain, const float *pull) {
    Group group;
    float match[NMF_GROUP];
    nmf_ratio(ratio, x, model, floor, w.bins);
    memset(model, 0, w.bins * sizeof(float));
    for (int next = 0; nmf_next_group(&group, w, pull ? NULL : h, &next);) {
        nmf_match_group(match, &group, ratio, w.bins);
        for (int i = 0; i < group.count; i++) {
            int k = group.index[i];
            group.h[i] = h[k] = h[k] * match[i] * (gain ? gain[k] : 1) + (pull ? pull[k] : 0);
        }
        nmf_add_group(model, &group, w.bins);
    }
}

/* h *= sqrt((W . above) / (W . below)) (Yoshii et al., 32 and 36). */
INLINE void nmf_t_update(float *h, Bases w, const float *above, const float *below) {
    Group group;
    float up[NMF_GROUP], down[NMF_GROUP];
    for (int next = 0; nmf_next_group(&group, w, h, &next);) {
        nmf_match_group(up, &group, above, w.bins);
        nmf_match_group(down, &group, below, w.bins);
        for (int i = 0; i < group.count; i++)
            if (down[i] > 0) h[group.index[i]] *= sqrtf(up[i] / down[i]);
    }
}

/* Online Kullback-Leibler bases. `usage`, shaped like the bases and positive at the start, is the
 * running sum of what each explained; a basis is its usage, scaled to sum to one. */
INLINE void nmf_adapt(Bases w, float *usage, const float *h, const float *ratio, float forgetting,
                      float weight) {
    for (int k = 0; k < w.count; k++) {
        float *basis = nmf_row(w, k), *used = usage + (ptrdiff_t)k * w.stride, gain = weight * h[k];
        vec sum = splat(0);
        for (int f = 0; f < w.bins; f += LANES) {
            vec now = forgetting * load(used + f) + gain * load(basis + f) * load(ratio + f);
            store(used + f, now);
            sum += now;
        }
        float total = vsum(sum), scale = 1 / total;
        if (total > 1e-25f)
            for (int f = 0; f < w.bins; f += LANES) store(basis + f, load(used + f) * scale);
    }
}

/* ---- Many frames: the same products, blocked so that each load feeds several sums. ---- */

#define NMF_CHUNK 24 /* frames at a time */

/* Weights in memory: (i, j) is at values[i * down + j * across]. */
typedef struct {
    const float *values;
    int down, across;
} Weights;

INLINE void nmf_mix_tile(Bases out, Weights a, Bases in, int i, int f, int wide, int add) {
    vec sum[4][3] = {0};
    const float *weight[4];
    UNROLLED for (int r = 0; r < 4; r++)
        weight[r] = a.values + (i + r < out.count ? i + r : i) * a.down;
    for (int j = 0; j < in.count; j++)
        UNROLLED for (int r = 0; r < 4; r++)
            UNROLLED for (int c = 0; c < wide; c++)
                sum[r][c] += weight[r][j * a.across] * load(nmf_row(in, j) + f + c * LANES);
    UNROLLED for (int r = 0; r < 4; r++)
        UNROLLED for (int c = 0; c < wide; c++) {
            if (i + r >= out.count) continue;
            float *to = nmf_row(out, i + r) + f + c * LANES;
            store(to, add ? load(to) + sum[r][c] : sum[r][c]);
        }
}

/* out = a in, or with `add`, out += a in. */
INLINE void nmf_mix(Bases out, Weights a, Bases in, int add) {
    int f = 0;
    for (; f + 3 * LANES <= in.bins; f += 3 * LANES)
        for (int i = 0; i < out.count; i += 4) nmf_mix_tile(out, a, in, i, f, 3, add);
    for (; f < in.bins; f += LANES)
        for (int i = 0; i < out.count; i += 4) nmf_mix_tile(out, a, in, i, f, 1, add);
}

/* match[t][k] = x[t] . W[k] */
INLINE void nmf_correlate_frames(float *match, Bases w, Bases x) {
    for (int t = 0; t < x.count; t += 4)
        for (int k = 0; k < w.count; k += 3) {
            vec sum[4][3] = {0};
            const float *frame[4], *basis[3];
            UNROLLED for (int r = 0; r < 4; r++) frame[r] = nmf_row(x, t + r < x.count ? t + r : t);
            UNROLLED for (int c = 0; c < 3; c++) basis[c] = nmf_row(w, k + c < w.count ? k + c : k);
            for (int f = 0; f < w.bins; f += LANES)
                UNROLLED for (int r = 0; r < 4; r++)
                    UNROLLED for (int c = 0; c < 3; c++)
                        sum[r][c] += load(frame[r] + f) * load(basis[c] + f);
            UNROLLED for (int r = 0; r < 4; r++)
                UNROLLED for (int c = 0; c < 3; c++)
                    if (t + r < x.count && k + c < w.count)
                        match[(t + r) * w.count + k + c] = vsum(sum[r][c]);
        }
}

/* One pass over a spectrogram: updates the activations, then gathers what an update of the bases
 * needs. Under Kullback-Leibler `tail` is negative, and `below` is left alone. */
typedef struct {
    Bases w, x;
    float *h;          /* frames by bases */
    const float *cost; /* Kullback-Leibler: each basis' sum, plus any penalty on its activations */
    float tail, floor;
    int fixed;            /* this many bases come first and need no statistics */
    float *above, *below; /* added to; shaped like the bases that are not fixed */
    float *work;          /* 2 NMF_CHUNK (bins + bases) floats */
} NmfPass;

#define NMF_LEAST 1e-12f /* keeps activations out of the denormals, and able to return */

INLINE void nmf_chunk_ratios(const NmfPass *s, Bases x, const float *h, Bases above, Bases below) {
    nmf_mix(above, (Weights){h, s->w.count, 1}, s->w, 0);
    for (int t = 0; t < x.count; t++) {
        float *model = nmf_row(above, t);
        if (s->tail < 0)
            nmf_ratio(model, nmf_row(x, t), model, s->floor, x.bins);
        else
            nmf_t_ratios(model, nmf_row(below, t), nmf_row(x, t), model, s->tail, s->floor, x.bins);
    }
}

INLINE void nmf_chunk_activations(const NmfPass *s, float *h, Bases above, Bases below) {
    int count = s->w.count;
    float *up = s->work + 2 * NMF_CHUNK * s->w.bins, *down = up + NMF_CHUNK * count;
    nmf_correlate_frames(up, s->w, above);
    if (s->tail >= 0) nmf_correlate_frames(down, s->w, below);
    for (int t = 0; t < above.count; t++)
        for (int k = 0, i = t * count; k < count; k++, i++) {
            float next = h[i] * (s->tail < 0 ? up[i] / s->cost[k] : sqrtf(up[i] / down[i]));
            h[i] = next > NMF_LEAST ? next : NMF_LEAST;
        }
}

INLINE void nmf_pass(const NmfPass *s) {
    int bins = s->w.bins, loose = s->w.count - s->fixed;
    for (int first = 0; first < s->x.count; first += NMF_CHUNK) {
        int frames = s->x.count - first < NMF_CHUNK ? s->x.count - first : NMF_CHUNK;
        Bases x = nmf_some(s->x, first, frames), above = {s->work, frames, bins, bins};
        Bases below = nmf_some(above, NMF_CHUNK, frames);
        float *h = s->h + (ptrdiff_t)first * s->w.count;
        nmf_chunk_ratios(s, x, h, above, below);
        nmf_chunk_activations(s, h, above, below);
        if (!loose) continue;
        nmf_chunk_ratios(s, x, h, above, below);
        Weights by_basis = {h + s->fixed, 1, s->w.count};
        nmf_mix((Bases){s->above, loose, bins, s->w.stride}, by_basis, above, 1);
        if (s->tail >= 0) nmf_mix((Bases){s->below, loose, bins, s->w.stride}, by_basis, below, 1);
    }
}

#endif
