/* Follows the pitch of several voices at once, each of which plays one note at a time, or rests.
 *
 * A voice is a hidden Markov chain over cells: a template for each pitch on a fine grid, and last an
 * empty one, for a rest. The voices are judged together, by how much of a frame their templates
 * leave unexplained, so that a note which one of them accounts for does not tempt another.
 */
#ifndef STREAMSEP_FOLLOWER_H
#define STREAMSEP_FOLLOWER_H

#include "dsp/nmf.h"

#define CANDIDATES 12 /* cells of each voice that a frame considers, its rest among them */
#define BEAM 32       /* chords that outlive each voice's turn */
#define MOST_VOICES 80
#define GLIDE 4 /* cells that a held note may move in a frame */
#define NEAR 2  /* cells within which a note supports a basis */

#define LEAST_UNEXPLAINED 0.02f
#define MOST_OVERLAP 0.95f
#define LATITUDE 2.2f /* the best chord's plausibility; any above one is full support */

/* streamsep/learn/pitches.py explains each. */
typedef struct {
    float evidence, stay, release, cushion, doubt;
    int smoothing;
} Following;

typedef struct {
    int cell;
    float match, log_prior;
} Candidate;

/* One candidate for each voice so far. */
typedef struct {
    float score, explained, log_prior;
    unsigned char choice[MOST_VOICES];
} Chord;

typedef struct {
    Following rules;
    Bases templates; /* of unit length, like the contrast */
    int lowest;      /* bins below this are ignored */
    int voices;
    const int *first; /* voice v has the cells from first[v] to first[v + 1] */
    /* For each cell. */
    const float *prior;
    const float *toll;        /* taken off its log-probability in every frame */
    const float *pliancy;     /* what its habit can count for beside the prior */
    float *habit;             /* how much it has lately been played */
    float *expected, *belief; /* its probability before the frame is heard, and after */
    float *match;             /* its template's correlation with the contrast */
    float *plausible, *held;  /* in this frame; the most of that nearby and lately */

    float *roots, *contrast; /* for each bin */
    Candidate *candidates;   /* voices by CANDIDATES */
    float *shared;           /* what each of those has in common with each of one later voice */
} Follower;

/* ---- The frame ---- */

/* The roots of the magnitudes, less their local mean, over the root of that: weak partials count,
 * smooth noise does not, and a room's colour matters less. `roots` holds the powers at the start.
 * False if there is nothing to hear. */
INLINE int find_contrast(Follower *s) {
    int bins = s->templates.bins, reach = s->rules.smoothing;
    float *roots = s->roots, sum = 0, energy = 0;
    for (int f = 0; f < bins; f += LANES) store(roots + f, vsqrt(vsqrt(load(roots + f))));
    memset(roots, 0, s->lowest * sizeof(float));
    float least = s->rules.cushion * nmf_total(roots, bins) / bins + 1e-30f;
    for (int f = 0; f < reach && f < bins; f++) sum += roots[f];
    for (int f = 0; f < bins; f++) {
        sum += (f + reach < bins ? roots[f + reach] : 0) - (f > reach ? roots[f - reach - 1] : 0);
        float mean = sum / (2 * reach + 1);
        s->contrast[f] = (roots[f] - mean) / sqrtf(mean + least);
        energy += s->contrast[f] * s->contrast[f];
    }
    if (!(energy > 1e-6f && energy < 1e30f)) return 0;
    nmf_scale(s->contrast, 1 / sqrtf(energy), bins);
    return 1;
}

INLINE float log_likelihood(const Follower *s, float explained) {
    return -s->rules.evidence * logf(fmaxf(1 - explained, LEAST_UNEXPLAINED));
}

/* ---- One voice ---- */

/* A note goes on, gliding a little, or gives way to one that the voice is known or used to play. */
INLINE void predict(Follower *s, int first, int rest) {
    static const float glide[GLIDE + 1] = {0.250f, 0.206f, 0.115f, 0.043f, 0.011f};
    float stay = s->rules.stay, total = 1;
    for (int c = first; c <= rest; c++) total += s->habit[c];
    for (int c = first; c <= rest; c++)
        s->expected[c] = (1 - stay) * (s->prior[c] + s->habit[c]) / total;
    s->expected[rest] += stay * s->belief[rest];
    for (int c = first; c < rest; c++)
        for (int to = c - GLIDE; s->belief[c] && to <= c + GLIDE; to++)
            if (to >= first && to < rest)
                s->expected[to] += stay * s->belief[c] * glide[abs(to - c)];
}

INLINE Candidate candidate_at(const Follower *s, int cell) {
    float log_prior = logf(s->expected[cell] + 1e-30f) - s->toll[cell];
    return (Candidate){cell, fmaxf(s->match[cell], 0), log_prior};
}

/* A rough score of a note before its company is known. */
INLINE float promise(const Follower *s, Candidate note) {
    return 3 * s->rules.evidence * note.match * note.match + note.log_prior;
}

/* The rest, then the most promising of the notes that beat both their neighbours. Places that are
 * left over hold a rest that cannot win. */
INLINE void shortlist(const Follower *s, Candidate *list, int first, int rest) {
    float scores[CANDIDATES], below = -INFINITY;
    for (int i = 0; i < CANDIDATES; i++)
        list[i] = (Candidate){rest, 0, -1e9f}, scores[i] = -INFINITY;
    list[0] = candidate_at(s, rest);
    Candidate note = candidate_at(s, first);
    for (int c = first; c < rest; c++) {
        Candidate next = candidate_at(s, c + 1);
        float score = promise(s, note), above = c + 1 < rest ? promise(s, next) : -INFINITY;
        if (score >= below && score > above && score > scores[CANDIDATES - 1]) {
            int i = CANDIDATES - 1;
            for (; i > 1 && scores[i - 1] < score; i--)
                list[i] = list[i - 1], scores[i] = scores[i - 1];
            list[i] = note, scores[i] = score;
        }
        below = score, note = next;
    }
}

