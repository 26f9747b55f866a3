version: 1
description: Two people, two microphones; one person on each output
inputs: 2
nodes:
  split: {type: ilrma}
  mix: {type: mix}
midi:
  - {cc: 1, param: split.mask, range: [0, 1]}
  - {cc: 2, param: split.window_s}
  - {cc: 20, param: mix.gain1_db, range: [-60, 6]}
  - {cc: 21, param: mix.gain2_db, range: [-60, 6]}
  - {cc: 22, param: mix.pan1}
  - {cc: 23, param: mix.pan2}
  - {cc: 24, param: mix.mute1}
  - {cc: 25, param: mix.mute2}
  - {cc: 26, param: mix.solo1}
  - {cc: 27, param: mix.solo2}
  - {cc: 64, param: split.freeze}
  - {cc: 65, param: split.relearn}
  - {cc: 66, param: split.bypass}
