#include "dsp/stsa.h"

KERNEL(void, look_up_gains, (const GainTable *table, float rho, const float *xi, const float *gamma,
                             float *gain, int count)) {
    Prior prior;
    stsa_choose_prior(&prior, table, rho);
    for (int i = 0; i < count; i += LANES) {
        vec at, root = stsa_root(&prior, load(xi + i), load(gamma + i), &at);
        store(gain + i, root * stsa_factor(&prior, at));
    }
}

/* `e` starts at the first frame of power and gain, and moves on. */
KERNEL(void, estimate_frames, (const GainTable *table, float rho, Estimate e, const float *target,
                               const float *noise, int frames, int bins, float alpha,
                               float floor)) {
    Prior prior;
    stsa_choose_prior(&prior, table, rho);
    for (int t = 0; t < frames; t++) {
        for (int f = 0; f < bins; f += LANES)
            stsa_apportion(&e, f, load(target + f), load(noise + f));
        stsa_estimate(&e, &prior, 0, bins, alpha, 1, floor);
        e.power += bins, e.gain += bins, target += bins, noise += bins;
    }
}
