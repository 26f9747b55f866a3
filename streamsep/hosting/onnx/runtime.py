"""Opens a model in onnxruntime: on one thread, without telemetry, and with no file from beyond the
model's folder. The library is imported only then."""

import os
import re
from pathlib import Path
from types import ModuleType
from typing import Any

from streamsep.errors import StreamsepError
from streamsep.hosting.onnx.weights import check_weights

_FATAL_ONLY = 4


def open_session(path: Path) -> Any:
    if not path.is_file():
        raise StreamsepError(f"cannot read {path}: {'not a' if path.exists() else 'no such'} file")
    runtime = _runtime()
    check_weights(path)
    options = runtime.SessionOptions()
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    options.log_severity_level = _FATAL_ONLY  # the rest comes as exceptions
    options.add_session_config_entry("session.load_model_format", "ONNX")
    try:
        return runtime.InferenceSession(
            str(path.resolve()), options, ["CPUExecutionProvider"], enable_fallback=False
        )
    except Exception as error:
        raise StreamsepError(f"onnxruntime cannot load {path}: {reason_of(error)}") from None


def reason_of(error: Exception) -> str:
    """One line, without onnxruntime's codes."""
    return " ".join(re.sub(r"^\[ONNXRuntimeError\] : \d+ : \w+ :", "", str(error)).split())


def _runtime() -> ModuleType:
    os.environ["ORT_DISABLE_TELEMETRY"] = "1"  # read on import, which would send the first event
    try:
        import onnxruntime
    except ImportError as error:
        raise StreamsepError(
            f"ONNX models need the extra 'onnx' ({error}); run `pip install onnxruntime`"
        ) from None
    onnxruntime.disable_telemetry_events()
    return onnxruntime
