/* Student-t PSDTF in bands of BAND bins, with the covariances of steady sounds.
 *
 * A basis is a spectrum of lines, two to a bin. Seen through the window, each line near a band
 * gives it one fixed covariance, a row of `shapes`; with phase counted from the window's middle,
 * these are real. So the covariance of a band is its lines composed with the shapes, and the
 * traces of the update are the lines' correlations with them.
 */
#include "dsp/nmf.h"

#define BAND TILE
#define ENTRIES (BAND * BAND)
#define MOST_SHAPES 64

typedef struct {
    Bases shapes; /* band b starts at line 2 BAND b */
    int bands;
    float floor;
    const float *turn_re, *turn_im; /* to the window's middle */
    float *re, *im;                 /* the frame, turned, at a mean magnitude of one */
} Frame;

typedef struct {
    float inverse[ENTRIES], re[BAND], im[BAND]; /* 1 / Y, and z = x / Y */
} Solution;

INLINE void band_covariance(float *c, const Frame *frame, const float *lines, int band) {
    Bases shapes = {frame->shapes.rows, frame->shapes.count, ENTRIES, ENTRIES};
    nmf_compose(c, shapes, lines + 2 * BAND * band);
}

/* Gauss-Jordan. The shapes' diagonals are loaded, so no pivot is small. */
INLINE void invert(float *a) {
    for (int p = 0; p < BAND; p++) {
        float *pivot = a + p * BAND, scale = 1 / pivot[p];
        for (int j = 0; j < BAND; j += LANES) {
            ivec own = lane_numbers() + j == p;
            store(pivot + j, choose(own, splat(1), load(pivot + j)) * scale);
        }
        UNROLLED for (int i = 0; i < BAND; i++) {
            float *row = a + i * BAND, factor = row[p];
            if (i == p) continue;
            for (int j = 0; j < BAND; j += LANES) {
                ivec own = lane_numbers() + j == p;
                store(row + j, choose(own, splat(0), load(row + j)) - factor * load(pivot + j));
            }
        }
    }
}

/* out = a x, for a symmetric a. */
INLINE void multiply(float *out, const float *a, const float *x) {
    for (int j = 0; j < BAND; j += LANES) {
        vec sum = splat(0);
        UNROLLED for (int i = 0; i < BAND; i++) sum += x[i] * load(a + i * BAND + j);
        store(out + j, sum);
    }
}

INLINE void solve_band(Solution *s, const Frame *frame, const float *lines, int band) {
    band_covariance(s->inverse, frame, lines, band);
    for (int i = 0; i < BAND; i++) s->inverse[i * BAND + i] += frame->floor;
    invert(s->inverse);
    multiply(s->re, s->inverse, frame->re + band * BAND);
    multiply(s->im, s->inverse, frame->im + band * BAND);
}

INLINE void add_traces(float *to, const Frame *frame, const float *matrix, int band) {
    float trace[MOST_SHAPES];
    Bases shapes = {frame->shapes.rows, frame->shapes.count, ENTRIES, ENTRIES};
    nmf_correlate(trace, shapes, NULL, matrix);
    for (int u = 0; u < shapes.count; u++) to[2 * BAND * band + u] += fmaxf(trace[u], 0);
}

/* Takes the frame in, and sets its floor to this share of its mean power. */
KERNEL(void, take_frame, (Frame *frame, const float *re, const float *im, float scale, float floor)) {
    vec power = splat(0);
    for (int f = 0; f < frame->bands * BAND; f += LANES) {
        cvec turn = cload(frame->turn_re + f, frame->turn_im + f);
        cvec x = ctimes(cscale(cload(re + f, im + f), splat(scale)), turn);
        cstore(frame->re + f, frame->im + f, x);
        power += cpower(x);
    }
    frame->floor = floor * vsum(power) / (frame->bands * BAND);
}

/* One update of the activations (Yoshii et al., 32 and 34). `work` is three rows of lines. */
KERNEL(void, refine, (float *p, Bases powers, const Frame *frame, float **work, float nu)) {
    float *lines = work[0], *above = work[1], *below = work[2];
    nmf_compose(lines, powers, p);
    memset(above, 0, powers.bins * sizeof(float));
    memset(below, 0, powers.bins * sizeof(float));
    for (int band = 0; band < frame->bands; band++) {
        Solution s;
        float fit = 0, outer[ENTRIES];
        solve_band(&s, frame, lines, band);
        for (int i = 0, f = band * BAND; i < BAND; i++, f++)
            fit += frame->re[f] * s.re[i] + frame->im[f] * s.im[i];
        float weight = (2 * BAND / nu + 1) / (2 * fit / nu + 1);
        for (int i = 0; i < BAND; i++)
            for (int j = 0; j < BAND; j++)
                outer[i * BAND + j] = weight * (s.re[i] * s.re[j] + s.im[i] * s.im[j]);
        add_traces(above, frame, outer, band);
        add_traces(below, frame, s.inverse, band);
    }
    nmf_t_update(p, powers, above, below);
}

/* lines[s] for each source s, and their sum in the row after them. */
KERNEL(void, find_lines, (float **lines, Bases w, const float *h, const int *first, int sources)) {
    memset(lines[sources], 0, w.bins * sizeof(float));
    for (int s = 0; s < sources; s++) {
        nmf_compose(lines[s], nmf_some(w, first[s], first[s + 1] - first[s]), h + first[s]);
        for (int u = 0; u < w.bins; u += LANES) {
            vec power = load(lines[s] + u) * load(lines[s] + u);
            store(lines[s] + u, power);
            store(lines[sources] + u, load(lines[sources] + u) + power);
        }
    }
}

/* The Wiener filter (16), y = Y_s z. What the floor explains, floor z, is shared out by the masks,
 * so the sources sum to the input. */
KERNEL(void, filter_bands, (float **y_re, float **y_im, const Frame *frame, float **lines,
                            float **mask, int sources, float scale)) {
    for (int band = 0; band < frame->bands; band++) {
        Solution z;
        float c[ENTRIES], re[BAND], im[BAND];
        solve_band(&z, frame, lines[sources], band);
        for (int s = 0; s < sources; s++) {
            band_covariance(c, frame, lines[s], band);
            for (int i = 0; i < BAND; i++) c[i * BAND + i] += frame->floor * mask[s][band * BAND + i];
            multiply(re, c, z.re), multiply(im, c, z.im);
            for (int i = 0, f = band * BAND; i < BAND; i += LANES, f += LANES) {
                cvec back = conjugate(cload(frame->turn_re + f, frame->turn_im + f));
                cvec y = cscale(cload(re + i, im + i), splat(scale));
                cstore(y_re[s] + f, y_im[s] + f, ctimes(y, back));
            }
        }
    }
}
