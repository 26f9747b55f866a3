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
    for (int i = 0; i < n; i++) sum = cfma(a[i], conjugate(b[i]), sum);
    return sum;
}

/* row a row^H, for a Hermitian a */
INLINE vec quadratic(const Row row, Matrix a, int n) {
    Row product;
    row_times(product, row, a, n);
    return inner(product, row, n).re;
}

INLINE void swap_rows(Row a, Row b, ivec where, int n) {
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
            swap_rows(a[k], a[i], larger, n), swap_rows(inverse[k], inverse[i], larger, n);
        }
        cvec pivot = cscale(conjugate(a[k][k]), 1 / (cpower(a[k][k]) + 1e-36f));
        for (int j = 0; j < n; j++)
            a[k][j] = ctimes(a[k][j], pivot), inverse[k][j] = ctimes(inverse[k][j], pivot);
        for (int i = 0; i < n; i++) {
            if (i == k) continue;
            cvec factor = cminus(CZERO, a[i][k]);
            for (int j = 0; j < n; j++) {
                a[i][j] = cfma(factor, a[k][j], a[i][j]);
                inverse[i][j] = cfma(factor, inverse[k][j], inverse[i][j]);
            }
        }
    }
}

#endif
