/* Small complex matrices, one for each frequency bin in a vector.
 *
 * In memory a matrix is a stack of planes, each `stride` floats long and indexed by bin. A general
 * matrix has the planes 2 (i n + j) and the next for entry (i, j). A Hermitian one has n n planes:
 * for i < j, plane i n + j is the real part of entry (i, j) and plane j n + i its imaginary part.
 */
#ifndef STREAMSEP_MATRIX_H
#define STREAMSEP_MATRIX_H

#include "dsp/simd.h"

#define MAX_ORDER 8

typedef cvec Row[MAX_ORDER];
typedef Row Matrix[MAX_ORDER];

/* Calls function(..., n), with n a constant in the common cases so that its loops unroll. */
#define WITH_ORDER(n, function, ...)            \
    switch (n) {                                \
    case 2: function(__VA_ARGS__, 2); break;    \
    case 3: function(__VA_ARGS__, 3); break;    \
    case 4: function(__VA_ARGS__, 4); break;    \
    default: function(__VA_ARGS__, n);          \
    }

/* The same with every n a constant. The function is compiled eight times, so it must be short. */
#define WITH_EVERY_ORDER(n, function, ...)      \
    switch (n) {                                \
    case 1: function(__VA_ARGS__, 1); break;    \
    case 2: function(__VA_ARGS__, 2); break;    \
    case 3: function(__VA_ARGS__, 3); break;    \
    case 4: function(__VA_ARGS__, 4); break;    \
    case 5: function(__VA_ARGS__, 5); break;    \
    case 6: function(__VA_ARGS__, 6); break;    \
    case 7: function(__VA_ARGS__, 7); break;    \
    default: function(__VA_ARGS__, 8);          \
    }

#define CZERO ((cvec){{0}, {0}})
#define FOR_ENTRIES(i, j, n) for (int i = 0; i < (n); i++) for (int j = 0; j < (n); j++)

INLINE void load_matrix(Matrix a, const float *planes, size_t stride, int n) {
    FOR_ENTRIES(i, j, n) {
        const float *entry = planes + 2 * (i * n + j) * stride;
        a[i][j] = cload(entry, entry + stride);
    }
}

INLINE void store_matrix(float *planes, size_t stride, Matrix a, int n) {
    FOR_ENTRIES(i, j, n) {
        float *entry = planes + 2 * (i * n + j) * stride;
        cstore(entry, entry + stride, a[i][j]);
    }
}

INLINE void load_hermitian(Matrix a, const float *planes, size_t stride, int n) {
    for (int i = 0; i < n; i++) {
        a[i][i] = (cvec){load(planes + (i * n + i) * stride), {0}};
        for (int j = i + 1; j < n; j++) {
            a[i][j] = cload(planes + (i * n + j) * stride, planes + (j * n + i) * stride);
            a[j][i] = conjugate(a[i][j]);
        }
    }
}

INLINE void store_hermitian(float *planes, size_t stride, Matrix a, int n) {
    for (int i = 0; i < n; i++) {
        store(planes + (i * n + i) * stride, a[i][i].re);
        for (int j = i + 1; j < n; j++)
            cstore(planes + (i * n + j) * stride, planes + (j * n + i) * stride, a[i][j]);
    }
}

INLINE vec trace(Matrix a, int n) {
    vec sum = {0};
    for (int i = 0; i < n; i++) sum += a[i][i].re;
    return sum;
}

INLINE void add_to_diagonal(Matrix a, vec amount, int n) {
    for (int i = 0; i < n; i++) a[i][i].re += amount;
}

/* product = row a */
INLINE void row_times(Row product, const Row row, Matrix a, int n) {
    for (int j = 0; j < n; j++) {
        product[j] = CZERO;
        for (int i = 0; i < n; i++) product[j] = cfma(row[i], a[i][j], product[j]);
    }
}

/* a b^H */
INLINE cvec inner(const Row a, const Row b, int n) {
    cvec sum = CZERO;
    /* Not cfma, whose two steps would each wait for the last. */
    for (int i = 0; i < n; i++) sum = cplus(sum, ctimes(a[i], conjugate(b[i])));
    return sum;
}

/* Four columns at a time, whose sums stay in registers. */
INLINE void hermitian_step(Row product, const Row row, const float *planes, const int n) {
    UNROLLED for (int first = 0; first < n; first += 4) {
        int count = n - first < 4 ? n - first : 4;
        cvec sum[4] = {CZERO, CZERO, CZERO, CZERO};
        UNROLLED for (int i = 0; i < n; i++) UNROLLED for (int k = 0; k < count; k++) {
            int j = first + k;
            vec at = load_once(planes + (i * n + j) * TILE);
            vec across = load_once(planes + (j * n + i) * TILE);
            if (i == j) sum[k] = cplus(sum[k], cscale(row[i], at));
            else sum[k] = cfma(row[i], i < j ? (cvec){at, across} : (cvec){across, -at}, sum[k]);
        }
        UNROLLED for (int k = 0; k < count; k++) product[first + k] = sum[k];
    }
}

__attribute__((noinline, unused)) static void times_any_hermitian(Row product, const Row row,
                                                                  const float *planes, int n) {
    WITH_EVERY_ORDER(n, hermitian_step, product, row, planes)
}

/* product = row a, for a Hermitian a in planes of TILE floats */
INLINE void times_hermitian(Row product, const Row row, const float *planes, int n) {
    if (__builtin_constant_p(n)) hermitian_step(product, row, planes, n);
    else times_any_hermitian(product, row, planes, n);
}

/* row a row^H, for the same */
INLINE vec quadratic(const Row row, const float *planes, int n) {
    Row product;
    times_hermitian(product, row, planes, n);
    return inner(product, row, n).re;
}

INLINE void swap_rows(cvec *a, cvec *b, ivec where, int n) {
    for (int j = 0; j < n; j++) {
        cvec kept = a[j];
        a[j] = cchoose(where, b[j], kept), b[j] = cchoose(where, kept, b[j]);
    }
}

/* Gauss-Jordan elimination, each lane with its own pivots. It destroys a. */
INLINE void invert(Matrix inverse, Matrix a, int n) {
    FOR_ENTRIES(i, j, n) inverse[i][j] = (cvec){splat(i == j), {0}};
    for (int k = 0; k < n; k++) {
        for (int i = k + 1; i < n; i++) {
            ivec larger = cpower(a[i][k]) > cpower(a[k][k]);
            swap_rows(a[k] + k, a[i] + k, larger, n - k);
            swap_rows(inverse[k], inverse[i], larger, n);
        }
        cvec pivot = cscale(conjugate(a[k][k]), 1 / (cpower(a[k][k]) + 1e-36f));
        for (int j = k + 1; j < n; j++) a[k][j] = ctimes(a[k][j], pivot);
        for (int j = 0; j < n; j++) inverse[k][j] = ctimes(inverse[k][j], pivot);
        for (int i = 0; i < n; i++) {
            if (i == k) continue;
            cvec factor = cminus(CZERO, a[i][k]);
            for (int j = k + 1; j < n; j++) a[i][j] = cfma(factor, a[k][j], a[i][j]);
            for (int j = 0; j < n; j++) inverse[i][j] = cfma(factor, inverse[k][j], inverse[i][j]);
        }
    }
}

#endif
