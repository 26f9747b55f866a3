"""ILRMA's mathematics: the paper's steps and the alignment of bins. No clock and no policy."""

include "core/model.pxi"
include "core/directions.pxi"
include "core/envelopes.pxi"
include "core/reanalysis.pxi"
include "core/solver.pxi"
include "core/whole.pxi"
