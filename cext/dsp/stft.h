#include "dsp/simd.h"

/* Windows the `length` samples heard, and moves them back to make room for the next hop. */
KERNEL(void, take_frame, (float *frame, float *heard, const float *window, int length, int hop)) {
    ptrdiff_t i = 0;
    for (; i + LANES <= length - hop; i += LANES) {
        store(frame + i, load(heard + i) * load(window + i));
        store(heard + i, load(heard + i + hop));
    }
    for (ptrdiff_t j = i; j < length; j++) frame[j] = heard[j] * window[j];
    for (; i < length - hop; i++) heard[i] = heard[i + hop];
}
