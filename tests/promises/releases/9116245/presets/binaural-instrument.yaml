version: 1
description: One taught instrument, at both ears
inputs: 2
nodes:
  split:
    type: mmse-stsa
    target: instrument
    window_ms: 128
    hop_ms: 32
    bases: 48
    free_bases: 63
    iterations: 10
    adapt_s: 5
    selectivity: 0.3
    floor_db: -40
midi:
  - {cc: 1, param: split.strength, range: [0, 2]}
  - {cc: 10, param: split.prior_offset}
  - {cc: 20, param: split.floor_db}
  - {cc: 21, param: split.smoothing_ms}
  - {cc: 22, param: split.selectivity, range: [0, 0.5]}
  - {cc: 23, param: split.adapt_s}
  - {cc: 24, param: split.link}
  - {cc: 64, param: split.freeze}
  - {cc: 65, param: split.listen}
  - {cc: 66, param: split.bypass}
