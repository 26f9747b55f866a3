"""Every tuned value of ILRMA, and a switch for each of its rules. These are not for users: a
benchmark or a test changes them with `overridden`.

The learner's times count only the sound that it keeps, so not pauses; `recent_s` and `job_ms` are
the exceptions. The kernels' copies of the values are declared in cext/ilrma/*/tuning.pxd.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import asdict, dataclass, replace
from typing import Any


@dataclass(frozen=True)
class Tuning:
    # ---- Rules. Each can be switched off, to measure what it is worth.
    drop_steady: bool = True  # learn nothing from silence, steady noise or hum,
    drop_clipped: bool = True  # nor from clipped frames,
    drop_dead: bool = True  # nor while a microphone is dead or a copy
    forget_opening: bool = True  # start again when the first sound proves to be room noise
    use_nmf: bool = True  # without it, the variances come from the envelopes alone
    align_bins: bool = True  # order the rows of each bin by when they sound,
    align_bands: bool = True  # and those of whole runs of bands
    align_directions: bool = True  # and by where their sound comes from
    pull_lone_source: bool = True  # keep sound that comes from one place in one row
    reserve: bool = True  # each source keeps frames in the history through its own silence
    tell_arrivals: bool = True  # a change may be a newcomer, and then costs less history
    name_mover: bool = True  # tell by voice who moved, and keep some history of the others
    order_by_level: bool = True  # a spare row that is louder than an output replaces it
    order_by_anchor: bool = True  # a source that stays in its place stays on its output
    order_by_voice: bool = True  # after a change, each voice returns to its output
    rest: bool = True  # iterate only when enough is new
    solo: bool = True  # a source that sounds alone is given the microphone itself

    # ---- The model (core/solver, core/envelopes)
    # A spare row takes up noise and reverberation, but many of them carve up the sources. So only
    # as many microphones are used as there are sources and spare rows, or the least number.
    spare_rows: int = 1
    least_rows: int = 4
    infrasound_hz: float = 15  # nothing below is wanted in any output
    top_hz: float = 20000  # nothing above is separated
    low_bands_hz: float = 8000  # the bands below decide for all
    variance_floor: float = 1e-3  # as a share of the source's mean power in that bin
    nmf_share: float = 0.5  # the part of a variance that comes from the NMF model,
    near_share: float = 0.4  # from the neighbouring bands' envelopes,
    overall_share: float = 0.15  # and from the envelope of all low bands
    # With few frames a row can fit anything. So a weak row is taken to be as steady as if it had
    # heard the other rows for this many frames, which keeps it from carving up a lone talker.
    steady_frames: float = 0.25
    # Envelopes are compared with this part of their mean removed. What stays pulls a lone talker,
    # whose shares hardly move, into one row; with all of it in, two talkers could fall into one.
    centring: float = 0.75
    # When all sound comes from one place, its loudest part joins the loudest row, on the strength
    # of this many frames. Otherwise a lone talker can drift from row to row, band by band.
    pull_frames: float = 100
    sure_coherence: float = 0.8  # above it, there is surely only one source

    # ---- Where each row's sound comes from (core/directions)
    longest_delay_ms: float = 4  # between two microphones
    delay_step_us: float = 10
    rivalry: float = 0.5  # of the other rows' correlation, which counts against a delay
    direction_frames: float = 5  # in ordering a bin, its direction weighs as much as these
    direction_votes: float = 100  # and in ordering a band
    direction_blur: float = 0.003  # 1 - cos of a difference in phase too small to tell anything

    # ---- The share of the separation in the outputs (tracking/trust), from none to all
    untrusted_s: float = 0.4  # by the sound in the history,
    trusted_s: float = 1.2
    least_link: float = 0.025  # by the link; in rooms it is 0.1 or more, and 0.02 when 60 ms late,
    sure_link: float = 0.06
    harmful_ppm: float = 20  # and by the drift
    harmless_ppm: float = 10
    link_s: float = 3  # each is a mean over this time
    drift_s: float = 12
    trust_fade_ms: float = 100

    # ---- Which frames are kept (tracking/intake, tracking/microphones)
    recent_s: float = 2  # over which lows and peaks of level are taken
    lively_rise: float = 6  # steady noise seldom stands this far above its low in a band,
    lively_bands: int = 5  # and hardly ever in this many
    dead_share: float = 0.05  # an input that only hisses has less of the loudest one's power,
    dead_rise: float = 1.2  # and stays this near its low
    opening_spans: int = 2  # the first sound was room noise if, within this many times recent_s,
    outgrown_rise: float = 100  # a frame has this many times its power
    harmless_opening_s: float = 1  # so much of it steadies the start, unless spare rows take it up

    # ---- Whose a frame is (tracking/history): a source's level over that of each other row
    leading_ratio: float = 1.2  # to claim the frame for its reserve
    voice_ratio: float = 2  # for the frame to show its voice
    clear_ratio: float = 3  # to keep the frame when another source has moved
    alone_ratio: float = 6  # to be alone in it
    turns_share: float = 0.6  # sources take turns if alone in this share of the frames they lead

    # ---- The phases after the start or a change (tracking/policy), and when each ends
    young_s: float = 1.5  # too little sound for an NMF model
    settling_s: float = 4  # the outputs still leak, so no further change can be told
    wary_s: float = 20  # the voices are checked

    # ---- Noticing a change (tracking/leaks, tracking/policy)
    leak_keep: float = 0.8  # from job to job: of the earlier leaks,
    agreement_keep: float = 0.7  # and of their agreement with the newest
    least_leakage: float = 0.008  # a change leaks this much,
    leakage_factor: float = 3  # on top of this many times the usual,
    usual_leakage_s: float = 10  # which is a mean over this time

    # ---- The history (tracking/policy)
    reserved_share: float = 0.6  # of it, which the sources' reserves make up
    # A move that no voice explains forgets whoever is silent. So a change is an arrival unless all
    # sources are known: as voices that sound at once, or by leading in this much of their reserve.
    heard_share: float = 0.8
    after_arrival_s: float = 6  # what stays of it after an arrival,
    after_move_s: float = 1.5  # and after a move;
    stale_s: float = 4.5  # that may be from before the move, so it goes once this much is new
    stayer_s: float = 1  # stays of each source known not to have moved; more holds back the mover

    # ---- Output order (tracking/order, tracking/anchor, tracking/voices)
    level_margin: float = 1.5  # by this factor a spare row must be louder than an output
    anchor_margin: float = 1.1  # by this factor exchanged rows must fit the anchor better
    nearer_db: float = 2  # by so much they must be nearer each other's own microphones
    first_anchor_s: float = 3  # W becomes the anchor so long after the start,
    anchor_after_change_s: float = 8  # so long after a change,
    anchor_every_s: float = 4  # and then this often
    fewest_examples_s: float = 1  # of each voice
    most_examples_s: float = 8
    surely_new_s: float = 0.9  # when a change is noticed, this much sound has come since,
    maybe_new_s: float = 2.5  # and this much may have
    judged_s: float = 6  # the most sound by which the outputs' voices are judged
    voice_floor: float = 1e-4  # of a band's power, as a share of the bands' mean
    crowding: float = 0.1  # the more examples, the nearer the nearest: by this power of their count
    # How much nearer a voice must be, in log squared distance times seconds,
    naming_margin: float = 0.135  # to name who moved,
    voice_margin: float = 0.35  # and to exchange two outputs

    # ---- The learner's work (tracking/policy, nodes/ilrma)
    job_ms: float = 256  # from one job to the next, to the nearest frame
    eager_s: float = 4  # every job iterates for so long after the start or a change;
    news_share: float = 0.1  # then only when this share of the history is new,
    surge_share: float = 0.6  # or a source's share of the sound grows by this for each other one
    work_s: float = 24  # of history that a job passes over, so a short one gets more iterations
    upper_work_s: float = 5  # the same for the upper bands
    most_iterations: int = 8
    # With so many sources, fitting their filters costs as much as the iterations. So jobs are
    # twice as long and have twice the work, which leaves half as many fits.
    many_sources: int = 7
    most_iterations_of_many: int = 12
    fit_steps: int = 6  # are enough, since each fit starts from the last
    least_effort: float = 1 / 16  # a late job halves the effort, down to this;
    effort_recovery: float = 1.02  # a finished one multiplies it by this

    # ---- Filters (render/fit, render/bank)
    fade_ms: float = 32  # from old filters to new
    spare_weight: float = 0.3  # of rows without an output: mostly reverberation, which need not go

    # ---- The residual mask (render/residual)
    look_back_hops: int = 8  # a frame's length, within these limits: short hops must be cheap
    shortest_frame_ms: float = 16
    longest_frame_ms: float = 32
    smoothing_ms: float = 4  # of the powers,
    echo_ms: float = 40  # and of what the other sources leave ringing
    leak_share: float = 0.4  # of both, times the mask's strength, is taken to leak into an output
    given_back: float = 0.5  # of what is taken from an output, to the sources that it came from
    unclaimed_share: float = 0.6  # of what no filter passes, for a source alone in its bin
    headroom: float = 2  # the most power of an output over the microphone's

    # ---- Who is sounding now (render/presence)
    rumble_hz: float = 90  # what lies below is no evidence, and comes only from the filters
    fast_s: float = 0.01  # smoothing that ends a solo when another source starts
    slow_s: float = 0.5  # smoothing that keeps a solo from starting in another's short gaps
    solo_odds: float = 1 / 120  # times the mask's strength, times a source's lead over its rivals
    fast_power: float = 1.1  # to this power when smoothed fast,
    slow_power: float = 0.6  # and to this one when smoothed slowly
    weight_power: float = 0.3  # of a source's share of the evidence: its weight in the mask
    noise_rivalry: float = 0.2  # the microphone's low is a rival, or a solo would let noise back in
    creep_s: float = 40  # in this time that low rises by the present amplitude

    # ---- The headset's learner (guided, nodes/guided_focus)
    guided_top_hz: float = 8000  # above it, the filter passes half of each ear
    guided_hiss: float = 1e-5  # as if in each ear, so the filter is tame where nothing was heard
    guided_fit_steps: int = 2
    quick_memory_s: float = 1  # of the recollection that runs beside the slow one
    takeover_miss: float = 0.85  # it takes over when it misses by this share of the other's miss,
    judged_hz: float = 2000  # counted up to here,
    verdict_s: float = 0.8  # and fading over this long
    settled_memory_s: float = 4  # a filter with this much behind it is fitted in every other job


_DEFAULTS = Tuning()
_current = ContextVar("ilrma_tuning", default=_DEFAULTS)

RULES = tuple(name for name, value in asdict(_DEFAULTS).items() if value is True)


def tuning() -> dict[str, Any]:
    """The values for a kernel that is built now."""
    return asdict(_current.get())


@contextmanager
def overridden(**changes: float) -> Iterator[None]:
    """Kernels that this thread builds meanwhile get other values. These are not checked."""
    token = _current.set(replace(_current.get(), **changes))  # type: ignore[arg-type]
    try:
        yield
    finally:
        _current.reset(token)
