/* One frame of the spill guide: cancel, describe, and once the networks have decided, keep. */
#include "guide/crosstalk.h"
#include "guide/spill_features.h"

#define TOP_BINS 64 /* whose gain holds above 8 kHz */
#define MOST_GAIN 2 /* in power: a muted microphone must not give out the spill that it lacks */

/* The network's outputs: the gate's logit, its slopes on the band's lead and on each bin's
 * sureness, and how much of the predicted spill to put back. */
enum { GATE, BY_LEAD, BY_SURENESS, RESTORED, DECISIONS };

typedef struct {
    Row spill;
    float doubt[PATH_BINS], sureness[PATH_BINS];
} Prediction;

typedef struct {
    Prediction predicted;
    Row cleaned;
    float gate[PATH_BINS], variance[PATH_BINS];
    float heard, kept; /* this frame's powers */
} Microphone;

typedef struct {
    Bands bands; /* of the canceller's bins */
    int bins;    /* all, padded */
    float hop_s, age_s, stretch_s;
    unsigned stretches;
    float **x_re, **x_im, **y_re, **y_im;
    float **planes; /* SUMS of work space */
    Crosstalk crosstalk;
    Microphone *microphones;
    Levels *levels;
} Spill;

KERNEL(void, start_spill, (Spill *s)) {
    crosstalk_start(&s->crosstalk);
    memset(s->microphones, 0, s->crosstalk.mics * sizeof(Microphone));
    memset(s->levels, 0, s->crosstalk.mics * sizeof(Levels));
    s->age_s = s->stretch_s = s->stretches = 0;
}

INLINE cvec heard_at(const Spill *s, int k, int f) { return cload(s->x_re[k] + f, s->x_im[k] + f); }

/* The talker as the other microphones are cleared of them: what is left of this one, as far as the
 * gate is open. */
INLINE void note_source(Spill *s, int k) {
    const Microphone *m = s->microphones + k;
    Row *source = source_of(&s->crosstalk, k, 0);
    for (int f = 0; f < s->bands.bins; f += LANES) {
        cvec left = cminus(heard_at(s, k, f), row_at(&m->predicted.spill, f));
        cstore(source->re + f, source->im + f, cscale(left, vmin(2 * load(m->gate + f), splat(1))));
    }
}

/* The earlier frames' sources are known. This frame's are worked out with the last one's gates. */
INLINE void predict_spill(Spill *s) {
    Crosstalk *c = &s->crosstalk;
    crosstalk_next_frame(c);
    for (int present = 0; present < 2; present++)
        for (int k = 0; k < c->mics; k++) {
            Prediction *p = &s->microphones[k].predicted;
            if (!present) memset(p, 0, sizeof *p);
            crosstalk_predict(c, k, present, &p->spill, p->doubt);
            if (!present) note_source(s, k);
        }
}

INLINE void sum_microphone(Spill *s, int k) {
    Microphone *m = s->microphones + k;
    for (int f = 0; f < s->bands.bins; f += LANES) {
        cvec x = heard_at(s, k, f), spill = row_at(&m->predicted.spill, f), left = cminus(x, spill);
        vec doubt = load(m->predicted.doubt + f);
        cstore(m->cleaned.re + f, m->cleaned.im + f, left);
        store(m->predicted.sureness + f, sureness(cpower(left) + SILENT, doubt));
        store(s->planes[CLEANED] + f, cpower(left)), store(s->planes[HEARD] + f, cpower(x));
        store(s->planes[PREDICTED] + f, cpower(spill)), store(s->planes[DOUBT] + f, doubt);
        store(s->planes[LEANING] + f, left.re * spill.re + left.im * spill.im);
    }
    sum_bands(&s->bands, s->planes, SUMS, s->levels[k].sums[0]);
}

