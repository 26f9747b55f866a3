version: 1
description: Instruments on two to eight microphones, at 32 ms; one on each output
inputs: [2, 8]
nodes:
  split: {type: ilrma, analysis_ms: 384, lookahead_ms: 16, mask_ms: 16, mask: 0.1, window_s: 30}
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
  - {cc: 28, param: mix.gain3_db, range: [-60, 6]}
  - {cc: 29, param: mix.gain4_db, range: [-60, 6]}
  - {cc: 30, param: mix.mute3}
  - {cc: 31, param: mix.mute4}
  - {cc: 64, param: split.freeze}
  - {cc: 65, param: split.relearn}
  - {cc: 66, param: split.bypass}
  - {cc: 102, param: mix.gain5_db, range: [-60, 6]}
  - {cc: 103, param: mix.gain6_db, range: [-60, 6]}
  - {cc: 104, param: mix.gain7_db, range: [-60, 6]}
  - {cc: 105, param: mix.gain8_db, range: [-60, 6]}
  - {cc: 114, param: mix.mute5}
  - {cc: 115, param: mix.mute6}
  - {cc: 116, param: mix.mute7}
  - {cc: 117, param: mix.mute8}
