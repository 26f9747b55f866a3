/* What the spill guide is shown of one microphone: ratios of powers, and no phase between
 * microphones, so that neither their clocks nor their number matter. */
#ifndef STREAMSEP_SPILL_FEATURES_H
#define STREAMSEP_SPILL_FEATURES_H

#include "dsp/bands.h"

#define BANDS 48
#define QUICK_S 0.025f
#define SLOW_S 0.13f
#define STRETCH_S 3.f /* floors are the least of two such stretches, */
#define ROUND 4       /* and peaks the most of two rounds of so many */
#define SILENT 1e-18f

/* Sums over each band. CLEANED is HEARD less the spill that was PREDICTED. */
enum { CLEANED, HEARD, PREDICTED, LEANING /* of CLEANED on PREDICTED */, DOUBT, SUMS };

/* The network's inputs. A lead is of this microphone's CLEANED over the sum of the others'. */
enum {
    LEAD, QUICK_LEAD, LEAD_OVER_SLOW, LEAD_AROUND,
    LEAD_BY_FLOORS, LEAD_BY_PEAKS, /* as if gains were set to make those equal */
    RISE, SLOW_RISE, OTHERS_RISE,
    BELOW_PEAK, ABOVE_FLOOR,
    CANCELLED, QUICK_CANCELLED, SPILL, ALIKE, SURENESS,
    FEATURES
};

typedef struct {
    float sums[SUMS][BANDS];
    float quick[BANDS], slow[BANDS], quick_heard[BANDS]; /* means; the first two of CLEANED */
    float least[2][BANDS]; /* of `quick_heard`, in this stretch of time and the one before */
    float most[2];         /* of `slow` over all bands, in this round and the one before */
    float floor, peak;     /* over all bands */
} Levels;

INLINE vec towards(const float *mean, vec now, float rate) {
    return load(mean) + rate * (now - load(mean));
}

INLINE vec least_of(const Levels *l, int b) {
    return vmin(load(l->least[0] + b), load(l->least[1] + b));
}

INLINE void next_stretch(Levels *l, unsigned number) {
    memcpy(l->least[1], l->least[0], sizeof l->quick_heard);
    memcpy(l->least[0], l->quick_heard, sizeof l->quick_heard);
    if (number % ROUND == 0) l->most[1] = l->most[0], l->most[0] = 0;
}

/* With new sums. The first frames are not whole, so they set no floor. */
INLINE void follow_levels(Levels *l, float hop_s, float age_s) {
    float quick = hop_s / fminf(age_s, QUICK_S), slow = hop_s / fminf(age_s, SLOW_S);
    vec total = splat(0), log_floor = splat(0);
    for (int b = 0; b < BANDS; b += LANES) total += load(l->sums[HEARD] + b);
    float faint = 1e-8f * vsum(total) + SILENT;
    total = splat(0);
    for (int b = 0; b < BANDS; b += LANES) {
        vec cleaned = load(l->sums[CLEANED] + b) + faint, heard = load(l->sums[HEARD] + b) + faint;
        store(l->sums[CLEANED] + b, cleaned), store(l->sums[HEARD] + b, heard);
        store(l->quick + b, towards(l->quick + b, cleaned, quick));
        store(l->slow + b, towards(l->slow + b, cleaned, slow));
        heard = towards(l->quick_heard + b, heard, quick);
        store(l->quick_heard + b, heard);
        if (age_s < 2 * QUICK_S) store(l->least[0] + b, heard), store(l->least[1] + b, heard);
        store(l->least[0] + b, vmin(load(l->least[0] + b), heard));
        total += load(l->slow + b), log_floor += vlog(least_of(l, b));
    }
    l->floor = expf(vsum(log_floor) / BANDS);
    l->most[0] = fmaxf(l->most[0], vsum(total) / BANDS);
    l->peak = fmaxf(l->most[0], l->most[1]);
}

/* A third of the logarithm, within 40 dB. */
INLINE vec log_ratio(vec over, vec under) {
    return vlog(vmin(vmax(over / under, splat(1e-4f)), splat(1e4f))) / 3;
}

/* How far a sound stands above what the canceller may have missed. */
INLINE vec sureness(vec power, vec doubt) {
    return log_ratio(0.05f * power, doubt + 5e-4f * power);
}

INLINE void describe_microphone(const Levels *all, int mics, const Levels *l, float *features) {
    float(*shown)[BANDS] = (float(*)[BANDS])features;
    for (int b = 0; b < BANDS; b += LANES) {
        vec now = splat(SILENT), quick = now, slow = now, by_floors = now, by_peaks = now;
        for (const Levels *other = all; other < all + mics; other++) {
            if (other == l) continue;
            vec its = load(other->quick + b);
            now += load(other->sums[CLEANED] + b), quick += its, slow += load(other->slow + b);
            by_floors += its * (l->floor / other->floor), by_peaks += its * (l->peak / other->peak);
        }
        vec own = load(l->sums[CLEANED] + b), own_quick = load(l->quick + b);
        vec predicted = load(l->sums[PREDICTED] + b);
        store(shown[LEAD] + b, log_ratio(own, now));
        store(shown[QUICK_LEAD] + b, log_ratio(own_quick, quick));
        store(shown[LEAD_OVER_SLOW] + b, log_ratio(own, slow));
        store(shown[LEAD_BY_FLOORS] + b, log_ratio(own_quick, by_floors));
        store(shown[LEAD_BY_PEAKS] + b, log_ratio(own_quick, by_peaks));
        store(shown[RISE] + b, 2 * log_ratio(own, own_quick));
        store(shown[SLOW_RISE] + b, 1.5f * log_ratio(own_quick, load(l->slow + b)));
        store(shown[OTHERS_RISE] + b, 2 * log_ratio(now, quick));
        store(shown[BELOW_PEAK] + b, 0.7f * log_ratio(own, splat(0.01f * l->peak)));
        store(shown[ABOVE_FLOOR] + b, 0.7f * log_ratio(own_quick, 100 * least_of(l, b)));
        store(shown[CANCELLED] + b, 2 * log_ratio(own, load(l->sums[HEARD] + b)));
        store(shown[QUICK_CANCELLED] + b, 3 * log_ratio(own_quick, load(l->quick_heard + b)));
        store(shown[SPILL] + b, log_ratio(predicted + 0.003f * own, 0.1f * own));
        store(shown[ALIKE] + b, 2 * load(l->sums[LEANING] + b) / (own + predicted));
        store(shown[SURENESS] + b, sureness(own, load(l->sums[DOUBT] + b)));
    }
    for (int b = 0; b < BANDS; b++)
        shown[LEAD_AROUND][b] = (shown[LEAD][b - (b > 0)] + shown[LEAD][b + (b < BANDS - 1)]) / 2;
}

#endif
