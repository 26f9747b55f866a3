#include "dsp/simd.h"

/* sum += the products of `count` pairs, each stored as [re, im][TILE] */
INLINE void add_products(vec sum[4], const float *x, const float *h, int count) {
    for (int i = 0; i < count; i++, x += 2 * TILE, h += 2 * TILE) {
        cvec a = cload(x, x + TILE), b = cload(h, h + TILE);
        sum[0] += a.re * b.re, sum[1] += a.im * b.im, sum[2] += a.re * b.im, sum[3] += a.im * b.re;
    }
}

/* For each bin, the sum of `terms` products of the ring x, read from `newest` on, with h.
 * Both are [tile][term][re, im][TILE]. */
KERNEL(void, multiply_partitions,
       (const float *x, const float *h, int tiles, int terms, int newest, float *re, float *im)) {
    for (int bin = 0; bin < tiles * TILE; bin += LANES) {
        size_t first = (size_t)(bin / TILE) * terms * 2 * TILE + bin % TILE;
        vec sum[4] = {{0}};
        add_products(sum, x + first + newest * 2 * TILE, h + first, terms - newest);
        add_products(sum, x + first, h + first + (terms - newest) * 2 * TILE, newest);
        store(re + bin, sum[0] - sum[1]), store(im + bin, sum[2] + sum[3]);
    }
}
