/* What a learner knows about the sources, and all that the renderer is told. Every array is made of
 * planes of `bins` floats, as in dsp/matrix.h. Its level does not matter. */
#ifndef STREAMSEP_ILRMA_ESTIMATE_H
#define STREAMSEP_ILRMA_ESTIMATE_H

#include "dsp/matrix.h"

typedef struct {
    int mics;
    int count;  /* of covariances: first the sources that have outputs, then any others */
    int lowest; /* nothing is known below this bin, */
    int bins;   /* nor from this one on, which is a multiple of TILE */
    const float *covariances; /* [count], Hermitian: the mean of x x^H for each source alone */
    /* [output][mic][re, im]: what each output should do to its own source. If null, it should give
     * that source as the output's microphone hears it. */
    const float *responses;
    const float *power; /* of all sound. If null, the covariances' at the first microphone. */
} Estimate;

#define OWN_MICROPHONES -1

/* Output [source][image] is heard at the microphones from the reference on, or at its own. */
INLINE int microphone_of(int reference, int output, int images) {
    return reference == OWN_MICROPHONES ? output : reference + output % images;
}

INLINE const float *covariance_of(const Estimate *e, int source) {
    return e->covariances + (size_t)source * e->mics * e->mics * e->bins;
}

#endif
