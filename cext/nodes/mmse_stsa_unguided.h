/* Without a guide, the free bases would take part of a voice that has no noise beside it. So
 * cleanness is judged from the input here: what was removed, which serves beside a guide, would
 * include that part. */
#include "nodes/mmse_stsa_state.h"

#define SYLLABLE_S 0.2f

INLINE float above_rumble(const float *power, const Rules *r) {
    int f = r->rumble;
    float sum = 0;
    for (; f % TILE; f++) sum += power[f];
    return sum + nmf_total(power + f, r->bins - f);
}

/* Clean speech falls far below its peaks every second or two; noise fills those gaps. A peak must
 * have been kept, and last about a syllable, or every click would count. */
INLINE void judge_cleanness(Ear *ear, const Rules *r) {
    const Estimate *e = &ear->estimate;
    ear->syllable += rate_of(r, SYLLABLE_S) * (above_rumble(e->kept, r) - ear->syllable);
    if (ear->sounding > r->overlap)
        range_note(&ear->range, above_rumble(e->power, r), ear->syllable);
    ear->clean = 1 / (1 + expf(fminf(0.46f * (r->tuning.clean_db - range_db(&ear->range)), 60)));
}
