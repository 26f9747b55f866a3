/* The voice guide for one channel: what it is shown of a frame, and the odds that it gives.
 * tools/train/voice/features.py does the same. All features are ratios. */
#include "dsp/bands.h"

#define BANDS 128
#define GROUP 4 /* bands that the network takes as one */
#define GROUPS (BANDS / GROUP)
#define EVEN_BANDS 64 /* the lowest, which resolve harmonics */
#define PITCHES 192
#define QUICK_S 0.03f
#define SLOW_S 0.6f
#define LEVEL_S 1.5f
#define FALL_S 0.08f
#define RISE_S 3.f
#define FIRST_TOP_BAND 109 /* 5.3 to 7.5 kHz */
#define END_TOP_BAND 126

/* Sums over each band. A step is a bin times the conjugate of the one below. */
enum { POWER, STEP_RE, STEP_IM, STEP_POWER, SUMS };

enum {
    LOUDNESS,      /* beside the overall level of the last seconds */
    OVER_SLOW,     /* the band's own mean */
    OVER_VALLEY,   /* its recent lows */
    RISE,          /* over the last frames */
    RIPPLE,        /* beside the bands around it */
    WHEN, WHEN_IM, /* the steps' phase, which tells where in the frame the sound lies */
    COMB,          /* the harmonics of the pitches that fit the ripple */
    FEATURES
};

/* A bin's log odds are 5 BASE plus SLOPE times its level above its surroundings. */
enum { BASE, SLOPE, DECISIONS };

typedef struct {
    float age_s, level;
    float quick[BANDS], slow[BANDS], valley[BANDS];
} Past;

typedef struct {
    Bands bands;
    int bins; /* all, padded */
    float hop_s;
    const float *weights; /* for each band: one over its number of bins */
    const float *combs;   /* [pitch][even band] */
    const float *taper;   /* for each even band: how much it counts in finding the pitch, */
    const float *scales;  /* and for each pitch, one over the length of its tapered comb */
    float **planes;       /* SUMS of work space */
    float sums[SUMS][BANDS], around[BANDS], faint;
    Past past;
} Voice;

INLINE vec held(vec x, float low, float high) { return vmin(vmax(x, splat(low)), splat(high)); }

/* Of a mean that is plain while it is younger than its memory. */
INLINE float pace(const Voice *v, float seconds) {
    return v->hop_s / fminf(v->past.age_s, seconds);
}

INLINE vec follow(float *mean, vec now, float rate) {
    vec next = load(mean) + rate * (now - load(mean));
    return store(mean, next), next;
}

INLINE void sum_spectrum(Voice *v, const float *re, const float *im, const float *power) {
    float *restrict step_re = v->planes[STEP_RE], *restrict step_im = v->planes[STEP_IM];
    float *restrict both = v->planes[STEP_POWER];
    step_re[0] = step_im[0] = both[0] = 0;
    for (int f = 1; f < v->bands.bins; f++) {
        step_re[f] = re[f] * re[f - 1] + im[f] * im[f - 1];
        step_im[f] = im[f] * re[f - 1] - re[f] * im[f - 1];
        both[f] = power[f] + power[f - 1];
    }
    sum_bands(&v->bands, (float *[]){(float *)power, step_re, step_im, both}, SUMS, v->sums[0]);
    vec total = splat(0);
    for (int b = 0; b < BANDS; b += LANES) {
        for (int s = 0; s < SUMS; s++)
            store(v->sums[s] + b, load(v->sums[s] + b) * load(v->weights + b));
        total += load(v->sums[POWER] + b);
    }
    v->faint = 1e-8f * vsum(total) + 1e-20f;
}

INLINE void describe_levels(Voice *v, float shown[FEATURES][BANDS]) {
    Past *past = &v->past;
    float edged[4 + BANDS + 4], *levels = edged + 4;
    vec amplitude = splat(0);
    for (int b = 0; b < BANDS; b += LANES) {
        vec power = load(v->sums[POWER] + b) + v->faint;
        amplitude += vsqrt(power), store(levels + b, vlog(power));
    }
    for (int i = 0; i < 4; i++) edged[i] = levels[0], levels[BANDS + i] = levels[BANDS - 1];
    past->level += pace(v, LEVEL_S) * (vsum(amplitude) / BANDS - past->level);
    float overall = 2 * logf(past->level), fall = pace(v, FALL_S), rise = pace(v, RISE_S);
    for (int b = 0; b < BANDS; b += LANES) {
        vec level = load(levels + b), around = splat(0);
        for (int i = -4; i <= 4; i++) around += load(levels + b + i) * (1.f / 9);
        vec power = load(v->sums[POWER] + b) + v->faint;
        vec quick = vlog(follow(past->quick + b, power, pace(v, QUICK_S)));
        vec slow = follow(past->slow + b, level, pace(v, SLOW_S));
        vec above = quick - load(past->valley + b);
        vec valley = load(past->valley + b) + vmin(fall * above, rise * above);
        vec steps = 4 / (load(v->sums[STEP_POWER] + b) + v->faint);
        store(past->valley + b, valley), store(v->around + b, around);
        store(shown[LOUDNESS] + b, held(level - overall, -16, 12) / 4 + 0.5f);
        store(shown[OVER_SLOW] + b, held(level - slow, -12, 12) / 3);
        store(shown[OVER_VALLEY] + b, held(quick - valley, -4, 14) / 3 - 0.5f);
        store(shown[RISE] + b, vmax(level - quick, splat(-6)) / 1.5f + 0.3f);
        store(shown[RIPPLE] + b, held(level - around, -6, 6) / 1.5f);
        store(shown[WHEN] + b, steps * load(v->sums[STEP_RE] + b) + 1);
        store(shown[WHEN_IM] + b, steps * load(v->sums[STEP_IM] + b));
    }
}

