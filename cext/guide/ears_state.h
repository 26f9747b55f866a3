/* What the headset's guide works on. Pairs of planes are a real and an imaginary part. */
#ifndef STREAMSEP_EARS_STATE_H
#define STREAMSEP_EARS_STATE_H

#include "dsp/bands.h"

#define BANDS 48

/* The STFT's inputs, each for the left ear and then the right; and likewise its outputs. */
enum { HEARD = 0, PASSED = 2 /* by ILRMA's filter */ };
enum { KEPT = 0 /* by the guide */, CHANGE = 2 /* that the listener wants made to it */ };

/* Sums over each band, of both ears unless one is named. STOPPED is HEARD less PASSED. */
enum {
    LEFT_POWER, RIGHT_POWER,
    EARS_RE, EARS_IM, /* left times right, once that is in step with it for a talker in the look */
    TURN_RE, TURN_IM, /* this frame times the last */
    PASSED_POWER, STOPPED_POWER,
    PASSED_ALIKE, STOPPED_ALIKE, /* as EARS_RE */
    SPLIT_RE, SPLIT_IM,          /* PASSED times STOPPED */
    SUMS
};

/* The network's inputs, in the order of tools/train/ears/features.py. */
enum {
    NOW = 0, QUICK = 3, SLOW = 6, /* three each: how the ears differ, over three spans of time */
    SIDE = 9, RISE, LOUDNESS,
    TURN = 12,
    BELOW = 14, ABOVE = 18, /* four each: the neighbouring band's NOW and level, less this band's */
    LEAD = 22,              /* of PASSED over STOPPED: here, below and above */
    SPLIT = 25, ALIKE = 27,
    FEATURES = 29
};

/* Its outputs. ENTRIES is a matrix: [ear][from that ear, from the other][re, im]. */
enum { GATE, PULL, ENTRIES, TRUST = ENTRIES + 8, EXTRA, DECISIONS };

typedef struct {
    float frames;          /* so far, up to the longest mean's */
    float total[BANDS];    /* the last frame's power */
    float quick[4][BANDS]; /* means: of the sums behind NOW, and of the power; */
    float slow[3][BANDS];  /* of NOW; */
    float level[BANDS];    /* of the log power */
} Past;

typedef struct {
    Bands bands; /* up to 8 kHz */
    int bins;    /* all, padded */
    float hop_s;
    float **x_re, **x_im, **y_re, **y_im;
    float **steer;    /* a pair: what puts the right ear in step with the left */
    float **last;     /* a pair for each ear: the last frame */
    float **planes;   /* SUMS of work space */
    float *own_turn;  /* [re, im][band]: undoes a hop's turn at the band's centre */
    Past past;
    float heard, kept; /* this frame's powers */
} Ears;

INLINE cvec pair_at(float **pair, int f) { return cload(pair[0] + f, pair[1] + f); }
INLINE cvec input_at(const Ears *e, int channel, int f) {
    return cload(e->x_re[channel] + f, e->x_im[channel] + f);
}

#endif
