# Values and meanings: streamsep/nodes/_ilrma_tuning.py.

ctypedef struct RenderTuning:
    # Filters
    double fade_ms
    float spare_weight

    # Residual mask
    int look_back_hops
    double shortest_frame_ms, longest_frame_ms, smoothing_ms, rumble_hz, unclaimed_share
    double echo_ms, trust_fade_ms
    float leak_share, given_back, headroom

    # Presence
    bint solo
    double fast_s, slow_s, creep_s
    float fast_power, slow_power, solo_odds, weight_power, noise_rivalry
