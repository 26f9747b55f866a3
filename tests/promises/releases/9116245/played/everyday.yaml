# Each way to wire nodes, and each node whose sound is fixed by its definition.
version: 1
description: Filters, an echo and a limiter
inputs: [2, 2]
nodes:
  low: &filter {type: biquad, from: input.1, shape: lowpass, frequency_hz: 3e2, q: "2"}
  high: {<<: *filter, from: input.2, shape: highshelf, gain_db: 6}
  echo: {type: delay, delay_ms: 12.5}
  on: {type: include, preset: passthrough, from: low, level.gain_db: -3}
  idle: {type: gain, from: input.2, gain_db: -20, bypass: yes}
  spread: {type: mix, from: [on, echo, idle], outputs: 2, gain2_db: -6, pan3: 0.25}
  top: {type: limiter, ceiling_db: -15, lookahead_ms: 2}
  sum: {type: mix, from: [top, input.1], matrix: [[0.5, -1, 0.25]]}
outputs: [sum, top.2]
