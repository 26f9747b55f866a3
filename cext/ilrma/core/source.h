/* ILRMA's source model: Itakura-Saito NMF of each source's power (Hosotani 2022, Algorithm 1,
 * lines 6 and 7), on one tile at a time. */
#include "ilrma/core/state.h"

/* One source in one vector of bins. */
typedef struct {
    vec basis[MAX_BASES], mean, floor;
    const float *activation, *power;
    float *inverse;
} Source;

INLINE float *basis_of(const State *s, int n, int k, int bin) {
    return s->basis + (n * s->bases + k) * s->stride + bin;
}

INLINE void load_source(Source *to, const State *s, const Work *work, int n, int bin, int bases) {
    for (int k = 0; k < bases; k++) to->basis[k] = load_bins(basis_of(s, n, k, bin));
    to->mean = load_bins(s->mean + n * s->stride + bin) + 1e-4f * total_power(s, bin);
    to->floor = s->floor * to->mean;
    to->activation = s->activation + (size_t)n * s->capacity * bases;
    to->power = row_of(s, work->power, n) + bin % TILE;
    to->inverse = work->weight + bin % TILE;
}

INLINE vec activation(const Source *source, int t, int k, int bases) {
    return per_frame(source->activation + t * bases + k, bases);
}

/* [T V] at frame t */
INLINE vec variance(const Source *source, int t, int bases) {
    vec sum = source->floor;
    for (int k = 0; k < bases; k++) sum += source->basis[k] * activation(source, t, k, bases);
    return sum;
}

/* Amid the sums, a division's latency would stall the processor, so divisions get a loop of their
 * own. The widest build has a quick inverse, and needs none. */
INLINE void prepare_inverses(const Source *source, int frames, int bases) {
    if (AT_ONCE > 1) return;
    FOR_FRAMES(t, 0, frames) store(source->inverse + t * TILE, 1 / variance(source, t, bases));
}

INLINE vec inverse_variance(const Source *source, int t, int frames, int bases) {
    if (AT_ONCE == 1) return load(source->inverse + t * TILE);
    return before(frames, t, rough_inverse(variance(source, t, bases)));
}

/* The source model leaves the memory idle, so it fetches the next tile meanwhile: the real parts of
 * microphone n during source n's bases, and the imaginary parts during its sums. */
INLINE const float *coming(const State *s, int n, int bin, int imaginary) {
    return row_of(s, spectra_of(s, bin / TILE + 1, n), imaginary);
}

INLINE void bases_step(const State *s, Work *work, int n, int bin, const int bases) {
    Source source;
    vec above[MAX_BASES], below[MAX_BASES];
    int frames = s->frames;
    const float *next = coming(s, n, bin, 0);
    load_source(&source, s, work, n, bin, bases);
    for (int k = 0; k < bases; k++) above[k] = below[k] = splat(1e-30f);
    prepare_inverses(&source, frames, bases);
    FOR_FRAMES(t, 0, frames) {
        __builtin_prefetch(next + t * TILE, 0, 2);
        vec inverse = inverse_variance(&source, t, frames, bases);
        vec excess = load(source.power + t * TILE) * inverse * inverse;
        for (int k = 0; k < bases; k++) {
            above[k] += excess * activation(&source, t, k, bases);
            below[k] += inverse * activation(&source, t, k, bases);
        }
    }
    for (int k = 0; k < bases; k++) {
        vec basis = source.basis[k] * vsqrt(over_frames(above[k]) / over_frames(below[k]));
        /* A basis that reached zero could never grow again. */
        store_bins(basis_of(s, n, k, bin), vmax(basis, 0.01f * source.floor));
    }
}

KERNEL16(void, update_bases, (const State *s, Work *work, int tile)) {
    for (int n = 0; n < s->mics; n++)
        FOR_LANES(lane) WITH_ORDER(s->bases, bases_step, s, work, n, tile * TILE + lane)
}

#define BINS (LANES / AT_ONCE) /* in a vector */

/* For each frame: the lower (0) or upper (1) half of a's bins, followed by the same half of b's. */
INLINE vec halves(vec a, vec b, const int which) {
    ivec i = lane_numbers(), frame = i / BINS * BINS, from_b = i % BINS / (BINS / 2);
    return shuffle(a, b, frame + which * BINS / 2 + i % (BINS / 2) + from_b * LANES);
}

