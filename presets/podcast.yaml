version: 1
description: A close microphone on each person; each without the others
inputs: [2, 8]
nodes:
  split: {type: spill}
  mix: {type: mix}
midi:
  - {cc: 1, param: split.floor_db, range: [0, -60]}
  - {cc: 20, param: mix.gain1_db, range: [-60, 6]}
  - {cc: 21, param: mix.gain2_db, range: [-60, 6]}
  - {cc: 22, param: mix.gain3_db, range: [-60, 6]}
  - {cc: 23, param: mix.gain4_db, range: [-60, 6]}
  - {cc: 24, param: mix.gain5_db, range: [-60, 6]}
  - {cc: 25, param: mix.gain6_db, range: [-60, 6]}
  - {cc: 26, param: mix.gain7_db, range: [-60, 6]}
  - {cc: 27, param: mix.gain8_db, range: [-60, 6]}
  - {cc: 66, param: split.bypass}
  - {cc: 102, param: mix.pan1}
  - {cc: 103, param: mix.pan2}
  - {cc: 104, param: mix.pan3}
  - {cc: 105, param: mix.pan4}
  - {cc: 106, param: mix.pan5}
  - {cc: 107, param: mix.pan6}
  - {cc: 108, param: mix.pan7}
  - {cc: 109, param: mix.pan8}
  - {cc: 110, param: mix.mute1}
  - {cc: 111, param: mix.mute2}
  - {cc: 112, param: mix.mute3}
  - {cc: 113, param: mix.mute4}
  - {cc: 114, param: mix.mute5}
  - {cc: 115, param: mix.mute6}
  - {cc: 116, param: mix.mute7}
  - {cc: 117, param: mix.mute8}
