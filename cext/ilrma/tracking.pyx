"""ILRMA on a stream: which frames to keep, what changed, who is on which output, and what to do
about it. tracker.pxi runs a job, and policy.pxi takes its decisions."""

include "tracking/microphones.pxi"
include "tracking/intake.pxi"
include "tracking/trust.pxi"
include "tracking/history.pxi"
include "tracking/leaks.pxi"
include "tracking/survey.pxi"
include "tracking/anchor.pxi"
include "tracking/voices.pxi"
include "tracking/order.pxi"
include "tracking/policy.pxi"
include "tracking/tracker.pxi"
