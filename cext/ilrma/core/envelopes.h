/* When each source sounds, as the bins tell it, and what each bin does with that knowledge.
 * An envelope is [row][frame], `capacity` floats to the row. */
#include "ilrma/core/directions.h"

#define QUIET 0.01f /* a level at which shares of it say little */

/* The tile's envelope: each row's power over the bin's mean power, averaged over the bins. */
KERNEL(void, measure_levels, (const State *s, Work *work, int tile, float *level)) {
    vec scale[TILE / LANES];
    FOR_LANES(lane) scale[lane / LANES] = 1 / (TILE * total_power(s, tile * TILE + lane));
    for (int n = 0; n < s->mics; n++) {
        const float *power = row_of(s, work->power, n);
        for (int t = 0, frames = s->frames; t < frames; t++) {
            vec sum = {0};
            FOR_LANES(lane) sum += load(power + t * TILE + lane) * scale[lane / LANES];
            level[n * s->capacity + t] = vsum(sum);
        }
    }
}

INLINE void swap_planes(float *a, float *b, ivec where) {
    vec kept = load(a);
    store(a, choose(where, load(b), kept)), store(b, choose(where, kept, load(b)));
}

static void exchange_rows(const State *s, int bin, int a, int b, ivec where) {
    size_t row = 2 * s->mics * s->stride;
    for (size_t plane = bin; plane < row; plane += s->stride)
        swap_planes(s->w + a * row + plane, s->w + b * row + plane, where);
    for (size_t entry = bin; entry < s->mics * row; entry += row)
        for (size_t plane = entry; plane < entry + 2 * s->stride; plane += s->stride)
            swap_planes(s->a + 2 * a * s->stride + plane, s->a + 2 * b * s->stride + plane, where);
    float *mean_a = s->mean + a * s->stride + bin, *mean_b = s->mean + b * s->stride + bin;
    swap_planes(mean_a, mean_b, where);
    /* The bases described the other source; they start again from a flat guess. */
    for (int n = a; n <= b; n += b - a)
        for (int k = 0; k < s->bases; k++) {
            float *basis = s->basis + (n * s->bases + k) * s->stride + bin;
            vec flat = (load(n == a ? mean_a : mean_b) + 1e-12f) / (float)s->bases;
            store(basis, choose(where, flat, load(basis)));
        }
}

/* Rows a < b change places in every bin of the tile. */
KERNEL(void, exchange_tile, (const State *s, int tile, int a, int b)) {
    FOR_LANES(lane) exchange_rows(s, tile * TILE + lane, a, b, lane_numbers() >= 0);
}

INLINE int any(ivec where) {
    return vsum(choose(where, splat(1), splat(0))) > 0;
}

/* What decides the order of a bin's rows. */
typedef struct {
    const float *reference; /* the envelope that their shares of the power should follow */
    float pull[MAX_ORDER];  /* draws the row with the most power to each place */
    const float *expected;  /* the phasors of each place, or null; see directions.h */
    float strength, blur;
} Cues;

/* match[n][k] += the sum over frames of row n's share of the power times the reference's row k */
INLINE void match_shares(vec match[MAX_ORDER][MAX_ORDER], const State *s, Work *work, int bin,
                         const float *reference, const int mics) {
    const float *power = work->power + bin % TILE;
    float *scale = work->weight + bin % TILE;
    int capacity = s->capacity, frames = s->frames;
    vec floor = QUIET * total_power(s, bin);
    for (int t = 0; t < frames; t++) {
        vec total = floor;
        for (int n = 0; n < mics; n++) total += load(power + (n * capacity + t) * TILE);
        store(scale + t * TILE, 1 / total);
    }
    for (int n = 0; n < mics; n++, power += capacity * TILE) {
        vec sum[MAX_ORDER];
        for (int k = 0; k < mics; k++) sum[k] = match[n][k];
        for (int t = 0; t < frames; t++) {
            vec share = load(power + t * TILE) * load(scale + t * TILE);
            for (int k = 0; k < mics; k++) sum[k] += share * reference[k * capacity + t];
        }
        for (int k = 0; k < mics; k++) match[n][k] = sum[k];
    }
}

INLINE void realign_step(const State *s, Work *work, int bin, const Cues *cues, int mics) {
    vec match[MAX_ORDER][MAX_ORDER], scale = 1 / total_power(s, bin);
    int frames = s->frames;
    FOR_ENTRIES(n, k, mics)
        match[n][k] = cues->pull[k] * load(s->mean + n * s->stride + bin) * scale;
    if (cues->expected)
        match_directions(match, s, bin, cues->expected, cues->strength, cues->blur, mics);
    WITH_EVERY_ORDER(mics, match_shares, match, s, work, bin, cues->reference)
    for (int pass = 1; pass < mics; pass++)
        for (int a = 0; a < mics; a++)
            for (int b = a + 1; b < mics; b++) {
                ivec crossed = match[a][b] + match[b][a] > match[a][a] + match[b][b];
                if (!any(crossed)) continue;
                exchange_rows(s, bin, a, b, crossed);
                float *one = row_of(s, work->power, a), *other = row_of(s, work->power, b);
                for (int i = bin % TILE; i < frames * TILE; i += TILE)
                    swap_planes(one + i, other + i, crossed);
                for (int k = 0; k < mics; k++)
                    swap_planes((float *)&match[a][k], (float *)&match[b][k], crossed);
            }
}

KERNEL(void, realign_bins, (const State *s, Work *work, int tile, const Cues *cues)) {
    FOR_LANES(lane) realign_step(s, work, tile * TILE + lane, cues, s->mics);
}

/* weight = each source's share of the tile's squared levels */
KERNEL(void, soft_masks, (const State *s, Work *work, const float *level)) {
    for (int t = 0; t < s->frames; t += LANES) {
        vec mask[MAX_ORDER], total = splat(1e-24f);
        for (int n = 0; n < s->mics; n++) {
            vec own = load(level + n * s->capacity + t);
            total += mask[n] = own * own;
        }
        for (int n = 0; n < s->mics; n++) {
            vec share = mask[n] / total;
            float *weight = row_of(s, work->weight, n) + t * TILE;
            UNROLLED for (int i = 0; i < LANES; i++)
                FOR_LANES(lane) store(weight + i * TILE + lane, splat(share[i]));
        }
    }
}
