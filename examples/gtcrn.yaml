description: Speech without the noise, by the published model GTCRN
inputs: [1, 2]
nodes:
  clean:
    type: onnx
    model: gtcrn_simple.onnx
    rate_hz: 16000
    window_ms: 32
    hop_ms: 16
    window: sqrt-hann
    link: true
midi:
  - {cc: 1, param: clean.strength}
