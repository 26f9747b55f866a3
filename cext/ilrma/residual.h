/* The residual mask: what the filters leave of other sources is taken out of each output, frame by
 * frame, and given to the sources it most likely came from. */
#include "dsp/matrix.h"

typedef struct {
    int sources;
    int images;     /* microphones at which each source is rendered; they share one gain */
    int bins;       /* padded */
    float strength; /* how much of the others' power is taken to leak into a source */
    float keep;     /* of the smoothed powers, from frame to frame */
    float **power;  /* smoothed: each source, then the microphones */
    float k[6];
} Residual;

/* x holds the filters' outputs, [source][image], then the microphones; y is [source][image]. */
KERNEL(void, mask_residual,
       (const Residual *r, float **x_re, float **x_im, float **y_re, float **y_im)) {
    int sources = r->sources, images = r->images;
    for (int f = 0; f < r->bins; f += LANES) {
        vec power[MAX_ORDER + 1], now[MAX_ORDER + 1], gain[MAX_ORDER], all = {0};
        for (int n = 0; n <= sources; n++) {
            now[n] = splat(1e-30f);
            for (int c = n * images; c < (n + 1) * images; c++)
                now[n] += cpower(cload(x_re[c] + f, x_im[c] + f));
            power[n] = now[n] + r->keep * (load(r->power[n] + f) - now[n]);
            store(r->power[n] + f, power[n]);
            if (n < sources) all += power[n];
        }
        vec others[MAX_ORDER], limit[MAX_ORDER];
        for (int n = 0; n < sources; n++) {
            others[n] = vmax(all - power[n], 1e-6f * all);
            gain[n] = power[n] / (power[n] + r->strength * others[n]);
            limit[n] = vsqrt(vmin(r->k[0] * power[sources] / power[n], splat(1)));
        }
        for (int image = 0; image < images; image++) {
            int c = sources * images + image;
            cvec kept[MAX_ORDER], moved[MAX_ORDER], rest = cload(x_re[c] + f, x_im[c] + f);
            for (int n = 0; n < sources; n++) {
                cvec y = cscale(cload(x_re[n * images + image] + f, x_im[n * images + image] + f), limit[n]);
                kept[n] = cscale(y, gain[n]), moved[n] = cminus(y, kept[n]);
                rest = cminus(rest, y);
            }
            for (int n = 0; n < sources; n++) {
                cvec y = kept[n];
                vec share = power[n] / all, sure = share;
                for (int i = 0; i < r->k[3]; i++) sure *= share;
                for (int k = 0; k < sources; k++)
                    if (k != n) y = cplus(y, cscale(moved[k], (r->k[1] + r->k[4] * share) * power[n] / others[k]));
                y = cplus(y, cscale(rest, r->k[2] * sure));
                cstore(y_re[n * images + image] + f, y_im[n * images + image] + f, y);
            }
        }
    }
}
