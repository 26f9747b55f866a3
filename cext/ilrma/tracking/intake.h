#include "dsp/simd.h"

/* Whether more than one sample in a hundred lies at the very top or bottom of a signal's range. */
KERNEL(int, is_clipped, (const float *samples, int count)) {
    vec tops = load(samples), bottoms = tops;
    for (int i = 0; i < count; i += LANES)
        tops = vmax(tops, load(samples + i)), bottoms = vmin(bottoms, load(samples + i));
    float top = tops[0], bottom = bottoms[0];
    for (int i = 1; i < LANES; i++) top = fmaxf(top, tops[i]), bottom = fminf(bottom, bottoms[i]);
    float margin = 5e-4f * (top - bottom);
    int extreme = 0;
    for (int i = 0; i < count; i++)
        extreme += (samples[i] > top - margin) | (samples[i] < bottom + margin);
    return extreme > count / 100;
}
