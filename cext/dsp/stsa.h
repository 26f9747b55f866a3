/* The generalised MMSE-STSA estimator: a chi prior of shape rho on the target's amplitude.
 * Equation numbers are those of Murota et al. Spectra are powers, padded to TILE. */
#ifndef STREAMSEP_STSA_H
#define STREAMSEP_STSA_H

#include "dsp/simd.h"

#define STSA_LEAST_RHO 0.05f
#define STSA_MOST_RHO 4.f
#define STSA_TINY 1e-30f
#define STSA_RANGE 1e-10f /* no power counts as weaker than this beside another */

/* ---- The gain (3) ----
 * With z = xi / (rho + xi) and nu = z gamma, it is sqrt(z (z + 1 / gamma)) times a factor that is
 * smooth, and tends to one as nu grows. The table holds that factor, in rows of equal steps in
 * log rho and in cells of equal steps in nu / (nu + STSA_KNEE). */

#define STSA_ROWS 40
#define STSA_CELLS 128
#define STSA_KNEE 4.f

typedef struct {
    float cell[STSA_CELLS + 2];
} GainRow;

typedef struct {
    GainRow row[STSA_ROWS + 1];
} GainTable;

/* Kummer's function 1F1(a; 1; x). In doubles it lasts to x = 700; the last cell has 508. */
INLINE double stsa_kummer(double a, double x) {
    double sum = 1, term = 1;
    for (int n = 1; term > 1e-10 * sum || n < x; n++) sum += term *= (a + n - 1) * x / n / n;
    return sum;
}

INLINE void stsa_tabulate(GainTable *table) {
    for (int i = 0; i <= STSA_ROWS; i++) {
        double rho = STSA_LEAST_RHO * pow(STSA_MOST_RHO / STSA_LEAST_RHO, (double)i / STSA_ROWS);
        double gammas = tgamma(rho + 0.5) / tgamma(rho);
        float *cell = table->row[i].cell;
        for (int j = 0; j < STSA_CELLS; j++) {
            double nu = STSA_KNEE * j / (STSA_CELLS - j);
            /* Kummer's transformation of (3), whose own series alternate and cancel. */
            cell[j] = gammas * stsa_kummer(rho + 0.5, nu) / stsa_kummer(rho, nu) / sqrt(1 + nu);
        }
        cell[STSA_CELLS] = cell[STSA_CELLS + 1] = 1;
    }
}

typedef struct {
    float rho;
    GainRow row;
} Prior;

INLINE float stsa_held(float rho) { return fminf(fmaxf(rho, STSA_LEAST_RHO), STSA_MOST_RHO); }

INLINE void stsa_choose_prior(Prior *prior, const GainTable *table, float rho) {
    prior->rho = stsa_held(rho);
    float at = STSA_ROWS * logf(prior->rho / STSA_LEAST_RHO) / logf(STSA_MOST_RHO / STSA_LEAST_RHO);
    int i = at < STSA_ROWS - 1 ? (int)at : STSA_ROWS - 1;
    const float *below = table->row[i].cell, *above = table->row[i + 1].cell;
    for (int j = 0; j < STSA_CELLS + 2; j++)
        prior->row.cell[j] = below[j] + (at - i) * (above[j] - below[j]);
}

/* Each cell is fetched together with the next, as the bits of one double. */
INLINE vec stsa_factor(const Prior *prior, vec at) {
    typedef double pairs __attribute__((vector_size(sizeof(vec))));
    ivec j = __builtin_convertvector(at, ivec);
    double p[LANES];
    UNROLLED for (int lane = 0; lane < LANES; lane++)
        memcpy(p + lane, prior->row.cell + (uint32_t)j[lane], sizeof *p);
#if LANES == 8
    vec a = (vec)(pairs){p[0], p[1], p[4], p[5]}, b = (vec)(pairs){p[2], p[3], p[6], p[7]};
#else
    vec a = (vec)(pairs){p[0], p[1]}, b = (vec)(pairs){p[2], p[3]};
#endif
    vec low = alternate(a, b, 0), high = alternate(a, b, 1);
    return low + (at - __builtin_convertvector(j, vec)) * (high - low);
}

