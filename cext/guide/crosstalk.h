/* Cancels spill, a frame at a time. In each bin, microphone k hears
 *
 *     x_k(t) = s_k(t) + sum over j != k and lags l of g_kjl s_j(t - l),
 *
 * where s_k is Gaussian with a variance that changes from frame to frame. That is ILRMA's model,
 * written for the mixing side with a diagonal of one, so each source comes out at its own
 * microphone. The guide stands in for the NMF: it gives the variances, and the s_j. The paths g
 * then follow by a Kalman filter with a diagonal covariance. Its doubt keeps growing, so it follows
 * talkers who sway, and slow drift between clocks. */
#ifndef STREAMSEP_CROSSTALK_H
#define STREAMSEP_CROSSTALK_H

#include "dsp/simd.h"

#define PATH_BINS 192
#define PATH_TAPS 16
#define PATH_FRAMES 25

/* Late echoes are followed only in the lows: higher up, the least sway changes them. */
static const struct {
    int lag, bins;
} TAPS[PATH_TAPS] = {
    {0, 192}, {1, 192}, {2, 192}, {3, 128}, {4, 128}, {5, 64},  {6, 64},  {8, 64},
    {10, 64}, {12, 48}, {14, 48}, {16, 48}, {18, 32}, {20, 32}, {22, 32}, {24, 32},
};

typedef struct {
    float re[PATH_BINS], im[PATH_BINS];
} Row;

typedef struct {
    vec re, im;
    vec doubt; /* the variance of their error */
} Weight;

/* Rates are for one hop. */
typedef struct {
    float first_doubt, least_doubt; /* at a lag of zero: at the start, and where there is no path */
    float doubt_decay;              /* the factor on both for each hop of lag */
    float sway, sway_per_bin;       /* the share of a path that is renewed: at 0 Hz, and above */
    float step;                     /* frames overlap, so each is this much of an observation */
    float rest;                     /* of what the guide removes, this much counts as variance */
} PathTuning;

typedef struct {
    int mics, newest;
    int bins; /* as many of PATH_BINS as the sample rate has */
    PathTuning tuning;
    float decay[PATH_TAPS]; /* of the doubts, at each tap */
    void *weights; /* [to][from, other than that][tap][its bins] */
    Row *sources;  /* [from][frame], a ring */
} Crosstalk;

INLINE int tap_bins(const Crosstalk *c, int tap) {
    return TAPS[tap].bins < c->bins ? TAPS[tap].bins : c->bins;
}

/* Of all paths to one microphone. */
INLINE size_t paths_size(const Crosstalk *c) {
    size_t bins = 0;
    for (int tap = 0; tap < PATH_TAPS; tap++) bins += tap_bins(c, tap);
    return (c->mics - 1) * bins * 3 * sizeof(float);
}

INLINE Weight *weights_to(const Crosstalk *c, int to) {
    return (Weight *)((char *)c->weights + to * paths_size(c));
}

INLINE cvec row_at(const Row *row, int f) { return cload(row->re + f, row->im + f); }

INLINE Row *source_of(const Crosstalk *c, int from, int tap) {
    return c->sources + from * PATH_FRAMES + (c->newest + TAPS[tap].lag) % PATH_FRAMES;
}

INLINE void crosstalk_start(Crosstalk *c) {
    Weight *w = c->weights;
    memset(c->sources, 0, c->mics * PATH_FRAMES * sizeof(Row));
    for (int tap = 0; tap < PATH_TAPS; tap++)
        c->decay[tap] = powf(c->tuning.doubt_decay, TAPS[tap].lag);
    for (int path = 0; path < c->mics * (c->mics - 1); path++)
        for (int tap = 0; tap < PATH_TAPS; tap++) {
            vec doubt = splat(c->tuning.first_doubt * c->decay[tap]);
            for (int f = 0; f < tap_bins(c, tap); f += LANES) *w++ = (Weight){{0}, {0}, doubt};
        }
}

INLINE void crosstalk_next_frame(Crosstalk *c) {
    c->newest = (c->newest + PATH_FRAMES - 1) % PATH_FRAMES;
}

/* Adds the spill from this frame's sources, or from the earlier ones', and its error's variance. */
INLINE void crosstalk_predict(const Crosstalk *c, int to, int present, Row *spill, float *doubt) {
    const Weight *w = weights_to(c, to);
    for (int from = 0; from < c->mics; from++)
        for (int tap = 0; tap < PATH_TAPS && from != to; tap++) {
            const Row *source = source_of(c, from, tap);
            int bins = tap_bins(c, tap);
            if ((tap == 0) != present) {
                w += bins / LANES;
                continue;
            }
            for (int f = 0; f < bins; f += LANES, w++) {
                cvec s = row_at(source, f), g = {w->re, w->im};
                cstore(spill->re + f, spill->im + f, cfma(g, s, row_at(spill, f)));
                store(doubt + f, load(doubt + f) + w->doubt * cpower(s));
            }
        }
}

/* `miss` is what the prediction left, and `variance` what was expected of that. */
INLINE void crosstalk_learn(Crosstalk *c, int to, const Row *miss, const float *variance) {
    const PathTuning *t = &c->tuning;
    float step[PATH_BINS], sway[PATH_BINS], least[PATH_TAPS];
    for (int f = 0; f < c->bins; f++)
        step[f] = t->step / variance[f], sway[f] = t->sway + t->sway_per_bin * f;
    for (int tap = 0; tap < PATH_TAPS; tap++) least[tap] = t->least_doubt * c->decay[tap];
    Weight *w = weights_to(c, to);
    for (int from = 0; from < c->mics; from++)
        for (int tap = 0; tap < PATH_TAPS && from != to; tap++) {
            const Row *source = source_of(c, from, tap);
            for (int f = 0, bins = tap_bins(c, tap); f < bins; f += LANES, w++) {
                cvec s = row_at(source, f);
                vec gain = w->doubt * load(step + f), doubt = w->doubt * (1 - gain * cpower(s));
                cvec g = cfma(cscale(conjugate(s), gain), row_at(miss, f), (cvec){w->re, w->im});
                /* Left alone, the doubt grows to that of a path as strong but quite another. */
                doubt += load(sway + f) * vmax(2 * cpower(g) + least[tap] - doubt, splat(0));
                *w = (Weight){g.re, g.im, doubt};
            }
        }
}

#endif
