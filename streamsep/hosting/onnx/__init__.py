"""ONNX models as nodes."""