/* The gain without its factor, and where in the row that is.
 * The paper's (4) has 1 + xi for rho + xi, which is the posterior mean only at rho = 1. */
INLINE vec stsa_root(const Prior *prior, vec xi, vec gamma, vec *at) {
    vec z = xi / (prior->rho + xi), nu = z * gamma;
    *at = vmin(STSA_CELLS * (nu / (nu + STSA_KNEE)), splat(STSA_CELLS));
    return vsqrt(z) * vsqrt(z + 1 / gamma);
}

/* ---- One frame ---- */

typedef struct {
    float *power; /* observed */
    float *noise;
    float *guess; /* of xi, by a model of the target */
    float *kept;  /* the target's power in the frame before */
    float *gain;  /* at most one */
} Estimate;

/* Noise and guess from the variances that a model gives the two sounds. The noise is its
 * posterior power, so it follows the observation where the model says that noise prevails. */
INLINE void stsa_apportion(const Estimate *e, int f, vec target, vec noise) {
    noise = vmax(noise, STSA_RANGE * target + STSA_TINY);
    vec share = noise / (noise + target);
    store(e->noise + f, share * (share * load(e->power + f) + 1.5f * target));
    store(e->guess + f, target / noise);
}

/* Gains for the bins from `first` to `end`. xi is decision-directed (5), with forgetting `alpha`.
 * If `trust` is positive, xi is that times the geometric mean of this and the guess. Its least
 * value makes the gain in noise alone level off near `floor`, which is calmer than a hard limit. */
INLINE void stsa_estimate(const Estimate *e, const Prior *prior, int first, int end, float alpha,
                          float trust, float floor) {
    float least = floor * floor;
    for (int f = first; f < end; f += LANES) {
        vec power = load(e->power + f), kept = load(e->kept + f);
        vec inverse = 1 / vmax(load(e->noise + f), STSA_RANGE * (power + kept) + STSA_TINY);
        vec gamma = power * inverse + STSA_RANGE;
        vec xi = alpha * kept * inverse + (1 - alpha) * vmax(gamma - 1, splat(0)) + least;
        if (trust > 0) xi = trust * vsqrt(xi * (load(e->guess + f) + least));
        vec at, root = stsa_root(prior, xi, gamma, &at);
        store(e->gain + f, root), store(e->kept + f, at);
    }
    /* As one loop, the chain of divisions and look-ups is too long for its steps to overlap. */
    for (int f = first; f < end; f += LANES) {
        vec gain = vmin(load(e->gain + f) * stsa_factor(prior, load(e->kept + f)), splat(1));
        store(e->gain + f, gain);
        store(e->kept + f, gain * gain * load(e->power + f));
    }
}

/* ---- The shape of the prior ---- */

/* Running moments of the observed and the noise amplitudes: the second in each bin, and the
 * difference of the fourth summed over bins. */
typedef struct {
    float *observed, *noise;
    float fourth, rho;
} Moments;

/* rho from the target's kurtosis (8, 17), with numerator and denominator each summed over the bins.
 * Powers are multiplied by `scale` first. An impossible kurtosis leaves rho as it was. */
INLINE void stsa_follow_shape(Moments *m, const Estimate *e, int bins, float scale, float rate) {
    vec fourth = splat(0), cross = splat(0), squared = splat(0);
    for (int f = 0; f < bins; f += LANES) {
        vec power = load(e->power + f), a = scale * power;
        vec i = scale * vmin(load(e->noise + f), power);
        vec a2 = load(m->observed + f), i2 = load(m->noise + f);
        a2 += rate * (a - a2), i2 += rate * (i - i2);
        store(m->observed + f, a2), store(m->noise + f, i2);
        fourth += a * a - i * i, cross += 4 * i2 * (a2 - i2), squared += (a2 - i2) * (a2 - i2);
    }
    m->fourth += rate * (vsum(fourth) - m->fourth);
    float spread = m->fourth - vsum(cross) - vsum(squared);
    if (spread > STSA_TINY) m->rho = stsa_held(vsum(squared) / spread);
}

#endif
