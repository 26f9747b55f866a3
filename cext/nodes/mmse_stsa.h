/* The steps of the mmse-stsa node for one frame. Each channel, or ear, has a state of its own. */
#include "nodes/mmse_stsa_guided.h"
#include "nodes/mmse_stsa_state.h"
#include "nodes/mmse_stsa_unguided.h"

#define SILENT_POWER 1e-22f /* a bin's mean, below which a frame is ignored */
#define START_S 0.064f
#define STRETCH_S 1.5f
#define SMOOTH_S 0.06f
#define LEVEL_S 2.f
#define HABIT_S 3.f
#define COLOUR_S 4.f

/* The same for a mean that is plain while it is younger than its memory. */
INLINE float young_rate_of(const Ear *ear, const Rules *r, float seconds) {
    return fmaxf(rate_of(r, seconds), r->hop_s / ear->age_s);
}

INLINE void hear_port(Ear *ear, const Rules *r) {
    float rate = rate_of(r, r->port_smoothing_s);
    for (int f = 0; f < r->bins; f += LANES) {
        vec now = r->port_gain * cpower(cload(ear->port_re + f, ear->port_im + f));
        store(ear->port + f, load(ear->port + f) + rate * (now - load(ear->port + f)));
    }
}

INLINE void follow_level(Ear *ear, const Rules *r) {
    vec sum = splat(0);
    for (int f = 0; f < r->bins; f += LANES) sum += vsqrt(load(ear->estimate.power + f));
    ear->log_level += young_rate_of(ear, r, LEVEL_S) * (logf(vsum(sum)) - ear->log_level);
    ear->level = fmaxf(1.2f * expf(ear->log_level), 0.15f * vsum(sum));
}

INLINE void track_noise(Ear *ear, const Rules *r) {
    const float *power = ear->estimate.power;
    if (ear->age_s <= START_S + r->overlap * r->hop_s / 2)
        tracker_start(&ear->tracker, power, r->bins, 2 * r->hop_s / (ear->age_s + r->hop_s));
    else if (!r->freeze)
        tracker_follow(&ear->tracker, power, r->bins, young_rate_of(ear, r, r->adapt_s / 10),
                       rate_of(r, SMOOTH_S));
    if ((ear->stretch_s += r->hop_s) < STRETCH_S) return;
    ear->stretch_s = 0;
    tracker_next_stretch(&ear->tracker, r->bins);
    range_next_stretch(&ear->range);
}

/* In the bases' band, the noise is what the taught ones do not explain. It counts for less in bins
 * that the target has lately ruled, and for little in a clean signal. Beside a guide, this is only
 * a vote. */
INLINE void weigh_models(Ear *ear, const Rules *r) {
    const Tuning *t = &r->tuning;
    float rate = young_rate_of(ear, r, LEVEL_S), scale = 1 / (ear->level * ear->level);
    for (int f = 0; f < r->covered; f += LANES) {
        vec target = load(ear->nmf.target + f), rest = load(ear->nmf.rest + f);
        target *= target, rest *= rest;
        vec share = rest / (rest + target + STSA_TINY);
        vec power = scale * load(ear->estimate.power + f);
        vec target_mean = load(ear->target_mean + f), rest_mean = load(ear->rest_mean + f);
        vec usual = (rest_mean + STSA_TINY) / (rest_mean + target_mean + STSA_TINY);
        vec noise = (1 - 0.95f * ear->clean) * rest + known_noise(ear, f, t->steady_weight);
        noise *= r->strength * t->noise_scale * vsqrt(vsqrt(usual));
        if (!r->guided)
            stsa_apportion(&ear->estimate, f, target, noise);
        else if (f < r->guided)
            hear_vote(ear, r, f, target, noise);
        target_mean += rate * (power * (1 - share) * (1 - share) - target_mean);
        rest_mean += rate * (power * share * share - rest_mean);
        store(ear->target_mean + f, target_mean), store(ear->rest_mean + f, rest_mean);
    }
}

INLINE void choose_prior(Prior *prior, Ear *ear, const Rules *r) {
    if (!r->freeze)
        stsa_follow_shape(&ear->moments, &ear->estimate, r->bins, 1 / (ear->level * ear->level),
                          rate_of(r, r->tuning.shape_s));
    stsa_choose_prior(prior, r->table, ear->rho_factor * (r->rho > 0 ? r->rho : ear->moments.rho));
    ear->rho = prior->rho;
}

/* The arrays must be zero. */
KERNEL(void, start_ear, (Ear *ear, const Rules *r)) {
    if (r->covered) snmf_start(&ear->nmf);
    ear->moments.rho = ear->rho = 1;
    ear->moments.fourth = ear->nmf.total = ear->log_level = ear->age_s = ear->stretch_s = 0;
    ear->range = (Range){{0}};
    ear->heard = ear->removed = ear->syllable = ear->clean = ear->sounding = 0;
}

