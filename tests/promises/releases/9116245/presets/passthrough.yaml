version: 1
description: The input, bit for bit
nodes:
  level: {type: gain}
midi:
  - {cc: 7, param: level.gain_db, range: [-60, 6]}
