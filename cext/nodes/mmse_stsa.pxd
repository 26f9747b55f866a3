# The types and kernels of mmse_stsa.h, and the types of the headers that only it uses.

from streamsep._native.dsp.nmf cimport Bases
from streamsep._native.dsp.stsa cimport Estimate, GainTable, Moments


cdef extern from "nodes/mmse_stsa.h" nogil:
    ctypedef struct Tracker:
        float* noise
        float* smooth
        float* least
        float* earlier_least

    ctypedef struct Snmf:
        Bases w, start
        int taught, free
        const float* support
        const float* cost
        const float* seeds
        float* h
        float* gain
        float* pull
        float* habit
        float* active
        float* company
        float* heard
        float* model
        float* ratio
        float* target
        float* rest
        float* usage
        float* found
        float* expected
        float* colour
        float* typical

    ctypedef struct Tuning:
        float inertia, renewal, steady_pull, steady_weight, fresh_target, fresh_rest
        float caution, rest_anchor, colour_caution, colour_anchor
        float noise_scale, trust, clean_db, shape_s

    ctypedef struct Rules:
        const GainTable* table
        Tuning tuning
        int bins, covered, guided, rumble, taught, overlap, tracked
        float hop_s
        float strength, floor, smoothing_s, rho, selectivity, monophony, adapt_s, deformation
        float link, port_gain, port_smoothing_s
        int freeze, removed

    ctypedef struct Ear:
        const float* x_re
        const float* x_im
        const float* port_re
        const float* port_im
        float* y_re
        float* y_im
        float* port
        float* target_mean
        float* rest_mean
        float* log_odds
        Estimate estimate
        Moments moments
        Tracker tracker
        Snmf nmf
        float rho_factor, rho
        int sounding

    float rate_of(const Rules* rules, float seconds)
    void start_ear(Ear* ear, const Rules* rules)
    void begin_frame(Ear* ear, const Rules* rules)
    void refine_fit(Ear* ear)
    void find_gains(Ear* ear, const Rules* rules)
    void apply_gains(Ear* ears, int count, const Rules* rules)
    void learn_from_frame(Ear* ear, const Rules* rules)