KERNEL(void, begin_frame, (Ear *ear, const Rules *r)) {
    const Tuning *t = &r->tuning;
    float *power = ear->estimate.power;
    for (int f = 0; f < r->bins; f += LANES)
        store(power + f, cpower(cload(ear->x_re + f, ear->x_im + f)));
    if (ear->port_re) hear_port(ear, r);
    if (nmf_total(power, r->bins) < SILENT_POWER * r->bins) {
        ear->sounding = 0, ear->range = (Range){{0}};
        return;
    }
    ear->sounding += ear->sounding <= r->overlap;
    ear->age_s += r->hop_s;
    follow_level(ear, r);
    track_noise(ear, r);
    if (!r->guided) judge_cleanness(ear, r);
    Fitting fit = {r->selectivity * (1 - 0.6f * ear->clean), t->inertia, t->steady_pull,
                   t->fresh_target, t->fresh_rest, r->monophony};
    if (r->covered) snmf_begin_frame(&ear->nmf, &fit, power, ear->tracker.noise);
}

KERNEL(void, refine_fit, (Ear *ear)) {
    if (ear->sounding) snmf_refine(&ear->nmf);
}

KERNEL(void, find_gains, (Ear *ear, const Rules *r)) {
    const Estimate *e = &ear->estimate;
    Prior prior;
    if (!ear->sounding) return;
    if (r->covered) snmf_end_frame(&ear->nmf), weigh_models(ear, r);
    if (r->guided) follow_guide(ear, r);
    for (int f = r->covered; f < r->bins && !r->guided; f += LANES)
        store(e->noise + f, r->strength * known_noise(ear, f, BARE_MARGIN * r->tracked));
    choose_prior(&prior, ear, r);
    int modelled = r->guided ? r->guided : r->covered;
    float alpha = 1 - rate_of(r, r->smoothing_s * (r->guided ? GUIDED_SLOWNESS : 1));
    stsa_estimate(e, &prior, 0, modelled, alpha, r->guided ? 1 : r->tuning.trust, r->floor);
    alpha = 1 - rate_of(r, r->smoothing_s * (r->tracked ? BARE_SLOWNESS : 1));
    stsa_estimate(e, &prior, modelled, r->bins, alpha, 0, r->floor);
    /* A clean recording keeps even its rumble and the thumps of its plosives. */
    float clean = r->guided ? needs_no_cleaning(ear, r) : ear->clean;
    for (int f = 0; f < r->rumble; f++) e->gain[f] += clean * (1 - e->gain[f]);
}

/* The common gain keeps as much power, over all ears, as their own gains would. */
KERNEL(void, apply_gains, (Ear *ears, int count, const Rules *r)) {
    for (int f = 0; f < r->bins; f += LANES) {
        vec kept = splat(0), heard = splat(STSA_TINY);
        for (const Ear *ear = ears; ear < ears + count; ear++) {
            vec gain = load(ear->estimate.gain + f), power = load(ear->estimate.power + f);
            kept += gain * gain * power, heard += power;
        }
        vec common = vsqrt(kept / heard);
        for (const Ear *ear = ears; ear < ears + count; ear++) {
            vec gain = r->link * common + (1 - r->link) * load(ear->estimate.gain + f);
            gain = vmax(gain, splat(r->strength > 0 ? r->floor : 1));
            cvec x = cload(ear->x_re + f, ear->x_im + f);
            cstore(ear->y_re + f, ear->y_im + f, cscale(x, r->removed ? 1 - gain : gain));
        }
    }
}

/* Each side learns from the frames that are most nearly its own. */
KERNEL(void, learn_from_frame, (Ear *ear, const Rules *r)) {
    const Tuning *t = &r->tuning;
    Snmf *nmf = &ear->nmf;
    if (!r->covered || !ear->sounding || r->freeze) return;
    float weight = r->hop_s / ear->level, share = fminf(nmf->rest_share, 1);
    snmf_learn_habits(nmf, rate_of(r, HABIT_S));
    float noisy = powf(share, t->caution + 5 * ear->clean);
    float pure = powf((1 - share) * snmf_match(nmf), t->colour_caution);
    snmf_renew(nmf, rate_of(r, HABIT_S), weight, t->renewal * nmf->free * r->hop_s / r->adapt_s);
    snmf_learn_rest(nmf, 1 - rate_of(r, r->adapt_s), weight * noisy, t->rest_anchor);
    snmf_learn_colour(nmf, 1 - rate_of(r, COLOUR_S), weight * pure, t->colour_anchor,
                      r->deformation);
    snmf_deform(nmf);
}
