/* The update of a basis in cepstral-distance NMF (Higuchi and Kameoka).
 *
 * With G = f W the mel spectrum and C the orthonormal cosine transform, the distance
 * |C log G - mu|^2 is bounded about the present G by its slope B, plus the sum of (log G / G0)^2.
 * That bound is tighter than the paper's (8). From there the derivation is the paper's, (16) to
 * (49), and the update is again the root of a quadratic.
 */
#include "dsp/nmf.h"

#define MOST_MELS 64

typedef struct {
    /* A filter is `floor` in every bin, plus its row of `mel`, which is zero outside a span. */
    Bases mel;
    float floor;
    int start[MOST_MELS], end[MOST_MELS]; /* multiples of TILE */
    Bases cosines;                        /* coefficients by filters */
    float *work;                          /* three spectra */
} Cepstra;

/* energy = f spectrum */
INLINE void to_mels(float *energy, const Cepstra *c, const float *spectrum) {
    float everywhere = c->floor * nmf_total(spectrum, c->mel.bins);
    for (int n = 0; n < c->mel.count; n++) {
        vec sum = splat(0);
        for (int f = c->start[n]; f < c->end[n]; f += LANES)
            sum += load(nmf_row(c->mel, n) + f) * load(spectrum + f);
        energy[n] = everywhere + vsum(sum);
    }
}

/* spectrum = f^T weights */
INLINE void from_mels(float *spectrum, const Cepstra *c, const float *weights) {
    vec everywhere = splat(c->floor * nmf_total(weights, c->cosines.bins));
    for (int f = 0; f < c->mel.bins; f += LANES) store(spectrum + f, everywhere);
    for (int n = 0; n < c->mel.count; n++) {
        const float *filter = nmf_row(c->mel, n), weight = weights[n];
        for (int f = c->start[n], end = c->end[n]; f < end; f += LANES)
            store(spectrum + f, load(spectrum + f) + weight * load(filter + f));
    }
}

/* B = -2 C^T (mu - C log G) */
INLINE void find_slope(float *slope, const Cepstra *c, const float *energy, const float *centroid) {
    float logarithm[MOST_MELS] = {0}, error[MOST_MELS];
    for (int n = 0; n < c->mel.count; n++) logarithm[n] = logf(energy[n]);
    nmf_correlate(error, c->cosines, NULL, logarithm);
    for (int m = 0; m < c->cosines.count; m++) error[m] = 2 * (error[m] - centroid[m]);
    nmf_compose(slope, c->cosines, error);
}

/* `above` and `below` are the two halves of the plain Kullback-Leibler rule. The basis is also
 * drawn to `anchor`, as if that had been heard with the activation `hold`. */
KERNEL(void, update_basis, (float *basis, const Cepstra *c, const float *centroid, float weight,
                            const float *above, float below, const float *anchor, float hold)) {
    int bins = c->mel.bins;
    float energy[MOST_MELS], slope[MOST_MELS], part[3][MOST_MELS] = {0};
    to_mels(energy, c, basis);
    find_slope(slope, c, energy, centroid);
    for (int n = 0; n < c->mel.count; n++) {
        part[0][n] = weight / energy[n];
        part[1][n] = part[0][n] * fmaxf(-slope[n], 0);
        part[2][n] = part[0][n] * fmaxf(slope[n], 0);
    }
    for (int i = 0; i < 3; i++) from_mels(c->work + i * bins, c, part[i]);
    for (int f = 0; f < bins; f += LANES) {
        vec w = load(basis + f), a = load(c->work + f);
        vec d = below + hold + a + load(c->work + 2 * bins + f);
        vec b = (w * (load(above + f) + load(c->work + bins + f)) + hold * load(anchor + f)) / d;
        vec root = (b + vsqrt(b * b + 4 * a / d * w * w)) / 2;
        store(basis + f, choose(w > 0, vmax(root, splat(NMF_LEAST)), w));
    }
}
