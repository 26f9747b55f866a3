#include "dsp/nmf.h"

KERNEL(void, run_sweep, (const Sweep *sweep)) { nmf_sweep(sweep); }
