/* The two passes over a tile's spectra: the sources' powers, and their weighted covariances. */
#include "ilrma/core/state.h"

/* Both read each frame several times, so they take as many frames as fit the nearest cache. */
INLINE int frames_in_cache(const State *s) { return 16 * (16 / s->mics); }
INLINE int earlier(int a, int b) { return a < b ? a : b; }

/* A row of W whose first entry is real, on frames `first` to `end`. Returns the powers' sum. */
INLINE vec row_power(const State *s, const Row row, int bin, float *power, int first, int end,
                     const int mics) {
    Row w; /* a copy, which can stay in registers */
    const float *x = spectra_of(s, bin / TILE, 0) + bin % TILE;
    size_t apart = (size_t)s->capacity * TILE;
    vec sum = {0};
    for (int m = 0; m < mics; m++) w[m] = row[m];
    FOR_FRAMES(t, first, end) {
        const float *re = x + t * TILE, *im = re + apart;
        cvec y = cscale(cload_once(re, im), w[0].re);
        for (int m = 1; m < mics; m++)
            y = cfma(w[m], cload_once(re + 2 * m * apart, im + 2 * m * apart), y);
        vec p = cpower(y);
        store(power + t * TILE, p);
        sum += p;
    }
    return sum;
}

/* A row's phase does not show in its power, and without it the row takes less work. */
INLINE void make_first_real(Row w, const int mics) {
    vec power = cpower(w[0]);
    cvec turn = cscale(conjugate(w[0]), 1 / vsqrt(power));
    turn = cchoose(power > 1e-30f, turn, (cvec){splat(1)});
    for (int m = 0; m < mics; m++) w[m] = ctimes(w[m], turn);
}

INLINE void power_step(const State *s, Work *work, int bin, const int mics) {
    Matrix w;
    vec sum[MAX_ORDER];
    int some = frames_in_cache(s);
    FOR_ENTRIES(n, m, mics) {
        const float *entry = s->w + 2 * (n * mics + m) * s->stride + bin;
        w[n][m] = (cvec){load_bins(entry), load_bins(entry + s->stride)};
    }
    for (int n = 0; n < mics; n++) make_first_real(w[n], mics), sum[n] = splat(0);
    for (int row = 0; row < 2 * mics; row++)
        clear_beyond(s, row_of(s, spectra_of(s, bin / TILE, 0), row));
    for (int first = 0; first < s->frames; first += some)
        for (int n = 0; n < mics; n++)
            sum[n] += row_power(s, w[n], bin, row_of(s, work->power, n) + bin % TILE, first,
                                earlier(first + some, s->frames), mics);
    for (int n = 0; n < mics; n++)
        store_bins(s->mean + n * s->stride + bin, over_frames(sum[n]) / (float)s->frames);
}

/* power = |W x|^2, and its mean over frames */
KERNEL16(void, demix_power, (const State *s, Work *work, int tile)) {
    FOR_LANES(lane) WITH_EVERY_ORDER(s->mics, power_step, s, work, tile * TILE + lane)
}

/* As many sources as the registers hold the sums of. */
#define MOST_SETS (LANES > TILE ? 8 : 4)

/* What is being added to the covariances: some frames, for some of the sources. */
typedef struct {
    float *x, *weight, *covariance;
    int first, end;
} Batch;

/* Two entries of `sets` covariances: the parts of x_i x_j^*, or else |x_i|^2 and |x_j|^2. */
INLINE void entries_step(const State *s, Batch batch, int i, int j, const int diagonal,
                         const int sets) {
    cvec sum[MOST_SETS];
    int mics = s->mics;
    size_t apart = (size_t)s->capacity * TILE;
    const float *x_i = row_of(s, batch.x, 2 * i), *x_j = row_of(s, batch.x, 2 * j);
    for (int n = 0; n < sets; n++) sum[n] = CZERO;
    FOR_FRAMES(t, batch.first, batch.end) {
        cvec a = cload_once(x_i + t * TILE, x_i + apart + t * TILE);
        cvec b = cload_once(x_j + t * TILE, x_j + apart + t * TILE);
        cvec z = diagonal ? (cvec){cpower(a), cpower(b)} : ctimes(a, conjugate(b));
        for (int n = 0; n < sets; n++)
            sum[n] = cplus(sum[n], cscale(z, load_once(batch.weight + n * apart + t * TILE)));
    }
    float *re = batch.covariance + (i * mics + (diagonal ? i : j)) * TILE;
    float *im = batch.covariance + (j * mics + (diagonal ? j : i)) * TILE;
    float share = 1.f / s->frames;
    for (int n = 0; n < sets; n++, re += mics * mics * TILE, im += mics * mics * TILE) {
        cvec mean = {load_bins(re), load_bins(im)};
        store_bins(re, mean.re + share * over_frames(sum[n].re));
        store_bins(im, mean.im + share * over_frames(sum[n].im));
    }
}

INLINE void covariances_step(const State *s, Batch batch, const int sets) {
    if (sets > MOST_SETS) return;
    for (int i = 0; i < s->mics; i++) {
        for (int j = i + 1; j < s->mics; j++) entries_step(s, batch, i, j, 0, sets);
        if (i % 2 == 0) entries_step(s, batch, i, i + (i + 1 < s->mics), 1, sets);
    }
}

/* covariance_n = the mean over frames of weight_n x x^H */
KERNEL16(void, weighted_covariances, (const State *s, Work *work, int tile)) {
    int mics = s->mics, frames = s->frames, some = frames_in_cache(s);
    memset(work->covariance, 0, mics * mics * mics * TILE * sizeof(float));
    for (int n = 0; n < mics; n++) clear_beyond(s, row_of(s, work->weight, n));
    for (int first = 0; first < frames; first += some)
        FOR_LANES(lane) for (int n = 0; n < mics; n += MOST_SETS) {
            Batch batch = {spectra_of(s, tile, 0) + lane, row_of(s, work->weight, n) + lane,
                           covariance_in(s, work, n) + lane, first, earlier(first + some, frames)};
            WITH_EVERY_ORDER(earlier(mics - n, MOST_SETS), covariances_step, s, batch)
        }
}
