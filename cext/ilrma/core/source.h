/* ILRMA's source model: Itakura-Saito NMF of each source's power (Hosotani 2022, Algorithm 1,
 * lines 6 and 7), on one tile at a time. */
#include "ilrma/core/state.h"

/* One source in one vector of bins. */
typedef struct {
    vec basis[MAX_BASES], mean, floor;
    const float *activation, *power;
    float *weight;
    const float *next_re, *next_im; /* of the next tile */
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
    to->next_re = spectra_of(s, bin / TILE + 1, n), to->next_im = to->next_re + s->capacity * TILE;
    to->weight = row_of(s, work->weight, n) + bin % TILE;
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

/* The source model leaves the memory idle, so meanwhile source n fetches microphone n of the next
 * tile: a quarter with its weights, a quarter with its bases, and half with its sums. */
INLINE void fetch(const float *coming) { __builtin_prefetch(coming, 0, 2); }

INLINE void bases_step(const State *s, Work *work, int n, int bin, const int bases) {
    Source source;
    vec above[MAX_BASES], below[MAX_BASES];
    int half = s->frames * TILE / 2;
    load_source(&source, s, work, n, bin, bases);
    clear_beyond(s, source.weight);
    for (int k = 0; k < bases; k++) above[k] = below[k] = splat(1e-30f);
    FOR_FRAMES(t, 0, s->frames) {
        fetch(source.next_re + half + t * (TILE / 2));
        vec inverse = load(source.weight + t * TILE);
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

/* The weights must be those of the model as it is, with no profile. */
KERNEL16(void, update_bases, (const State *s, Work *work, int tile)) {
    for (int n = 0; n < s->mics; n++)
        FOR_LANES(lane) WITH_ORDER(s->bases, bases_step, s, work, n, tile * TILE + lane)
}

/* The sums over bins for the activations would not fit the nearest cache, so they are packed. Each
 * four lanes hold two bases' numerators and then their denominators, summed over four bins. */
INLINE int pairs_of(int bases) { return (bases + 1) / 2; }

INLINE float *sums_of(const State *s, const Work *work, int n, int t) {
    return work->sums + (size_t)(n * s->capacity + t) / AT_ONCE * pairs_of(s->bases) * LANES;
}

/* Within each four lanes: one of a's and the same one of b's, as a a b b or else as a b a b. */
INLINE vec spread(vec a, vec b, const int which, const int in_turns) {
    ivec i = lane_numbers();
    return shuffle(a, b, i / 4 * 4 + which + (in_turns ? i : i / 2) % 2 * LANES);
}

INLINE void sums_step(const State *s, Work *work, int n, int bin, const int bases) {
    Source source;
    vec pair[MAX_BASES / 2][4];
    float *sums = sums_of(s, work, n, 0);
    load_source(&source, s, work, n, bin, bases);
    for (int k = 0; k < bases; k += 2)
        UNROLLED for (int i = 0; i < 4; i++)
            pair[k / 2][i] = spread(source.basis[k], source.basis[k + (k + 1 < bases)], i, 1);
    /* Variances are taken two steps ahead and inverted one ahead, or the sums would wait. */
    vec next = rough_inverse(variance(&source, 0, bases));
    vec ahead = variance(&source, AT_ONCE, bases);
    FOR_FRAMES(t, 0, s->frames) {
        vec inverse = next;
        next = rough_inverse(ahead), ahead = variance(&source, t + 2 * AT_ONCE, bases);
        fetch(source.next_im + t * TILE);
        vec excess = load(source.power + t * TILE) * inverse * inverse, terms[4];
        UNROLLED for (int i = 0; i < 4; i++) terms[i] = spread(excess, inverse, i, 0);
        for (int k = 0; k < pairs_of(bases); k++, sums += LANES) {
            vec sum = load(sums);
            UNROLLED for (int i = 0; i < 4; i++) sum += pair[k][i] * terms[i];
            store(sums, sum);
        }
    }
}

/* This tile's part of the sums over bins that the activations' update needs. */
KERNEL16(void, gather_sums, (const State *s, Work *work, int tile)) {
    for (int n = 0; n < s->mics; n++)
        FOR_LANES(lane) WITH_ORDER(s->bases, sums_step, s, work, n, tile * TILE + lane)
}

/* A pair of bases' sums over `count` threads, which are left at zero. */
INLINE vec take_sums(const State *s, Work *works, int count, int n, int t, int pair) {
    vec all = splat(1e-30f);
    for (int thread = 0; thread < count; thread++) {
        float *sums = sums_of(s, works + thread, n, t) + pair * LANES;
        all += load(sums);
        store(sums, splat(0));
    }
    return LANES < TILE ? all : all + shuffle(all, all, lane_numbers() ^ 4);
}

/* Uses up the sums that `count` threads have gathered. */
KERNEL16(void, update_activations, (const State *s, Work *works, int count)) {
    for (int n = 0; n < s->mics; n++)
        FOR_FRAMES(t, 0, s->frames) for (int k = 0; k < s->bases; k += 2) {
            vec sums = take_sums(s, works, count, n, t, k / 2);
            vec factor = vsqrt(sums / shuffle(sums, sums, lane_numbers() ^ 2));
            for (int i = 0; i < AT_ONCE && t + i < s->frames; i++)
                for (int j = 0; j < 2 && k + j < s->bases; j++) {
                    float *value = s->activation + (n * s->capacity + t + i) * s->bases + k + j;
                    float updated = *value * factor[i * TILE + j];
                    *value = updated > 1e-9f ? updated : 1e-9f;
                }
        }
}

INLINE void weights_step(const State *s, Work *work, int n, int bin, const float *profile,
                         float share, const int bases) {
    Source source;
    load_source(&source, s, work, n, bin, bases);
    if (!profile) {
        FOR_FRAMES(t, 0, s->frames) {
            fetch(source.next_re + t * (TILE / 2));
            store(source.weight + t * TILE, rough_inverse(variance(&source, t, bases)));
        }
        return;
    }
    profile += n * s->capacity;
    FOR_FRAMES(t, 0, s->frames) {
        vec r = share * variance(&source, t, bases) + source.mean * per_frame(profile + t, 1);
        store(source.weight + t * TILE, rough_inverse(r));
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
