# Values and meanings: streamsep/nodes/_ilrma_tuning.py.

ctypedef struct TrackingTuning:
    int least_rows, spare_rows
    double top_hz
    float variance_floor

    # Intake
    bint drop_steady, drop_clipped, drop_dead
    double recent_s
    int lively_bands, opening_spans
    float lively_rise, outgrown_rise, dead_share, dead_rise

    # History
    float leading_ratio, clear_ratio, alone_ratio, turns_share

    # Leaks
    double leak_keep, agreement_keep

    # Voices
    double fewest_examples_s, most_examples_s, surely_new_s, maybe_new_s, judged_s
    float voice_ratio, voice_floor, crowding, naming_margin

    # Output order
    bint order_by_level, order_by_anchor, order_by_voice
    double level_margin, anchor_margin, nearer_db
    float voice_margin

    # Trust
    double untrusted_s, trusted_s, link_s, drift_s
    double least_link, sure_link, harmless_ppm, harmful_ppm

    # Policy
    bint forget_opening, use_nmf, pull_lone_source, rest
    bint reserve, tell_arrivals, name_mover
    double young_s, settling_s, wary_s, harmless_opening_s
    float least_leakage
    double leakage_factor, usual_leakage_s
    double heard_share, after_arrival_s, after_move_s, stale_s, stayer_s
    double reserved_share
    double first_anchor_s, anchor_after_change_s, anchor_every_s
    double eager_s, news_share, surge_share, work_s, upper_work_s
    int most_iterations
