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
    for (int k = 0; k < bases; k++) to->basis[k] = load(basis_of(s, n, k, bin));
    to->mean = load(s->mean + n * s->stride + bin) + 1e-4f * total_power(s, bin);
    to->floor = s->floor * to->mean;
    to->activation = s->activation + (size_t)n * s->capacity * bases;
    to->power = row_of(s, work->power, n) + bin % TILE;
    to->inverse = row_of(s, work->weight, n) + bin % TILE;
}

/* [T V] at frame t */
INLINE vec variance(const Source *source, int t, int bases) {
    vec sum = source->floor;
    for (int k = 0; k < bases; k++) sum += source->basis[k] * source->activation[t * bases + k];
    return sum;
}

/* Divisions get a loop of their own: amid the sums, their latency would stall the processor. */
INLINE void invert_variances(const Source *source, int frames, int bases) {
    for (int t = 0; t < frames; t++)
        store(source->inverse + t * TILE, 1 / variance(source, t, bases));
}

INLINE void bases_step(const State *s, Work *work, int n, int bin, const int bases) {
    Source source;
    vec above[MAX_BASES], below[MAX_BASES];
    load_source(&source, s, work, n, bin, bases);
    for (int k = 0; k < bases; k++) above[k] = below[k] = splat(1e-30f);
    invert_variances(&source, s->frames, bases);
    /* This loop leaves the memory idle, so it fetches the next tile meanwhile. */
    const float *next = tile_of(s, s->x, bin / TILE + 1) + (size_t)n * s->capacity * 2 * TILE;
    for (int t = 0, frames = s->frames; t < frames; t++) {
        __builtin_prefetch(next + t * 2 * TILE, 0, 2);
        vec inverse = load(source.inverse + t * TILE);
        vec excess = load(source.power + t * TILE) * inverse * inverse;
        for (int k = 0; k < bases; k++) {
            above[k] += excess * source.activation[t * bases + k];
            below[k] += inverse * source.activation[t * bases + k];
        }
    }
    /* A basis that reached zero could never grow again. */
    for (int k = 0; k < bases; k++)
        store(basis_of(s, n, k, bin),
              vmax(source.basis[k] * vsqrt(above[k] / below[k]), 0.01f * source.floor));
}

KERNEL(void, update_bases, (const State *s, Work *work, int tile)) {
    for (int n = 0; n < s->mics; n++)
        FOR_LANES(lane) WITH_ORDER(s->bases, bases_step, s, work, n, tile * TILE + lane)
}

/* The lower (0) or upper (1) half of a, followed by the same half of b. */
INLINE vec halves(vec a, vec b, const int which) {
    ivec i = lane_numbers();
    return shuffle(a, b, i % (LANES / 2) + which * LANES / 2 + i / (LANES / 2) * LANES);
}

/* Numerator and denominator share a vector, half each, which halves the traffic of the sums. */
INLINE void sums_step(const State *s, Work *work, int n, int bin, const int bases) {
    Source source;
    vec lower[MAX_BASES], upper[MAX_BASES];
    load_source(&source, s, work, n, bin, bases);
    invert_variances(&source, s->frames, bases);
    for (int k = 0; k < bases; k++) {
        lower[k] = halves(source.basis[k], source.basis[k], 0);
        upper[k] = halves(source.basis[k], source.basis[k], 1);
    }
    float *sums = work->sums + (size_t)n * s->capacity * bases * TILE;
    for (int t = 0, frames = s->frames; t < frames; t++) {
        vec inverse = load(source.inverse + t * TILE);
        vec excess = load(source.power + t * TILE) * inverse * inverse;
        vec low = halves(excess, inverse, 0), high = halves(excess, inverse, 1);
        for (int k = 0; k < bases; k++, sums += TILE)
            store(sums, load(sums) + lower[k] * low + upper[k] * high);
    }
}

/* This tile's part of the sums over bins that the activations' update needs. */
KERNEL(void, gather_sums, (const State *s, Work *work, int tile)) {
    for (int n = 0; n < s->mics; n++)
        FOR_LANES(lane) WITH_ORDER(s->bases, sums_step, s, work, n, tile * TILE + lane)
}

/* Uses up the sums that `count` threads have gathered. */
KERNEL(void, update_activations, (const State *s, Work *works, int count)) {
    for (int n = 0; n < s->mics; n++) {
        size_t first = (size_t)n * s->capacity * s->bases;
        for (size_t i = first; i < first + s->frames * s->bases; i++) {
            vec both = splat(1e-30f);
            for (int thread = 0; thread < count; thread++) {
                both += load(works[thread].sums + i * TILE);
                store(works[thread].sums + i * TILE, splat(0));
            }
            float ratio = vsum(halves(both, both, 0)) / vsum(halves(both, both, 1));
            s->activation[i] = fmaxf(s->activation[i] * sqrtf(ratio), 1e-9f);
        }
    }
}

INLINE void weights_step(const State *s, Work *work, int n, int bin, const float *profile,
                         float share, const int bases) {
    Source source;
    load_source(&source, s, work, n, bin, bases);
    if (!profile) {
        invert_variances(&source, s->frames, bases);
        return;
    }
    profile += n * s->capacity;
    for (int t = 0, frames = s->frames; t < frames; t++)
        store(source.inverse + t * TILE,
              1 / (share * variance(&source, t, bases) + source.mean * profile[t]));
}

/* weight = 1 / variance. With a profile, [source][frame], the variance is `share` of the model plus
 * the profile times the source's mean power. */
KERNEL(void, weigh_frames,
       (const State *s, Work *work, int tile, const float *profile, float share)) {
    FOR_LANES(lane) {
        int bin = tile * TILE + lane;
        for (int n = 0; n < s->mics; n++)
            WITH_ORDER(s->bases, weights_step, s, work, n, bin, profile, share)
    }
}