INLINE float *sums_of(const State *s, const Work *work, int n, int t) {
    return work->sums + (size_t)(n * s->capacity + t) * s->bases * TILE;
}

/* Numerator and denominator share a vector, half each, which halves the traffic of the sums. */
INLINE void sums_step(const State *s, Work *work, int n, int bin, const int bases) {
    Source source;
    vec lower[MAX_BASES], upper[MAX_BASES];
    int frames = s->frames;
    const float *next = coming(s, n, bin, 1);
    float *sums = sums_of(s, work, n, 0);
    load_source(&source, s, work, n, bin, bases);
    prepare_inverses(&source, frames, bases);
    for (int k = 0; k < bases; k++) {
        lower[k] = halves(source.basis[k], source.basis[k], 0);
        upper[k] = halves(source.basis[k], source.basis[k], 1);
    }
    FOR_FRAMES(t, 0, frames) {
        __builtin_prefetch(next + t * TILE, 0, 2);
        vec inverse = inverse_variance(&source, t, frames, bases);
        vec excess = load(source.power + t * TILE) * inverse * inverse;
        __builtin_prefetch(sums + 16 * LANES, 1);
        vec low = halves(excess, inverse, 0), high = halves(excess, inverse, 1);
        for (int k = 0; k < bases; k++, sums += LANES)
            store(sums, load(sums) + lower[k] * low + upper[k] * high);
    }
}

/* This tile's part of the sums over bins that the activations' update needs. */
KERNEL16(void, gather_sums, (const State *s, Work *work, int tile)) {
    for (int n = 0; n < s->mics; n++)
        FOR_LANES(lane) WITH_ORDER(s->bases, sums_step, s, work, n, tile * TILE + lane)
}

/* One of a source's vectors of sums, over `count` threads. It is left at zero. */
INLINE vec take_sums(const State *s, Work *works, int count, int n, int index) {
    vec both = splat(1e-30f);
    for (int thread = 0; thread < count; thread++) {
        float *sums = sums_of(s, works + thread, n, 0) + index * LANES;
        both += load(sums);
        store(sums, splat(0));
    }
    return both;
}

/* Uses up the sums that `count` threads have gathered. */
KERNEL16(void, update_activations, (const State *s, Work *works, int count)) {
    for (int n = 0; n < s->mics; n++)
        FOR_FRAMES(t, 0, s->frames) for (int k = 0; k < s->bases; k++) {
            vec both = take_sums(s, works, count, n, t / AT_ONCE * s->bases + k);
            for (int i = 0; i < AT_ONCE; i++) {
                float above = 0, below = 0;
                for (int bin = i * BINS; bin < i * BINS + BINS / 2; bin++)
                    above += both[bin], below += both[bin + BINS / 2];
                float *value = s->activation + (n * s->capacity + t + i) * s->bases + k;
                *value = fmaxf(*value * sqrtf(above / below), 1e-9f);
            }
        }
}

INLINE void weights_step(const State *s, Work *work, int n, int bin, const float *profile,
                         float share, const int bases) {
    Source source;
    float *weight = row_of(s, work->weight, n) + bin % TILE;
    load_source(&source, s, work, n, bin, bases);
    if (!profile) {
        FOR_FRAMES(t, 0, s->frames)
            store(weight + t * TILE, rough_inverse(variance(&source, t, bases)));
        return;
    }
    profile += n * s->capacity;
    FOR_FRAMES(t, 0, s->frames) {
        vec r = share * variance(&source, t, bases) + source.mean * per_frame(profile + t, 1);
        store(weight + t * TILE, rough_inverse(r));
    }
}

/* weight = 1 / variance. With a profile, [source][frame], the variance is `share` of the model plus
 * the profile times the source's mean power. */
KERNEL16(void, weigh_frames,
         (const State *s, Work *work, int tile, const float *profile, float share)) {
    FOR_LANES(lane) {
        int bin = tile * TILE + lane;
        for (int n = 0; n < s->mics; n++)
            WITH_ORDER(s->bases, weights_step, s, work, n, bin, profile, share)
    }
}
