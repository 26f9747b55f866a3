#include "dsp/nmf.h"

KERNEL(void, run_pass, (const NmfPass *job)) { nmf_pass(job); }
