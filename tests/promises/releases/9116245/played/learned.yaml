version: 1
description: The input, bit for bit
nodes:
  level: {type: gain}
midi:
  - {cc: 74, param: level.gain_db, range: [-60, 6], channel: 3}
  - {note: 60, channel: 2, param: level.mute}
