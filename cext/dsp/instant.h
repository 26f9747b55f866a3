/* A short filter that changes with every hop. instant.pyx says what it is for. */
#include "dsp/simd.h"

#define STRIDE (4 * LANES)

/* power[k] = the bins' power under a triangle from point k - 1 to k + 1, `step` points to a bin. */
KERNEL(void, coarse_power,
       (const float *re, const float *im, int bins, float step, float *power, int points)) {
    memset(power, 0, (points + 1) * sizeof(float));
    for (int k = 0, f = 0; f < bins; k++) {
        float all = 0, upper = 0;
        for (; f < bins && f * step < k + 1; f++) {
            float own = re[f] * re[f] + im[f] * im[f];
            all += own, upper += own * (f * step - k);
        }
        power[k] += all - upper, power[k + 1] += upper;
    }
}

/* kept becomes the log of the amplitude gain from heard to it; zero where nothing was heard. */
KERNEL(void, log_gains, (float *kept, const float *heard, int points)) {
    for (int k = 0; k < points; k += LANES) {
        vec gain = (load(kept + k) + 1e-30f) / (load(heard + k) + 1e-30f);
        store(kept + k, vlog(vmax(gain, splat(1e-6f))) / 2);
    }
}

/* The filter of least delay with this real cepstrum, by n h[n] = sum of 2 k c[k] h[n - k]
 * (Oppenheim and Schafer). The cepstrum has `count` values and is overwritten; h needs room for
 * twice that. */
KERNEL(void, minimum_phase, (float *cepstrum, float *h, int count)) {
    int half = count / 2;
    memset(h, 0, 2 * count * sizeof(float));
    h[0] = expf(cepstrum[0]);
    for (int k = 1; k <= half; k++) cepstrum[k] *= k < half ? 2 * k : k;
    for (int n = 0; n < count; n++) {
        float tap = h[n] /= n ? n : 1;
        for (int k = 1; k <= half; k += LANES)
            store(h + n + k, load(h + n + k) + tap * load(cepstrum + k));
    }
}

/* `count` samples of x through filters that fade from `before` to `after` over a hop, of which
 * `done` samples are past. It reads `taps` samples before x, and both reads and writes up to STRIDE
 * beyond `count`. */
KERNEL(void, filter_fading, (const float *x, float *y, int count, const float *before,
                             const float *after, int taps, int done, int hop)) {
    for (int i = 0; i < count; i += STRIDE) {
        vec old[4] = {{0}}, new[4] = {{0}};
        for (int tap = 0; tap < taps; tap++)
            UNROLLED for (int k = 0; k < 4; k++) {
                vec heard = load(x + i + k * LANES - tap);
                old[k] += before[tap] * heard, new[k] += after[tap] * heard;
            }
        UNROLLED for (int k = 0; k < 4; k++) {
            vec since = __builtin_convertvector(lane_numbers() + done + i + k * LANES + 1, vec);
            store(y + i + k * LANES, old[k] + since / (float)hop * (new[k] - old[k]));
        }
    }
}
