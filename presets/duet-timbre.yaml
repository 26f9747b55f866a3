version: 1
description: As duet, and keeps learning, which helps after a short lesson
inputs: 1
nodes:
  split: {type: cepstral-nmf}
  mix: {type: mix}
midi:
  - {cc: 20, param: mix.gain1_db, range: [-60, 6]}
  - {cc: 21, param: mix.gain2_db, range: [-60, 6]}
  - {cc: 22, param: mix.pan1}
  - {cc: 23, param: mix.pan2}
  - {cc: 24, param: mix.mute1}
  - {cc: 25, param: mix.mute2}
  - {cc: 26, param: mix.solo1}
  - {cc: 27, param: mix.solo2}
  - {cc: 1, param: split.anchor}
  - {cc: 64, param: split.freeze}
  - {cc: 66, param: split.bypass}
