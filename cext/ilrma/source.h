/* ILRMA's source model: Itakura-Saito NMF of each source's power (Hosotani 2022, Algorithm 1,
 * lines 6 and 7), on one tile at a time. */
#include "ilrma/state.h"

/* One source in one vector of bins. */
typedef struct {
    vec basis[MAX_BASES], mean, floor;
    const float *activation, *power;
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
}

/* [T V] at frame t */
INLINE vec variance(const Source *source, int t, int bases) {
    vec sum = source->floor;
    for (int k = 0; k < bases; k++) sum += source->basis[k] * source->activation[t * bases + k];
    return sum;
}

INLINE void bases_step(const State *s, Work *work, int n, int bin, const int bases) {
    Source source;
    vec above[MAX_BASES], below[MAX_BASES];
    load_source(&source, s, work, n, bin, bases);
    for (int k = 0; k < bases; k++) above[k] = below[k] = splat(1e-30f);
    for (int t = 0, frames = s->frames; t < frames; t++) {
        vec inverse = 1 / variance(&source, t, bases);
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

INLINE void sums_step(const State *s, Work *work, int n, int bin, const int bases) {
    Source source;
    load_source(&source, s, work, n, bin, bases);
    float *sums = work->sums + (size_t)n * s->capacity * bases * 2 * TILE;
    for (int t = 0, frames = s->frames; t < frames; t++) {
        vec inverse = 1 / variance(&source, t, bases);
        vec excess = load(source.power + t * TILE) * inverse * inverse;
        for (int k = 0; k < bases; k++, sums += 2 * TILE) {
            store(sums, load(sums) + source.basis[k] * excess);
            store(sums + TILE, load(sums + TILE) + source.basis[k] * inverse);
        }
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
            vec above = splat(1e-30f), below = above;
            for (int thread = 0; thread < count; thread++) {
                float *sums = works[thread].sums + i * 2 * TILE;
                above += load(sums), below += load(sums + TILE);
                store(sums, splat(0)), store(sums + TILE, splat(0));
            }
            s->activation[i] = fmaxf(s->activation[i] * sqrtf(vsum(above) / vsum(below)), 1e-9f);
        }
    }
}

INLINE void weights_step(const State *s, Work *work, int n, int bin, const float *profile,
                         float share, const int bases) {
    Source source;
    load_source(&source, s, work, n, bin, bases);
    float *weight = row_of(s, work->weight, n) + bin % TILE;
    int frames = s->frames;
    if (!profile) {
        for (int t = 0; t < frames; t++) store(weight + t * TILE, 1 / variance(&source, t, bases));
        return;
    }
    profile += n * s->capacity;
    for (int t = 0; t < frames; t++)
        store(weight + t * TILE, 1 / (share * variance(&source, t, bases) + source.mean * profile[t]));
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
