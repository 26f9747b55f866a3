"""From an Estimate of the sources, whoever made it, to filters and masks of low latency."""

include "render/fit.pxi"
include "render/bank.pxi"
include "render/presence.pxi"
include "render/residual.pxi"
include "render/masked_bank.pxi"