KERNEL(void, hear_frame, (Spill *s)) {
    predict_spill(s);
    s->age_s = fminf(s->age_s + s->hop_s, 1);
    if ((s->stretch_s += s->hop_s) > STRETCH_S) {
        s->stretch_s = 0, s->stretches++;
        for (int k = 0; k < s->crosstalk.mics; k++) next_stretch(s->levels + k, s->stretches);
    }
    for (int k = 0; k < s->crosstalk.mics; k++) {
        sum_microphone(s, k);
        follow_levels(s->levels + k, s->hop_s, s->age_s);
    }
}

KERNEL(void, describe, (const Spill *s, int k, float *features)) {
    describe_microphone(s->levels, s->crosstalk.mics, s->levels + k, features);
}

/* The person's sound, into y. Returns the share of the top bins that it has. */
INLINE float gate_microphone(Spill *s, int k, float **decided) {
    Microphone *m = s->microphones + k;
    vec heard = splat(SILENT), kept = splat(0), top_heard = heard, top_kept = kept;
    for (int f = 0; f < s->bands.bins; f += LANES) {
        vec sure = load(decided[BY_SURENESS] + f) * load(m->predicted.sureness + f);
        vec gate = vsigmoid(4 * (load(decided[GATE] + f) + sure));
        cvec restored = cscale(row_at(&m->predicted.spill, f), load(decided[RESTORED] + f));
        cvec x = heard_at(s, k, f), y = cscale(cplus(row_at(&m->cleaned, f), restored), gate);
        store(m->gate + f, gate), cstore(s->y_re[k] + f, s->y_im[k] + f, y);
        heard += cpower(x), kept += cpower(y);
        if (f >= s->bands.bins - TOP_BINS)
            top_heard += cpower(x), top_kept += y.re * x.re + y.im * x.im;
    }
    m->heard = vsum(heard), m->kept = vsum(kept);
    return fminf(fmaxf(vsum(top_kept) / vsum(top_heard), 0), 1);
}

/* So much of the microphone, `dry`, stays as it is. */
KERNEL(void, keep_own,
       (Spill *s, int k, const float *decisions, const float *features, float dry)) {
    Microphone *m = s->microphones + k;
    float decided[DECISIONS][BANDS];
    memcpy(decided, decisions, sizeof decided);
    for (int b = 0; b < BANDS; b++)
        decided[GATE][b] += decided[BY_LEAD][b] * features[LEAD * BANDS + b];
    spread_bands(&s->bands, decided[0], DECISIONS, s->planes);
    float top = gate_microphone(s, k, s->planes);
    float wet = (1 - dry) * sqrtf(MOST_GAIN * m->heard / fmaxf(m->kept, MOST_GAIN * m->heard));
    for (int f = 0; f < s->bins; f += LANES) {
        cvec x = heard_at(s, k, f), y = cload(s->y_re[k] + f, s->y_im[k] + f);
        if (f >= s->bands.bins) y = cscale(x, splat(top));
        cstore(s->y_re[k] + f, s->y_im[k] + f, cplus(cscale(x, splat(dry)), cscale(y, splat(wet))));
    }
    m->kept = fminf(wet * wet * m->kept + dry * dry * m->heard, m->heard);
}

KERNEL(void, learn_paths, (Spill *s)) {
    Crosstalk *c = &s->crosstalk;
    for (int k = 0; k < c->mics; k++) {
        Microphone *m = s->microphones + k;
        float expected[PATH_BINS];
        for (int f = 0; f < c->bins; f += LANES) {
            vec own = load(m->gate + f) * load(m->gate + f);
            own = (own + c->tuning.rest * (1 - own)) * cpower(row_at(&m->cleaned, f));
            store(m->variance + f, vmax(own, towards(m->variance + f, own, s->hop_s / QUICK_S)));
            store(expected + f, load(m->variance + f) + load(m->predicted.doubt + f) + SILENT);
        }
        crosstalk_learn(c, k, &m->cleaned, expected);
    }
    for (int k = 0; k < c->mics; k++) note_source(s, k);
}
