/* What the headset's guide is shown. All are ratios, so the level does not matter. */
#include "guide/ears_state.h"

#define QUICK_S 0.025f
#define SLOW_S 0.3f
#define LEVEL_S 1.f
#define POWER_FLOOR 1e-7f /* of a band, as a share of all bands' power */
#define SILENT_POWER 1e-15f

#define FOR_BANDS(b) for (int b = 0; b < BANDS; b += LANES)

typedef float Plane[BANDS];

INLINE vec clamped(vec x, float bound) { return vmin(vmax(x, splat(-bound)), splat(bound)); }
INLINE cvec correlation(cvec a, cvec b) { return ctimes(a, conjugate(b)); }

INLINE void multiply_bins(const Ears *e, int f) {
    float **to = e->planes;
    cvec steer = pair_at(e->steer, f), x[2], y[2], n[2], turn = {{0}}, split = {{0}};
    for (int ear = 0; ear < 2; ear++) {
        x[ear] = input_at(e, HEARD + ear, f), y[ear] = input_at(e, PASSED + ear, f);
        n[ear] = cminus(x[ear], y[ear]);
        turn = cplus(turn, correlation(x[ear], pair_at(e->last + 2 * ear, f)));
        split = cplus(split, correlation(y[ear], n[ear]));
        cstore(e->last[2 * ear] + f, e->last[2 * ear + 1] + f, x[ear]);
        store(to[LEFT_POWER + ear] + f, cpower(x[ear]));
    }
    cstore(to[EARS_RE] + f, to[EARS_IM] + f, correlation(x[0], ctimes(x[1], steer)));
    cstore(to[TURN_RE] + f, to[TURN_IM] + f, turn);
    cstore(to[SPLIT_RE] + f, to[SPLIT_IM] + f, split);
    store(to[PASSED_POWER] + f, cpower(y[0]) + cpower(y[1]));
    store(to[STOPPED_POWER] + f, cpower(n[0]) + cpower(n[1]));
    store(to[PASSED_ALIKE] + f, correlation(y[0], ctimes(y[1], steer)).re);
    store(to[STOPPED_ALIKE] + f, correlation(n[0], ctimes(n[1], steer)).re);
}

INLINE float over_bands(const Plane values) {
    vec sum = {0};
    FOR_BANDS(b) sum += load(values + b);
    return vsum(sum);
}

INLINE float floor_of(float all) { return POWER_FLOOR * all + 1e-20f; }

/* A fading mean, which is a plain one while it is younger than `seconds`. */
INLINE vec follow(const Ears *e, float *mean, vec value, float seconds) {
    vec moved = load(mean) + fmaxf(e->hop_s / seconds, 1 / e->past.frames) * (value - load(mean));
    store(mean, moved);
    return moved;
}

/* At the ends of the spectrum a band is its own neighbour. */
INLINE void neighbours(const Plane values, Plane below, Plane above) {
    memcpy(below + 1, values, sizeof(Plane) - sizeof(float));
    memcpy(above, values + 1, sizeof(Plane) - sizeof(float));
    below[0] = values[0], above[BANDS - 1] = values[BANDS - 1];
}

INLINE void describe_ears(Ears *e, Plane *sums, Plane *features, Plane levels, int b) {
    Past *past = &e->past;
    vec left = load(sums[LEFT_POWER] + b), right = load(sums[RIGHT_POWER] + b);
    vec total = left + right + floor_of(e->heard), level = vlog(total);
    vec spatial[3] = {2 * load(sums[EARS_RE] + b), 2 * load(sums[EARS_IM] + b), left - right};
    vec lately = follow(e, past->quick[3] + b, total, QUICK_S);
    for (int k = 0; k < 3; k++) {
        vec now = spatial[k] / total;
        store(features[NOW + k] + b, now);
        store(features[QUICK + k] + b, follow(e, past->quick[k] + b, spatial[k], QUICK_S) / lately);
        store(features[SLOW + k] + b, follow(e, past->slow[k] + b, now, SLOW_S));
    }
    store(features[SIDE] + b, vlog(1.004f - spatial[0] / total) / 2 + 0.7f);
    store(features[RISE] + b, vmax(level - vlog(lately), splat(-6)) / 2);
    vec usual = follow(e, past->level + b, level, LEVEL_S);
    store(features[LOUDNESS] + b, clamped(level - usual, 12) / 3);
    store(levels + b, level / 3);

    cvec turn = cload(sums[TURN_RE] + b, sums[TURN_IM] + b);
    turn = ctimes(turn, cload(e->own_turn + b, e->own_turn + BANDS + b));
    turn = cscale(turn, 4 / (total + load(past->total + b)));
    store(features[TURN] + b, turn.re - 1), store(features[TURN + 1] + b, turn.im);
    store(past->total + b, total);
}

INLINE void compare_neighbours(Plane *features, const Plane levels) {
    for (int k = 0; k < 4; k++) {
        const float *own = k < 3 ? features[NOW + k] : levels;
        float *below = features[BELOW + k], *above = features[ABOVE + k];
        neighbours(own, below, above);
        FOR_BANDS(b) {
            store(below + b, clamped(load(below + b) - load(own + b), 3));
            store(above + b, clamped(load(above + b) - load(own + b), 3));
        }
    }
}

/* How ILRMA's filter has split the sound, and whether each part comes from the look. */
INLINE void describe_filter(Plane *sums, Plane *features) {
    float passed_floor = floor_of(over_bands(sums[PASSED_POWER]));
    float stopped_floor = floor_of(over_bands(sums[STOPPED_POWER]));
    FOR_BANDS(b) {
        vec passed = load(sums[PASSED_POWER] + b) + passed_floor;
        vec stopped = load(sums[STOPPED_POWER] + b) + stopped_floor, total = passed + stopped;
        store(features[LEAD] + b, vlog((passed + 1e-3f * total) / (stopped + 1e-3f * total)) / 2);
        store(features[SPLIT] + b, 2 * load(sums[SPLIT_RE] + b) / total);
        store(features[SPLIT + 1] + b, 2 * load(sums[SPLIT_IM] + b) / total);
        store(features[ALIKE] + b, 2 * load(sums[PASSED_ALIKE] + b) / passed);
        store(features[ALIKE + 1] + b, 2 * load(sums[STOPPED_ALIKE] + b) / stopped);
    }
    neighbours(features[LEAD], features[LEAD + 1], features[LEAD + 2]);
}

/* False in digital silence, which would drag the mean levels down for seconds. */
KERNEL(int, describe_frame, (Ears *e, float *to)) {
    Plane sums[SUMS], levels, *features = (Plane *)to;
    for (int f = 0; f < e->bands.bins; f += LANES) multiply_bins(e, f);
    sum_bands(&e->bands, e->planes, SUMS, sums[0]);
    e->heard = over_bands(sums[LEFT_POWER]) + over_bands(sums[RIGHT_POWER]);
    if (e->heard < SILENT_POWER) return 0;
    e->past.frames = fminf(e->past.frames + 1, 2 * LEVEL_S / e->hop_s);
    FOR_BANDS(b) describe_ears(e, sums, features, levels, b);
    compare_neighbours(features, levels);
    describe_filter(sums, features);
    return 1;
}
