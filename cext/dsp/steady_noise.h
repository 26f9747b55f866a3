/* Follows steady noise through speech, by the probability that speech is present (Gerkmann and
 * Hendriks, 2012). In place of their guard against stagnation, the estimate is held between the
 * recent minimum and a multiple of the present power, so it finds a new level within seconds. */
#ifndef STREAMSEP_STEADY_NOISE_H
#define STREAMSEP_STEADY_NOISE_H

#include "dsp/simd.h"

#define TRACKER_SPEECH_SNR 16.f
#define TRACKER_HEADROOM 30.f

typedef struct {
    float *noise, *smooth; /* powers */
    float *least, *earlier_least; /* of `smooth`, in this stretch of time and the one before */
} Tracker;

/* At the very start, whatever is heard counts as noise. */
INLINE void tracker_start(const Tracker *t, const float *power, int bins, float rate) {
    for (int f = 0; f < bins; f += LANES) {
        vec mean = load(t->noise + f) + rate * (load(power + f) - load(t->noise + f));
        store(t->noise + f, mean), store(t->smooth + f, mean), store(t->least + f, mean);
    }
}

INLINE void tracker_follow(const Tracker *t, const float *power, int bins, float rate,
                           float smoothing_rate) {
    const float snr = TRACKER_SPEECH_SNR;
    for (int f = 0; f < bins; f += LANES) {
        vec now = load(power + f), noise = load(t->noise + f), smooth = load(t->smooth + f);
        vec odds = (1 + snr) * vexp(vmax(-snr / (1 + snr) * now / (noise + 1e-30f), splat(-40)));
        noise += rate * odds / (1 + odds) * (now - noise);
        smooth += smoothing_rate * (now - smooth);
        vec least = vmin(load(t->least + f), smooth);
        noise = vmax(noise, vmin(least, load(t->earlier_least + f)));
        store(t->noise + f, vmin(noise, TRACKER_HEADROOM * smooth));
        store(t->smooth + f, smooth), store(t->least + f, least);
    }
}

INLINE void tracker_next_stretch(const Tracker *t, int bins) {
    memcpy(t->earlier_least, t->least, bins * sizeof(float));
    memcpy(t->least, t->smooth, bins * sizeof(float));
}

/* The extremes of a frame's power, in this stretch of time and the one before. Zero means none. */
typedef struct {
    float least[2], most[2];
} Range;

INLINE float range_lower(float a, float b) { return a > 0 && (a < b || b == 0) ? a : b; }

INLINE void range_note(Range *r, float low, float high) {
    r->least[0] = range_lower(r->least[0], low), r->most[0] = fmaxf(r->most[0], high);
}

INLINE void range_next_stretch(Range *r) { *r = (Range){{0, r->least[0]}, {0, r->most[0]}}; }

INLINE float range_db(const Range *r) {
    float least = range_lower(r->least[0], r->least[1]);
    float most = fmaxf(r->most[0], r->most[1]);
    return most > least && least > 0 ? 10 * (log10f(most) - log10f(least)) : 0;
}

#endif
