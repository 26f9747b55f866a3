/* The sums of products that a partitioned convolution needs, bin by bin.
 *
 * Fetching the filters takes longer than multiplying by them. So a tile of a filter is read whole
 * only every AHEAD hops, and then gives the sums of that many hops as far as their input is known.
 * The hops between add what has come since. Tiles take turns, so all hops have the same work.
 */
#include "dsp/simd.h"

#define AHEAD 4
#define PREFETCH 512 /* floats */

/* Spectra of the input and of filters are [tile][term][re, im][TILE], with a term for each
 * partition and input. A filter ends with AHEAD - 1 partitions of zeros, which `terms` includes. */
typedef struct {
    float *spectra; /* of the input: a ring, read from term `newest` on */
    int inputs, outputs, tiles, terms, newest;
    int phase;      /* hops so far, modulo AHEAD */
    int low_tiles;  /* in which all terms count; */
    int head;       /* in the rest, only so many */
} Ring;

/* sum[j] += the products of `count` terms of x with those of h from j * step floats on */
INLINE void add_products(cvec *sum, const float *x, const float *h, int count, ptrdiff_t step,
                         const int hops) {
    for (const float *end = x + count * 2 * TILE; x < end; x += 2 * TILE, h += 2 * TILE) {
        cvec heard = cload(x, x + TILE);
        if (hops > 1) __builtin_prefetch(h + PREFETCH);
        UNROLLED for (int j = 0; j < hops; j++) {
            /* Volatile, or GCC loads each part twice. */
            const volatile vec *parts = (const vec *)(h + j * step);
            sum[j] = cfma(heard, (cvec){parts[0], parts[TILE / LANES]}, sum[j]);
        }
    }
}

/* The same for the newest `count` terms of the ring, with the lanes that start at float `first`. */
INLINE void add_newest(cvec *sum, const Ring *r, const float *filter, size_t first, int count,
                       const int hops) {
    const float *x = r->spectra + first, *h = filter + first;
    int straight = count < r->terms - r->newest ? count : r->terms - r->newest;
    ptrdiff_t step = r->inputs * 2 * TILE;
    add_products(sum, x + r->newest * 2 * TILE, h, straight, step, hops);
    add_products(sum, x, h + straight * 2 * TILE, count - straight, step, hops);
}

INLINE size_t first_of(const Ring *r, int bin) {
    return (size_t)(bin / TILE) * r->terms * 2 * TILE + bin % TILE;
}

/* Completes sums[phase]. They are [phase][output][re, im][bin], and hold what this function left
 * there for the same filters in the last `age` hops. */
KERNEL(void, multiply_partitions, (const Ring *r, float **filters, float *sums, int age)) {
    int bins = r->tiles * TILE, all = r->terms - (AHEAD - 1) * r->inputs;
    int low = r->low_tiles * TILE;
    int turn = 0, share = 0; /* of the tiles and outputs; those of one turn are neighbours */
    for (int bin = low; bin < bins; bin += LANES)
        for (int output = 0; output < r->outputs; output++) {
            float *to = sums + (r->phase * r->outputs + output) * 2 * bins + bin;
            cvec sum = {{0}};
            add_newest(&sum, r, filters[output], first_of(r, bin), r->head, 1);
            cstore(to, to + bins, sum);
        }
    for (int bin = 0; bin < low; bin += LANES) {
        size_t first = first_of(r, bin);
        for (int output = 0; output < r->outputs; output++, share += AHEAD * LANES) {
            while (share >= low * r->outputs) share -= low * r->outputs, turn++;
            int since = (r->phase - turn + AHEAD) % AHEAD;
            float *to[AHEAD];
            cvec sum[AHEAD] = {0};
            UNROLLED for (int j = 0; j < AHEAD; j++)
                to[j] = sums + ((r->phase + j) % AHEAD * r->outputs + output) * 2 * bins + bin;
            if (since == 0) {
                add_newest(sum, r, filters[output], first, all, AHEAD);
                UNROLLED for (int j = 1; j < AHEAD; j++) cstore(to[j], to[j] + bins, sum[j]);
            } else {
                int begun = since <= age;
                if (begun) sum[0] = cload(to[0], to[0] + bins);
                add_newest(sum, r, filters[output], first, begun ? since * r->inputs : all, 1);
            }
            cstore(to[0], to[0] + bins, sum[0]);
        }
    }
}
