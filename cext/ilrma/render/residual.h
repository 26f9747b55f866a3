/* The residual mask: what the filters leave of other sources is taken out of each output, frame by
 * frame, and most of it is given to the sources that it came from. */
#include "dsp/matrix.h"

typedef struct {
    int sources;
    int images;       /* microphones at which each source is rendered; they share one gain */
    int own;          /* each source has a microphone of its own */
    int bins;         /* padded */
    int lowest;       /* bin above rumble, which is no evidence, and comes only from the filters */
    float strength;   /* the user's; times `leak`, it is how much of the others' power */
    float leak;       /* and of their echo is taken to leak into a source */
    float bonus;      /* of what no filter passes, for a source that is alone in its bin */
    float given_back; /* of what the mask takes from an output */
    float headroom;   /* the most power of an output over the microphone's */
    float trust;      /* the share of all this in an output; the rest is plain microphone */
    float keep;       /* of the smoothed powers, from frame to frame */
    float linger;     /* and of the echoes */
    float **power;    /* smoothed: each source, then the microphones */
    float **echo;     /* for each source: the others' power, smoothed more slowly */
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

/* Filters that cancel close microphones against each other have a large gain, which would come out
 * as soon as one microphone is knocked or unplugged. */
INLINE vec limiting_gain(const Residual *r, vec power, vec heard) {
    return vsqrt(vmin(r->headroom * heard / power, splat(1)));
}

INLINE void mask_step(const Residual *r, float **x_re, float **x_im, float **y_re, float **y_im,
                      int f, vec *evidence, const int sources) {
    vec power[MAX_ORDER], others[MAX_ORDER], gain[MAX_ORDER], limit[MAX_ORDER], all = {0};
    vec heard = smoothed_power(r, x_re, x_im, sources, f), weighted = {0};
    ivec rumble = lane_numbers() + f < r->lowest;
    vec amplitude = choose(rumble, splat(0), vsqrt(heard));
    vec bonus = choose(rumble, splat(0), splat(r->bonus));
    float shared = 1, untouched = (1 - r->trust) / sources;
    evidence[sources] += amplitude;
    for (int n = 0; n < sources; n++) all += power[n] = smoothed_power(r, x_re, x_im, n, f);
    for (int n = 0; n < sources; n++) {
        vec share = power[n] / all;
        evidence[n] += amplitude * (share * share) * (share * share);
        limit[n] = limiting_gain(r, power[n], heard);
        weighted += power[n] *= r->weight[n];
        shared -= r->solo[n];
    }
    for (int n = 0; n < sources; n++) {
        others[n] = vmax(weighted - power[n], 1e-6f * weighted);
        /* What leaks is partly reverberation, which outlasts the others' own outputs. */
        vec echo = others[n] + r->linger * (load(r->echo[n] + f) - others[n]);
        store(r->echo[n] + f, echo);
        gain[n] = power[n] / (power[n] + r->strength * r->leak * (others[n] + echo));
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
            cvec y = cplus(kept[n], cscale(unclaimed, bonus * share * share));
            for (int k = 0; k < sources; k++)
                if (k != n) y = cplus(y, cscale(taken[k], r->given_back * power[n] / others[k]));
            cvec alone = cscale(cchoose(rumble, y, mic), splat(r->solo[n]));
            y = cplus(cscale(y, splat(shared)), alone);
            y = cplus(cscale(y, splat(r->trust)), cscale(mic, splat(untouched)));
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

/* For sources that each have their own microphone. Levels at different microphones cannot be
 * compared, so there is no mask: only the limit and the trust apply. */
KERNEL(void, limit_outputs, (Residual *r, float **x_re, float **x_im, float **y_re, float **y_im)) {
    for (int n = 0, m = r->sources; n < r->sources; n++, m++)
        for (int f = 0; f < r->bins; f += LANES) {
            vec power = smoothed_power(r, x_re, x_im, n, f);
            vec gain = r->trust * limiting_gain(r, power, smoothed_power(r, x_re, x_im, m, f));
            cvec mic = cscale(cload(x_re[m] + f, x_im[m] + f), splat(1 - r->trust));
            cvec y = cscale(cload(x_re[n] + f, x_im[n] + f), gain);
            cstore(y_re[n] + f, y_im[n] + f, cplus(y, mic));
        }
}
