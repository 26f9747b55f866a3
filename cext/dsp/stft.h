/* Stft calls the FFT's kernels itself, for the arguments that Fft's methods lack. */
#include "dsp/fft.h"
