"""Opens a model in onnxruntime: on one thread, without telemetry, and with no file from beyond the
model's folder. Both libraries are imported only then."""

import os
import re
from collections.abc import Iterator
from pathlib import Path
from types import ModuleType
from typing import Any

from streamsep.errors import StreamsepError, quoted

_FATAL_ONLY = 4


def open_session(path: Path) -> Any:
    if not path.is_file():
        raise StreamsepError(f"cannot read {path}: {'not a' if path.exists() else 'no such'} file")
    onnx, runtime = _libraries()
    real = path.resolve()
    try:
        model = onnx.load_model_from_string(real.read_bytes())
    except OSError as error:
        raise StreamsepError(f"cannot read {path}: {error.strerror}") from None
    except Exception:  # protobuf's, which has several
        model = None
    if model is None or not model.graph.output:
        raise StreamsepError(f"{path} is not an ONNX model")
    for location in _locations(model):
        _check_within(real.parent, location, path)
    options = runtime.SessionOptions()
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    options.log_severity_level = _FATAL_ONLY  # the rest comes as exceptions
    options.add_session_config_entry("session.load_model_format", "ONNX")
    try:
        return runtime.InferenceSession(
            str(real), options, ["CPUExecutionProvider"], enable_fallback=False
        )
    except Exception as error:
        raise StreamsepError(f"onnxruntime cannot load {path}: {reason_of(error)}") from None


def reason_of(error: Exception) -> str:
    """One line, without onnxruntime's codes."""
    return " ".join(re.sub(r"^\[ONNXRuntimeError\] : \d+ : \w+ :", "", str(error)).split())


def _libraries() -> tuple[ModuleType, ModuleType]:
    os.environ["ORT_DISABLE_TELEMETRY"] = "1"  # read on import, which would send the first event
    try:
        import onnx
        import onnxruntime
    except ImportError as error:
        raise StreamsepError(
            f"ONNX models need the extra 'onnx' ({error}); run `pip install onnxruntime onnx`"
        ) from None
    onnxruntime.disable_telemetry_events()
    return onnx, onnxruntime


def _locations(message: Any) -> Iterator[str]:
    """The files that tensors name for their data, wherever in the model they stand. Not every
    version of onnxruntime checks them."""
    if message.DESCRIPTOR.name == "TensorProto":
        yield from (entry.value for entry in message.external_data if entry.key == "location")
        return
    for field, value in message.ListFields():
        if field.message_type:
            for part in [value] if hasattr(value, "ListFields") else value:
                yield from _locations(part)


def _check_within(folder: Path, location: str | bytes, model: Path) -> None:
    name = os.fsdecode(location)
    target = Path(os.path.realpath(folder / name)) if "\0" not in name else folder
    if not target.is_relative_to(folder):
        raise StreamsepError(f"{model} would read {quoted(name)}, which is outside its folder")
    if not os.path.isfile(target):  # noqa: PTH113, which raises for a long name
        raise StreamsepError(f"{model} keeps weights in {quoted(name)}, and there is no such file")