/* The mean of all combs, each weighted by the exponential of its fit. */
INLINE void describe_pitch(const Voice *v, const float *ripple, float *comb) {
    enum { VECTORS = EVEN_BANDS / LANES };
    float fits[PITCHES], best = 0, total = 0;
    vec tapered[VECTORS], sum[VECTORS] = {{0}};
    for (int i = 0; i < VECTORS; i++)
        tapered[i] = load(ripple + i * LANES) * load(v->taper + i * LANES);
    for (int p = 0; p < PITCHES; p++) {
        vec fit = splat(0);
        UNROLLED for (int i = 0; i < VECTORS; i++)
            fit += tapered[i] * load(v->combs + p * EVEN_BANDS + i * LANES);
        fits[p] = 1.2f * v->scales[p] * vsum(fit);
        best = fits[p] > best ? fits[p] : best;
    }
    for (int p = 0; p < PITCHES; p += LANES) store(fits + p, vexp(load(fits + p) - best));
    for (int p = 0; p < PITCHES; total += fits[p++])
        UNROLLED for (int i = 0; i < VECTORS; i++)
            sum[i] += fits[p] * load(v->combs + p * EVEN_BANDS + i * LANES);
    memset(comb, 0, BANDS * sizeof(float));
    for (int i = 0; i < VECTORS; i++) store(comb + i * LANES, sum[i] * (1.5f / total));
}

/* `features` are [feature][place in the group][group]. */
KERNEL(void, describe_voice,
       (Voice *v, const float *re, const float *im, const float *power, float *features)) {
    float shown[FEATURES][BANDS];
    v->past.age_s = fminf(v->past.age_s + v->hop_s, RISE_S);
    sum_spectrum(v, re, im, power);
    describe_levels(v, shown);
    describe_pitch(v, shown[RIPPLE], shown[COMB]);
    for (int row = 0; row < FEATURES * GROUP; row++)
        for (int g = 0; g < GROUPS; g++) *features++ = shown[row / GROUP][g * GROUP + row % GROUP];
}

/* The guide has never heard anything above 8 kHz, so the odds there are those of its top bands, in
 * which sibilants and clicks show too. But clicks hardly rise towards 12 kHz, and an s may. */
INLINE float top_log_odds(const Voice *v, const float *base, const float *power) {
    int first = v->bands.bins, end = v->bins < first * 3 / 2 ? v->bins : first * 3 / 2;
    float voice = 1e-30f, rest = 1e-30f, above = 0;
    for (int b = FIRST_TOP_BAND; b < END_TOP_BAND; b++) {
        float odds = expf(fminf(5 * base[b], 25)), part = v->sums[POWER][b] / (1 + odds);
        voice += odds * part, rest += part;
    }
    for (int f = first; f < end; f++) above += power[f];
    above *= (END_TOP_BAND - FIRST_TOP_BAND) / (float)(end - first);
    return logf(fmaxf(voice, above / 3 - rest)) - logf(rest);
}

/* The logarithm of each bin's a priori signal-to-noise ratio. */
KERNEL(void, weigh_voice, (Voice *v, const float *decisions, const float *power, float *log_odds)) {
    float decided[DECISIONS + 1][BANDS], **planes = v->planes;
    for (int row = 0; row < DECISIONS * GROUP; row++)
        for (int g = 0; g < GROUPS; g++)
            decided[row / GROUP][g * GROUP + row % GROUP] = *decisions++;
    memcpy(decided[DECISIONS], v->around, sizeof v->around);
    spread_bands(&v->bands, decided[0], DECISIONS + 1, planes);
    for (int f = 0; f < v->bands.bins; f += LANES) {
        vec detail = held(vlog(load(power + f) + v->faint) - load(planes[DECISIONS] + f), -6, 6);
        store(log_odds + f, 5 * load(planes[BASE] + f) + load(planes[SLOPE] + f) * detail);
    }
    if (v->bins - v->bands.bins < TILE) return;
    float top = top_log_odds(v, decided[BASE], power);
    for (int f = v->bands.bins; f < v->bins; f++) log_odds[f] = top;
}
