# Each kind and mode of MIDI mapping, on a strip of its own. controls.midi.yaml moves them all.
inputs: 2
nodes:
  strips:
    type: mix
    from: [input, input, input, input, input, input, input]
    outputs: 2
midi:
  - {cc: 1, param: [strips.gain1_db, strips.gain2_db], range: [-20, 6]}
  - {cc14: 2, channel: 2, param: strips.gain3_db, range: [6, -20]}
  - {nrpn: 300, param: strips.gain4_db, range: [-20, 6]}
  - {bend: true, param: strips.pan5}
  - {note: 60, param: strips.mute6}
  - {note: 61, mode: momentary, param: strips.mute7}
  - {note: 62, mode: absolute, param: strips.gain8_db, range: [-20, 6]}
  - {cc: 3, mode: trigger, param: strips.gain9_db, range: [0, -9]}
  - {cc: 4, mode: relative, steps: 13, param: strips.gain10_db, range: [-20, 6]}
  - {cc: 5, mode: relative-offset, steps: 13, param: strips.gain11_db, range: [-20, 6]}
  - {cc: 8, mode: relative-signed, steps: 13, param: strips.gain12_db, range: [-20, 6]}
  - {cc: 9, pickup: true, param: strips.gain13_db, range: [-20, 6]}
  - {cc: 10, scale: log, param: strips.gain14_db, range: [1, 12]}
