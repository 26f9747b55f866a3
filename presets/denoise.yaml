version: 1
description: Speech without the noise, from one or two microphones
inputs: [1, 2]
nodes:
  split: {type: mmse-stsa, prior: fixed, floor_db: -40}
midi:
  - {cc: 1, param: split.strength, range: [0, 2]}
  - {cc: 20, param: split.floor_db}
  - {cc: 21, param: split.smoothing_ms}
  - {cc: 22, param: split.selectivity, range: [0, 0.5]}
  - {cc: 23, param: split.adapt_s}
  - {cc: 64, param: split.freeze}
  - {cc: 65, param: split.listen}
  - {cc: 66, param: split.bypass}
