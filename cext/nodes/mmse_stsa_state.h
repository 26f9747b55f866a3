/* What the steps of the mmse-stsa node work on. */
#ifndef STREAMSEP_MMSE_STSA_STATE_H
#define STREAMSEP_MMSE_STSA_STATE_H

#include "dsp/snmf.h"
#include "dsp/steady_noise.h"
#include "dsp/stsa.h"

/* Without a model of the target, xi needs more smoothing, and the tracker's noise a margin. */
#define BARE_SLOWNESS 3
#define BARE_MARGIN 2

/* What differs between speech and instruments; streamsep/nodes/_targets.py explains each. */
typedef struct {
    float inertia, renewal, steady_pull, steady_weight, fresh_target, fresh_rest;
    float caution, rest_anchor, colour_caution, colour_anchor, noise_scale, trust, clean_db, shape_s;
} Tuning;

typedef struct {
    const GainTable *table;
    Tuning tuning;
    int bins;    /* padded */
    int covered; /* by the bases */
    int guided;  /* those that the guide hears; none without one */
    int rumble;  /* those below any voice */
    int taught;  /* whether the bases are the user's own */
    int overlap; /* frames in a window */
    int tracked; /* whether the tracker's noise counts */
    float hop_s;
    /* From the live parameters. A `rho` of zero means the estimate. */
    float strength, floor, smoothing_s, rho, selectivity, monophony, adapt_s, deformation;
    float link, port_gain, port_smoothing_s;
    int freeze, removed;
} Rules;

typedef struct {
    const float *x_re, *x_im, *port_re, *port_im; /* the port's are null without one */
    float *y_re, *y_im;
    float *port;                    /* its smoothed power */
    float *target_mean, *rest_mean; /* long-term powers */
    float *log_odds;                /* the guide's, for the target */
    Estimate estimate;
    Moments moments;
    Tracker tracker;
    Snmf nmf;
    float rho_factor; /* from the offset between the ears */
    float rho;        /* the prior in use */
    float log_level, level; /* a frame's usual magnitude, which is what learning is scaled by */
    float age_s, stretch_s; /* of sound: since the start, and in this stretch */
    float heard, removed;   /* with a guide: fading sums of power */
    Range range;            /* without: of the frames' power, */
    float syllable, clean;  /* what was kept, smoothed; and how surely there is no noise */
    int sounding;           /* frames since the last silent one, up to more than `overlap` */
} Ear;

/* How far a mean with this memory moves toward each frame. */
INLINE float rate_of(const Rules *r, float seconds) {
    return seconds > 0 ? -expm1f(-r->hop_s / seconds) : 1;
}

/* The steady noise, and whatever comes through the port. */
INLINE vec known_noise(const Ear *ear, int f, float steady_weight) {
    return steady_weight * load(ear->tracker.noise + f) + load(ear->port + f);
}

#endif
