/* Supervised NMF, a frame at a time (Murota et al., 19 and 20): magnitudes are explained by taught
 * bases, which are the target, and by free bases, which learn the rest as it comes. */
#ifndef STREAMSEP_SNMF_H
#define STREAMSEP_SNMF_H

#include "dsp/nmf.h"

#define SNMF_TINY 1e-20f
#define SNMF_HEAD_START 0.05f /* of a frame's magnitude, for a basis with full support */
#define SNMF_FAINT 5e-4f /* of a frame's magnitude */

typedef struct {
    /* Taught bases, notes that any instrument might play, free bases, and last the tracker's noise.
     * Each sums to one. */
    Bases w;
    int taught, free;
    const float *support; /* for each basis, from a pitch follower; null without one */
    /* Shared by all channels: w before it has learned, and each taught basis' share of a penalty. */
    Bases start;
    const float *cost;
    const float *seeds; /* not zero for the bases that are tried even without support */
    /* For each basis: its activation, the terms of its update, its usual share of the target. */
    float *h, *gain, *pull, *habit;
    /* For each free basis: its running activation, and that weighted by the target's share. */
    float *active, *company;
    /* For each bin. `model` is target plus rest. */
    float *heard, *model, *ratio, *target, *rest;
    float *usage;            /* shaped like the free bases: what each has explained */
    float *found, *expected; /* the target's running spectrum, and that of its bases as taught */
    float *colour, *typical; /* their quotient less one, and the mean of the bases as taught */
    float total, rest_share; /* the sum of `heard`, and how much of it is not the target */
    float renewals_due;
    int next_to_deform;
} Snmf;

/* How a frame is fitted. */
typedef struct {
    float penalty;     /* on the taught activations, lest they take the noise */
    float inertia;     /* holds the free activations near their last, lest they take the target */
    float steady_pull; /* draws the last activation toward the tracker's level */
    float fresh_target, fresh_rest; /* added to the last activations to start from */
    float monophony;                /* the penalty on every basis that lacks support */
} Fitting;

INLINE void snmf_normalise(float *row, int bins) {
    nmf_scale(row, 1 / (nmf_total(row, bins) + 1e-30f), bins);
}

INLINE float snmf_sum(const float *h, int count) {
    float sum = 0;
    for (int k = 0; k < count; k++) sum += h[k];
    return sum;
}

INLINE int snmf_first_free(const Snmf *s) { return s->w.count - 1 - s->free; }

/* The arrays must be zero. */
INLINE void snmf_start(Snmf *s) {
    memcpy(s->w.rows, s->start.rows, (size_t)s->w.count * s->w.stride * sizeof(float));
    for (int k = 0; k < s->taught; k++) s->habit[k] = 1.f / s->taught;
    nmf_compose(s->typical, nmf_some(s->w, 0, s->taught), s->habit);
    s->renewals_due = s->next_to_deform = 0;
}

INLINE void snmf_begin_frame(Snmf *s, const Fitting *fit, const float *power, const float *steady) {
    int bins = s->w.bins, last = s->w.count - 1;
    float *steady_basis = nmf_row(s->w, last), before = s->total;
    for (int f = 0; f < bins; f += LANES) {
        store(s->heard + f, vsqrt(load(power + f)));
        store(steady_basis + f, vsqrt(load(steady + f)));
    }
    float steady_level = nmf_total(steady_basis, bins);
    snmf_normalise(steady_basis, bins);
    s->total = nmf_total(s->heard, bins);
    /* After a sudden fall in level, the last activations would outweigh the frame. */
    float carried = before > 4 * s->total ? 4 * s->total / before : 1;
    for (int k = 0; k < s->taught; k++) {
        s->gain[k] = 1 / (1 + fit->penalty * s->cost[k]);
        s->h[k] = carried * s->h[k] + fit->fresh_target * s->total * s->habit[k];
    }
    for (int k = s->taught; k <= last; k++) {
        s->gain[k] = 1 / (1 + (k < last ? fit->inertia : fit->steady_pull));
        s->pull[k] = (1 - s->gain[k]) * (k < last ? carried * s->h[k] : 0.6f * steady_level);
        s->h[k] = carried * s->h[k] + fit->fresh_rest * s->total / (s->free + 1);
    }
    if (s->support) {
        float head_start = SNMF_HEAD_START * s->total;
        nmf_favour(s->h, s->gain, s->support, s->w.count, head_start, fit->monophony);
        for (int k = 0; k <= last; k++)
            if (s->support[k] < NMF_LEAST_SUPPORT && !s->seeds[k]) s->h[k] = 0;
    }
    nmf_compose(s->model, s->w, s->h);
}

INLINE void snmf_refine(Snmf *s) {
    const float *pull = s->support ? NULL : s->pull; /* which would wake every basis */
    nmf_kl_update(s->h, s->model, s->ratio, s->w, s->heard, SNMF_TINY, s->gain, pull);
    /* With every note among them, the taught bases are too many to keep the faint ones. */
    for (int k = 0; s->support && k < s->taught; k++)
        if (s->h[k] < SNMF_FAINT * s->total) s->h[k] = 0;
}

