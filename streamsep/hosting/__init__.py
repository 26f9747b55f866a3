"""Other people's nodes (packages, NumPy, LADSPA, LV2, ONNX), and the registry of all types."""
