# Values and meanings: streamsep/nodes/_ilrma_tuning.py.

ctypedef struct CoreTuning:
    bint align_bins, align_bands, align_directions
    double delay_step_us, longest_delay_ms
    float rivalry, direction_frames, direction_votes, direction_blur
    double infrasound_hz, low_bands_hz, sure_coherence
    float nmf_share, near_share, overall_share, steady_frames, centring, pull_frames