/* ---- The voices together ---- */

/* What two notes explain apart, less what they explain together with gains that are not negative. */
INLINE float shared_by(float one, float other, float overlap) {
    float strong = fmaxf(one, other), weak = fminf(one, other);
    overlap = fminf(fmaxf(overlap, 0), MOST_OVERLAP);
    float added = fmaxf(weak - overlap * strong, 0);
    return weak * weak - added * added / (1 - overlap * overlap);
}

/* Between every candidate of the earlier voices and every one of this voice. */
INLINE void find_shared(Follower *s, int voice) {
    const Candidate *own = s->candidates + voice * CANDIDATES;
    for (int i = 0; i < voice * CANDIDATES; i++) {
        const float *earlier = nmf_row(s->templates, s->candidates[i].cell);
        vec overlap[CANDIDATES] = {0};
        for (int f = 0; f < s->templates.bins; f += LANES)
            UNROLLED for (int j = 0; j < CANDIDATES; j++)
                overlap[j] += load(earlier + f) * load(nmf_row(s->templates, own[j].cell) + f);
        for (int j = 0; j < CANDIDATES; j++)
            s->shared[i * CANDIDATES + j] =
                shared_by(s->candidates[i].match, own[j].match, vsum(overlap[j]));
    }
}

/* The best chords, in order, that one of this voice's candidates makes with one of `count` chords. */
INLINE int extend(const Follower *s, Chord *longer, const Chord *chords, int count, int voice) {
    int kept = 0;
    for (const Chord *chord = chords; chord < chords + count; chord++)
        for (int j = 0; j < CANDIDATES; j++) {
            Candidate note = s->candidates[voice * CANDIDATES + j];
            float added = note.match * note.match, log_prior = chord->log_prior + note.log_prior;
            for (int v = 0; v < voice; v++)
                added -= s->shared[(v * CANDIDATES + chord->choice[v]) * CANDIDATES + j];
            float explained = chord->explained + fmaxf(added, 0);
            float score = log_likelihood(s, explained) + log_prior;
            if (kept == BEAM && score <= longer[BEAM - 1].score) continue;
            int i = kept < BEAM ? kept++ : BEAM - 1;
            for (; i && longer[i - 1].score < score; i--) longer[i] = longer[i - 1];
            longer[i] = *chord, longer[i].choice[voice] = j, longer[i].score = score;
            longer[i].explained = explained, longer[i].log_prior = log_prior;
        }
    return kept;
}

/* Each cell's probability, from the chords that a beam search finds. Its plausibility is far more
 * lenient: a note that hides under another's partials stays open for the fit to decide. */
INLINE void weigh_chords(Follower *s) {
    Chord beams[2][BEAM];
    int count = 1;
    beams[0][0] = (Chord){0};
    for (int v = 0; v < s->voices; v++) {
        find_shared(s, v);
        count = extend(s, beams[~v & 1], beams[v & 1], count, v);
    }
    const Chord *chords = beams[s->voices & 1];
    float weights[BEAM], total = 0;
    for (int i = 0; i < count; i++) total += weights[i] = expf(chords[i].score - chords[0].score);
    for (int i = 0; i < count; i++)
        for (int v = 0; v < s->voices; v++) {
            int cell = s->candidates[v * CANDIDATES + chords[i].choice[v]].cell;
            float behind = chords[0].score - chords[i].score;
            s->belief[cell] += weights[i] / total;
            s->plausible[cell] = fmaxf(s->plausible[cell], LATITUDE * expf(-behind / s->rules.doubt));
        }
}

/* A note stays plausible for a while after it ends, as the room holds it. Habits are a little wider
 * than the notes that formed them. */
INLINE void remember(Follower *s, int first, int rest, float rate) {
    for (int c = first; c < rest; c++) {
        float near = 0;
        s->held[c] *= s->rules.release;
        for (int from = c - NEAR; from <= c + NEAR; from++)
            if (from >= first && from < rest)
                near += s->belief[from], s->held[c] = fmaxf(s->held[c], s->plausible[from]);
        s->habit[c] += rate * (s->pliancy[c] * near / (2 * NEAR + 1) - s->habit[c]);
    }
    s->habit[rest] += rate * (s->pliancy[rest] * s->belief[rest] - s->habit[rest]);
}

/* One frame of some channels. Habits move toward it by `rate`. */
KERNEL(void, follow_frame, (Follower *s, float **re, float **im, int channels, float rate)) {
    for (int f = 0; f < s->templates.bins; f += LANES) {
        vec power = splat(0);
        for (int i = 0; i < channels; i++) power += cpower(cload(re[i] + f, im[i] + f));
        store(s->roots + f, power);
    }
    int sounding = find_contrast(s);
    if (sounding) nmf_correlate(s->match, s->templates, NULL, s->contrast);
    for (int v = 0; sounding && v < s->voices; v++) {
        predict(s, s->first[v], s->first[v + 1] - 1);
        shortlist(s, s->candidates + v * CANDIDATES, s->first[v], s->first[v + 1] - 1);
    }
    memset(s->belief, 0, s->templates.count * sizeof(float));
    memset(s->plausible, 0, s->templates.count * sizeof(float));
    if (sounding) weigh_chords(s);
    for (int v = 0; v < s->voices; v++)
        remember(s, s->first[v], s->first[v + 1] - 1, sounding ? rate : 0);
}

#endif