INLINE void snmf_end_frame(Snmf *s) {
    int others = s->w.count - s->taught;
    nmf_compose(s->target, nmf_some(s->w, 0, s->taught), s->h);
    nmf_compose(s->rest, nmf_some(s->w, s->taught, others), s->h + s->taught);
    nmf_ratio(s->ratio, s->heard, s->model, SNMF_TINY, s->w.bins);
    s->rest_share = snmf_sum(s->h + s->taught, others) / (snmf_sum(s->h, s->w.count) + SNMF_TINY);
}

/* How much of what was heard the model matches: about 0.8 for speech, far less for a pure tone. */
INLINE float snmf_match(const Snmf *s) {
    vec sum = splat(0);
    for (int f = 0; f < s->w.bins; f += LANES) sum += vmin(load(s->heard + f), load(s->model + f));
    return vsum(sum) / (s->total + SNMF_TINY);
}

/* ---- Learning from the frame just fitted. A weight times an activation is in seconds. ---- */

/* The bases that this talker or player uses get a head start. */
INLINE void snmf_learn_habits(Snmf *s, float rate) {
    float sum = snmf_sum(s->h, s->taught) + SNMF_TINY;
    rate *= 1 - s->rest_share;
    for (int k = 0; k < s->taught; k++)
        s->habit[k] += rate * (0.9f * s->h[k] / sum + 0.1f / s->taught - s->habit[k]);
}

/* Noise does not care when the target sounds. A free basis that keeps it company is on the way to
 * taking it over, so `renewals` times a frame, the worst one starts afresh. */
INLINE void snmf_renew(Snmf *s, float rate, float weight, float renewals) {
    float *h = s->h + snmf_first_free(s), most = -1;
    int worst = 0;
    for (int k = 0; k < s->free; k++) {
        s->active[k] += rate * (weight * h[k] - s->active[k]);
        s->company[k] += rate * (weight * h[k] * (1 - s->rest_share) - s->company[k]);
        float share = s->company[k] / (s->active[k] + SNMF_TINY);
        if (share > most) most = share, worst = k;
    }
    if ((s->renewals_due += renewals) < 1) return;
    s->renewals_due -= floorf(s->renewals_due);
    memset(s->usage + (ptrdiff_t)worst * s->w.stride, 0, s->w.bins * sizeof(float));
    h[worst] = s->active[worst] = s->company[worst] = 0;
}

/* A basis that falls out of use returns to its start, which counts for `anchor` seconds in all. */
INLINE void snmf_learn_rest(Snmf *s, float forgetting, float weight, float anchor) {
    int first = snmf_first_free(s);
    Bases loose = nmf_some(s->w, first, s->free);
    for (int k = 0; k < s->free; k++) {
        float *basis = nmf_row(loose, k), *used = s->usage + (ptrdiff_t)k * loose.stride;
        const float *start = nmf_row(s->start, first + k);
        float gain = weight * s->h[first + k];
        for (int f = 0; f < loose.bins; f += LANES) {
            vec now = forgetting * load(used + f) + gain * load(basis + f) * load(s->ratio + f);
            store(used + f, now);
            store(basis + f, now + anchor / s->free * load(start + f));
        }
        snmf_normalise(basis, loose.bins);
    }
}

/* One deformation serves all taught bases: the colour of the microphone, room or head.
 * It is held within 12 dB. */
INLINE void snmf_learn_colour(Snmf *s, float forgetting, float weight, float anchor, float depth) {
    vec sum = splat(0);
    for (int f = 0; f < s->w.bins; f += LANES) {
        vec target = weight * load(s->target + f), typical = load(s->typical + f);
        vec found = forgetting * load(s->found + f) + target * load(s->ratio + f);
        vec expected = forgetting * load(s->expected + f) + target / (1 + load(s->colour + f));
        store(s->found + f, found), store(s->expected + f, expected);
        vec prior = anchor * typical + SNMF_TINY, quotient = (found + prior) / (expected + prior);
        quotient = vmin(vmax(quotient, splat(0.25f)), splat(4));
        store(s->colour + f, quotient);
        sum += quotient * typical;
    }
    for (int f = 0; f < s->w.bins; f += LANES)
        store(s->colour + f, depth * (load(s->colour + f) / vsum(sum) - 1));
}

/* The colour changes slowly, so an eighth of the bases take it on in each frame. */
INLINE void snmf_deform(Snmf *s) {
    for (int done = 0; done <= s->taught / 8; done++) {
        float *basis = nmf_row(s->w, s->next_to_deform);
        const float *taught = nmf_row(s->start, s->next_to_deform);
        for (int f = 0; f < s->w.bins; f += LANES)
            store(basis + f, load(taught + f) * (1 + load(s->colour + f)));
        snmf_normalise(basis, s->w.bins);
        s->next_to_deform = (s->next_to_deform + 1) % s->taught;
    }
}

#endif
