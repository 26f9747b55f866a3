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

typedef struct {
    Bases shapes;  /* lines by ENTRIES; band b starts at line 2 BAND b */
    Bases entries; /* the same, transposed */
    int bands;
    float floor;
    const float *turn_re, *turn_im; /* to the window's middle */
    float *re, *im;                 /* the frame x, turned, at a mean magnitude of one */
    float *z_re, *z_im;             /* x / Y */
    Bases matrices;                 /* work space: bands by ENTRIES, */
    Bases traces;                   /* and bands by lines */
} Frame;

INLINE void find_covariances(const Frame *frame, const float *lines) {
    nmf_mix(frame->matrices, (Weights){lines, 2 * BAND, 1}, frame->shapes, 0);
}

/* a becomes the inverse of a + floor I, by Gauss-Jordan. The shapes' diagonals are loaded, so no
 * pivot is small. */
INLINE void invert(float *a, float floor) {
    enum { PARTS = BAND / LANES };
    vec row[BAND][PARTS];
    UNROLLED for (int i = 0; i < BAND; i++)
        UNROLLED for (int j = 0; j < PARTS; j++) row[i][j] = load(a + i * BAND + j * LANES);
    UNROLLED for (int p = 0; p < BAND; p++) {
        vec factor[BAND];
        UNROLLED for (int i = 0; i < BAND; i++) {
            vec *part = &row[i][p / LANES];
            factor[i] = splat((*part)[p % LANES]);
            *part = choose(lane_numbers() == p % LANES, splat(i == p), *part);
        }
        UNROLLED for (int j = 0; j < PARTS; j++) {
            row[p][j] /= factor[p] + floor;
            UNROLLED for (int i = 0; i < BAND; i++)
                if (i != p) row[i][j] -= factor[i] * row[p][j];
        }
    }
    UNROLLED for (int i = 0; i < BAND; i++)
        UNROLLED for (int j = 0; j < PARTS; j++) store(a + i * BAND + j * LANES, row[i][j]);
}

/* out = a x, for a symmetric a. */
INLINE void multiply(float *out, const float *a, const float *x) {
    for (int j = 0; j < BAND; j += LANES) {
        vec sum = splat(0);
        UNROLLED for (int i = 0; i < BAND; i++) sum += x[i] * load(a + i * BAND + j);
        store(out + j, sum);
    }
}

/* Finds z, and leaves 1 / Y in the matrices. */
INLINE void solve(const Frame *frame, const float *lines) {
    find_covariances(frame, lines);
    for (int band = 0, f = 0; band < frame->bands; band++, f += BAND) {
        float *y = nmf_row(frame->matrices, band);
        invert(y, frame->floor);
        multiply(frame->z_re + f, y, frame->re + f);
        multiply(frame->z_im + f, y, frame->im + f);
    }
}

/* Fills the matrices with pi z z^H (34). */
INLINE void find_outer_products(const Frame *frame, float nu) {
    for (int band = 0, f = 0; band < frame->bands; band++, f += BAND) {
        const float *re = frame->z_re + f, *im = frame->z_im + f;
        vec fit = splat(0);
        for (int j = 0; j < BAND; j += LANES)
            fit += load(frame->re + f + j) * load(re + j) + load(frame->im + f + j) * load(im + j);
        float weight = (2 * BAND / nu + 1) / (2 * vsum(fit) / nu + 1);
        for (int i = 0; i < BAND; i++)
            for (int j = 0; j < BAND; j += LANES)
                store(nmf_row(frame->matrices, band) + i * BAND + j,
                      weight * (re[i] * load(re + j) + im[i] * load(im + j)));
    }
}

/* For each of `count` lines, the trace of its shape times the matrices. */
INLINE void sum_traces(float *sums, int count, const Frame *frame) {
    nmf_mix(frame->traces, (Weights){frame->matrices.rows, ENTRIES, 1}, frame->entries, 0);
    memset(sums, 0, count * sizeof(float));
    for (int band = 0; band < frame->bands; band++, sums += 2 * BAND)
        for (int u = 0; u < frame->traces.bins; u += LANES) {
            vec trace = load(nmf_row(frame->traces, band) + u);
            store(sums + u, load(sums + u) + vmax(trace, splat(0)));
        }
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

/* One update of the activations (Yoshii et al., 32). `work` is three rows of lines. */
KERNEL(void, update_powers, (float *p, Bases powers, const Frame *frame, float **work, float nu)) {
    float *lines = work[0], *above = work[1], *below = work[2];
    nmf_compose(lines, powers, p);
    solve(frame, lines);
    sum_traces(below, powers.bins, frame);
    find_outer_products(frame, nu);
    sum_traces(above, powers.bins, frame);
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
    solve(frame, lines[sources]);
    for (int s = 0; s < sources; s++) {
        find_covariances(frame, lines[s]);
        for (int band = 0, f = 0; band < frame->bands; band++, f += BAND) {
            multiply(y_re[s] + f, nmf_row(frame->matrices, band), frame->z_re + f);
            multiply(y_im[s] + f, nmf_row(frame->matrices, band), frame->z_im + f);
        }
        for (int f = 0; f < frame->bands * BAND; f += LANES) {
            cvec z = cload(frame->z_re + f, frame->z_im + f);
            cvec floor = cscale(z, frame->floor * load(mask[s] + f));
            cvec y = cscale(cplus(cload(y_re[s] + f, y_im[s] + f), floor), splat(scale));
            cvec back = conjugate(cload(frame->turn_re + f, frame->turn_im + f));
            cstore(y_re[s] + f, y_im[s] + f, ctimes(y, back));
        }
    }
}
