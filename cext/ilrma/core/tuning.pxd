# Values and meanings: streamsep/nodes/_ilrma_tuning.py.

ctypedef struct CoreTuning:
    bint align_bins, align_bands
    double low_bands_hz, sure_coherence
    float nmf_share, near_share, overall_share, steady_frames, centring, pull_frames
