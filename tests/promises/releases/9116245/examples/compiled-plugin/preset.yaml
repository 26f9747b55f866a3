description: A slow, deep tremolo
nodes:
  swing: {type: tremolo, speed_hz: 2, depth: 1}
midi:
  - {cc: 1, param: swing.depth}
