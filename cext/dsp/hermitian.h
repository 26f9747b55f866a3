/* Inverts many positive definite matrices, one to a lane. The precision is double because the
 * covariance of a steady partial has eigenvalues some 90 dB apart. */
#include "dsp/simd.h"

#define MATRICES (LANES / 2)

typedef double dvec __attribute__((vector_size(4 * LANES), aligned(8)));
typedef struct {
    dvec re, im;
} Entry;

/* Gauss-Jordan elimination on the lower triangle (Goodnight's sweep operator), which leaves the
 * negated inverse. */
INLINE void eliminate(Entry *a, Entry *column, int n) {
    for (int p = 0; p < n; p++) {
        dvec inverse = 1 / a[p * n + p].re;
        for (int i = 0; i < n; i++)
            column[i] = i < p ? (Entry){a[p * n + i].re, -a[p * n + i].im} : a[i * n + p];
        for (int i = 0; i < n; i++) {
            Entry c = {column[i].re * inverse, column[i].im * inverse}, *row = a + i * n;
            if (i == p) continue;
            for (int j = 0; j <= i; j++) {
                row[j].re = row[j].re - c.re * column[j].re - c.im * column[j].im;
                row[j].im = row[j].im - c.im * column[j].re + c.re * column[j].im;
            }
        }
        for (int i = 0; i < n; i++) {
            Entry c = {column[i].re * inverse, column[i].im * inverse};
            if (i < p) a[p * n + i] = (Entry){c.re, -c.im};
            if (i > p) a[i * n + p] = c;
        }
        a[p * n + p] = (Entry){-inverse, {0}};
    }
}

/* y, count by n by n complex numbers, becomes the inverse of y + floor I, and z = that times x.
 * `work` has room for n (n + 1) entries. */
KERNEL(void, invert_all, (double *y, const double *x, double *z, int count, int n, double floor,
                          double *work)) {
    Entry *a = (Entry *)work;
    for (ptrdiff_t first = 0; first < count; first += MATRICES) {
        int lanes = count - first < MATRICES ? count - first : MATRICES;
        for (int lane = 0; lane < MATRICES; lane++) {
            const double *from = y + 2 * (first + lane % lanes) * n * n;
            for (int i = 0; i < n; i++) {
                for (int e = i * n; e <= i * n + i; e++)
                    a[e].re[lane] = from[2 * e], a[e].im[lane] = from[2 * e + 1];
                a[i * n + i].re[lane] += floor;
            }
        }
        eliminate(a, a + n * n, n);
        for (int lane = 0; lane < lanes; lane++) {
            double *to = y + 2 * (first + lane) * n * n, *solved = z + 2 * (first + lane) * n;
            const double *given = x + 2 * (first + lane) * n;
            for (int i = 0; i < n; i++) {
                double sum_re = 0, sum_im = 0;
                for (int j = 0; j < n; j++) {
                    const Entry *entry = j <= i ? a + i * n + j : a + j * n + i;
                    double re = -entry->re[lane];
                    double im = j == i ? 0 : j < i ? -entry->im[lane] : entry->im[lane];
                    to[2 * (i * n + j)] = re, to[2 * (i * n + j) + 1] = im;
                    sum_re += re * given[2 * j] - im * given[2 * j + 1];
                    sum_im += re * given[2 * j + 1] + im * given[2 * j];
                }
                solved[2 * i] = sum_re, solved[2 * i + 1] = sum_im;
            }
        }
    }
}
