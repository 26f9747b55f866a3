/* A short filter that changes with every hop. instant.pyx says what it is for. */
#include "dsp/simd.h"

#define STRIDE (4 * LANES)

KERNEL(void, find_powers, (const float *re, const float *im, float *power, int bins)) {
    for (int f = 0; f < bins; f += LANES) store(power + f, cpower(cload(re + f, im + f)));
}

/* gains[k] = the log of the amplitude gain from `heard` to `kept`; zero where nothing was heard. It
 * counts the bins under a triangle from point k - 1 to k + 1, with `step` points to a bin. Both
 * powers are zero behind their last bin, for a triangle and a vector. */
KERNEL(void, log_gains,
       (const float *heard, const float *kept, float step, float *gains, int points)) {
    vec lanes = step * __builtin_convertvector(lane_numbers(), vec);
    float spacing = 1 / step;
    for (int k = 0; k < points; k++) {
        vec from = {0}, to = {0};
        int first = k ? (int)((k - 1) * spacing) + 1 : 0;
        for (int f = first; f < (k + 1) * spacing; f += LANES) {
            vec away = lanes + (f * step - k), share = vmax(1 - vmax(away, -away), splat(0));
            from += share * load(heard + f), to += share * load(kept + f);
        }
        gains[k] = (vsum(to) + 1e-30f) / (vsum(from) + 1e-30f);
    }
    for (int k = 0; k < points; k += LANES)
        store(gains + k, vlog(vmax(load(gains + k), splat(1e-6f))) / 2);
}

/* The filter of least delay with this real cepstrum, by n h[n] = sum of 2 k c[k] h[n - k]
 * (Oppenheim and Schafer), a vector of taps at a time. The cepstrum has `count` values, with TILE
 * zeros before them, and is overwritten. */
KERNEL(void, minimum_phase, (float *cepstrum, float *h, int count)) {
    int half = count / 2;
    float first = expf(cepstrum[0]);
    for (int k = 0; k <= half; k++) cepstrum[k] *= k < half ? 2 * k : k;
    memset(cepstrum + half + 1, 0, (half - 1) * sizeof(float));
    for (int n = 0; n < count; n += LANES) {
        vec parts[LANES] = {{0}};
        for (int m = n > half ? n - half : 0; m < n; m += LANES)
            UNROLLED for (int j = 0; j < LANES; j++)
                parts[j] += h[m + j] * load(cepstrum + n - m - j);
        vec sum = {n ? 0 : first};
        UNROLLED for (int j = 0; j < LANES; j++) sum += parts[j];
        vec inverse = 1 / vmax(__builtin_convertvector(lane_numbers() + n, vec), splat(1));
        vec taps = sum * inverse;
        UNROLLED for (int j = 0; j < LANES - 1; j++)
            taps += taps[j] * (inverse * load(cepstrum - j));
        store(h + n, taps);
    }
}

/* `count` samples of x through filters that fade from `before` to `after` over a hop, of which
 * `done` samples are past. `taps` is a multiple of STRIDE. It reads so many samples before x, and
 * both reads and writes up to STRIDE beyond `count`. */
KERNEL(void, filter_fading, (const float *x, float *y, int count, const float *before,
                             const float *after, int taps, int done, int hop)) {
    for (int i = 0; i < count; i += STRIDE) {
        vec old[4] = {{0}}, new[4] = {{0}};
        /* Taps that lie a vector apart need the same four vectors of x, but for one. */
        for (int first = 0; first < LANES; first++) {
            const float *from = x + i - first;
            vec heard[4] = {{0}, load(from + LANES), load(from + 2 * LANES), load(from + 3 * LANES)};
            for (int tap = first; tap < taps; tap += STRIDE)
                UNROLLED for (int j = 0; j < 4; j++) {
                    int at = tap + j * LANES;
                    heard[-j & 3] = load(x + i - at);
                    UNROLLED for (int k = 0; k < 4; k++) {
                        old[k] += before[at] * heard[(k - j) & 3];
                        new[k] += after[at] * heard[(k - j) & 3];
                    }
                }
        }
        UNROLLED for (int k = 0; k < 4; k++) {
            vec since = __builtin_convertvector(lane_numbers() + done + i + k * LANES + 1, vec);
            store(y + i + k * LANES, old[k] + since / (float)hop * (new[k] - old[k]));
        }
    }
}
