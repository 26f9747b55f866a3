/* The residual mask: what the filters leave of other sources is taken out of each output, frame by
 * frame, and most of it is given to the sources that it came from. */
#include "dsp/matrix.h"

typedef struct {
    int sources;
    int images;       /* microphones at which each source is rendered; they share one gain */
    int bins;         /* padded */
    int lowest;       /* bin that counts as evidence */
    float strength;   /* how much of the others' power is taken to leak into a source */
    float bonus;      /* of what no filter passes, for a source that is alone in its bin */
    float given_back; /* of what the mask takes from an output */
    float headroom;   /* the most power of an output over the microphone's */
    float keep;       /* of the smoothed powers, from frame to frame */
    float **power;    /* smoothed: each source, then the microphones */
    const float *weight, *solo;    /* for each source; these two and the evidence are as in */
    float evidence[MAX_ORDER + 1]; /* presence.pxd */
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
                      int f, vec *evidence, const int sources) {
    vec power[MAX_ORDER], others[MAX_ORDER], gain[MAX_ORDER], limit[MAX_ORDER], all = {0};
    vec heard = smoothed_power(r, x_re, x_im, sources, f), weighted = {0};
    vec amplitude = choose(lane_numbers() + f < r->lowest, splat(0), vsqrt(heard));
    float shared = 1;
    evidence[sources] += amplitude;
    for (int n = 0; n < sources; n++) all += power[n] = smoothed_power(r, x_re, x_im, n, f);
    for (int n = 0; n < sources; n++) {
        vec share = power[n] / all;
        evidence[n] += amplitude * (share * share) * (share * share);
        /* Filters that cancel close microphones against each other have a large gain, which
         * would come out as soon as one microphone is knocked or unplugged. */
        limit[n] = vsqrt(vmin(r->headroom * heard / power[n], splat(1)));
        weighted += power[n] *= r->weight[n];
        shared -= r->solo[n];
    }
    for (int n = 0; n < sources; n++) {
        others[n] = vmax(weighted - power[n], 1e-6f * weighted);
        gain[n] = power[n] / (power[n] + r->strength * others[n]);
    }
    for (int image = 0; image < r->images; image++) {
        int last = sources * r->images + image;
        cvec mic = cload(x_re[last] + f, x_im[last] + f);
        cvec kept[MAX_ORDER], taken[MAX_ORDER], unclaimed = mic;
        for (int n = 0, c = image; n < sources; n++, c += r->images) {
            cvec x = cscale(cload(x_re[c] + f, x_im[c] + f), limit[n]);
            kept[n] = cscale(x, gain[n]), taken[n] = cminus(x, kept[n]);
            unclaimed = cminus(unclaimed, x);
        }
        for (int n = 0, c = image; n < sources; n++, c += r->images) {
            vec share = power[n] / weighted;
            cvec y = cplus(kept[n], cscale(unclaimed, r->bonus * share * share));
            for (int k = 0; k < sources; k++)
                if (k != n) y = cplus(y, cscale(taken[k], r->given_back * power[n] / others[k]));
            y = cplus(cscale(y, splat(shared)), cscale(mic, splat(r->solo[n])));
            cstore(y_re[c] + f, y_im[c] + f, y);
        }
    }
}

/* x holds the filters' outputs, [source][image], then the microphones; y is [source][image]. */
KERNEL(void, mask_residual, (Residual *r, float **x_re, float **x_im, float **y_re, float **y_im)) {
    vec evidence[MAX_ORDER + 1] = {{0}};
    for (int f = 0; f < r->bins; f += LANES)
        WITH_ORDER(r->sources, mask_step, r, x_re, x_im, y_re, y_im, f, evidence)
    for (int n = 0; n <= r->sources; n++) r->evidence[n] = vsum(evidence[n]);
}
