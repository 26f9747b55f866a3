description: A spectral gate, then soft clipping
nodes:
  gate: {type: spectral-gate, threshold_db: -60}
  warm: {type: saturate, drive: 4}
midi:
  - {cc: 1, param: warm.drive}
