version: 1
description: A microphone at each ear; the talker you face, where they stand
inputs: 2
nodes:
  split: {type: focus, lookahead_ms: 0, mask_ms: 8}
  clean:
    type: mmse-stsa
    from: [split.1, split.2]
    noise: [split.3, split.4]
    port_db: -20
    noise_from: tracker
    strength: 0.01  # more makes pauses quieter, and costs some of the talker
    floor_db: -12
    smoothing_ms: 2
    latency_ms: 0
    window_ms: 16
    hop_ms: 8
  surroundings: {type: gain, from: [split.3, split.4], gain_db: -120}
  ears:
    type: mix
    from: [clean, surroundings]
    matrix: [[1, 0, 1, 0], [0, 1, 0, 1]]
midi:
  - {cc: 1, param: clean.strength, range: [0, 2]}
  - {cc: 2, param: split.window_s}
  - {cc: 10, param: split.look_deg}
  - {cc: 11, param: split.width_deg}
  - {cc: 20, param: surroundings.gain_db, range: [-60, 0]}
  - {cc: 21, param: split.mask, range: [0, 1]}
  - {cc: 64, param: split.freeze}
  - {cc: 65, param: split.relearn}
  - {cc: 66, param: split.bypass}
  - {cc: 67, param: split.next_talker}
