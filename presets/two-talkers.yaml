version: 1
description: Two people, two microphones; one person on each output
inputs: 2
nodes:
  split: {type: ilrma}
  levels: {type: mix}
midi:
  - {cc: 1, param: split.mask, range: [0, 1]}
  - {cc: 2, param: split.window_s}
  - {cc: 7, param: levels.gain1_db, range: [-60, 6]}
  - {cc: 8, param: levels.gain2_db, range: [-60, 6]}
  - {cc: 64, param: split.freeze}
