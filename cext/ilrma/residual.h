/* The residual mask: what the filters leave of other sources is taken out of each output, frame by
 * frame, and most of it is given to the sources that it came from. */
#include "dsp/matrix.h"

#define GIVEN_BACK 0.6f /* of what the mask takes from an output */
#define HEADROOM 2.0f   /* the most power of an output over the microphone's */

typedef struct {
    int sources;
    int images;     /* microphones at which each source is rendered; they share one gain */
    int bins;       /* padded */
    float strength; /* how much of the others' power is taken to leak into a source */
    float bonus;    /* of what no filter passes, for a source that is alone in its bin */
    float keep;     /* of the smoothed powers, from frame to frame */
    float **power;  /* smoothed: each source, then the microphones */
} Residual;

INLINE vec smoothed_power(const Residual *r, float **re, float **im, int n, int f) {
    vec now = splat(1e-30f);
    for (int c = n * r->images; c < (n + 1) * r->images; c++)
        now += cpower(cload(re[c] + f, im[c] + f));
    vec power = now + r->keep * (load(r->power[n] + f) - now);
    store(r->power[n] + f, power);
    return power;
}

INLINE void mask_step(const Residual *r, float **x_re, float **x_im, float **y_re, float **y_im,
                      int f, const int sources) {
    vec power[MAX_ORDER], others[MAX_ORDER], gain[MAX_ORDER], limit[MAX_ORDER], all = {0};
    vec most = HEADROOM * smoothed_power(r, x_re, x_im, sources, f);
    for (int n = 0; n < sources; n++) all += power[n] = smoothed_power(r, x_re, x_im, n, f);
    for (int n = 0; n < sources; n++) {
        others[n] = vmax(all - power[n], 1e-6f * all);
        gain[n] = power[n] / (power[n] + r->strength * others[n]);
        /* Filters that cancel close microphones against each other have a large gain, which
         * would come out as soon as one microphone is knocked or unplugged. */
        limit[n] = vsqrt(vmin(most / power[n], splat(1)));
    }
    for (int image = 0; image < r->images; image++) {
        int mic = sources * r->images + image;
        cvec kept[MAX_ORDER], taken[MAX_ORDER], unclaimed = cload(x_re[mic] + f, x_im[mic] + f);
        for (int n = 0, c = image; n < sources; n++, c += r->images) {
            cvec x = cscale(cload(x_re[c] + f, x_im[c] + f), limit[n]);
            kept[n] = cscale(x, gain[n]), taken[n] = cminus(x, kept[n]);
            unclaimed = cminus(unclaimed, x);
        }
        for (int n = 0, c = image; n < sources; n++, c += r->images) {
            vec share = power[n] / all;
            cvec y = cplus(kept[n], cscale(unclaimed, r->bonus * share * share));
            for (int k = 0; k < sources; k++)
                if (k != n) y = cplus(y, cscale(taken[k], GIVEN_BACK * power[n] / others[k]));
            cstore(y_re[c] + f, y_im[c] + f, y);
        }
    }
}

/* x holds the filters' outputs, [source][image], then the microphones; y is [source][image]. */
KERNEL(void, mask_residual,
       (const Residual *r, float **x_re, float **x_im, float **y_re, float **y_im)) {
    for (int f = 0; f < r->bins; f += LANES)
        WITH_ORDER(r->sources, mask_step, r, x_re, x_im, y_re, y_im, f)
}
