"""Node types made from a NumPy function or class."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from streamsep._native.dsp.stft import sine_window
from streamsep._native.nodes.scripted import Scripted
from streamsep.hosting.handover import METERS, Samples, scripted, whole_hops
from streamsep.hosting.needs import needs_of
from streamsep.nodes.table import MAX_CHANNELS, SAME_CHANNELS, NodeType, Param, Setup
from streamsep.stft import StreamAnalysis, StreamSynthesis

Code = Callable[..., Any]

_BLOCK = Param(
    "block_ms",
    20.0,
    "Audio handed to Python at a time. Live, it must be longer than the device's block.",
    unit="ms",
    range=(1, 1000),
    scale="log",
    live=False,
)
_WINDOW = Param(
    "window_ms",
    20.0,
    "Frames overlap by half.",
    unit="ms",
    range=(1, 1000),
    scale="log",
    live=False,
)


def on_samples(
    *params: Param,
    inputs: tuple[int, int] = (1, MAX_CHANNELS),
    outputs: int | None = None,
    block_ms: float = _BLOCK.default,
    latency_frames: int = 0,
) -> Callable[[Code], NodeType]:
    """Makes a node type of `code(samples, **params)`: frames by channels, in and out.

    `latency_frames` is how late the code's own result is. A class is built with the Setup, and its
    instances are called.
    """
    if latency_frames < 0:
        raise ValueError("latency_frames cannot be negative")

    def declare(code: Code) -> NodeType:
        def build(setup: Setup) -> Scripted:
            script, width = _Script(code, params, setup), outputs or setup.channels
            block = needs_of(setup).block_frames or setup.frames(setup["block_ms"])
            work = _Blockwise(script, width, needs_of(setup).glide)
            return scripted(setup, script.title, work, block, width, latency_frames)

        return _declared(code, [*params, replace(_BLOCK, default=block_ms)], build, inputs, outputs)

    return declare


def on_spectra(
    *params: Param,
    inputs: tuple[int, int] = (1, MAX_CHANNELS),
    outputs: int | None = None,
    block_ms: float = _BLOCK.default,
    window_ms: float = _WINDOW.default,
) -> Callable[[Code], NodeType]:
    """Makes a node type of `code(spectrum, **params)`: one complex frame, bins by channels."""

    def declare(code: Code) -> NodeType:
        def build(setup: Setup) -> Scripted:
            script, width = _Script(code, params, setup), outputs or setup.channels
            hop = setup.frames(setup["window_ms"] / 2)
            block = whole_hops(setup, hop, max(1, round(setup.frames(setup["block_ms"]) / hop)))
            work = _Framewise(script, hop, setup.inputs, width)
            return scripted(setup, script.title, work, block, width, hop)

        fixed = [replace(_BLOCK, default=block_ms), replace(_WINDOW, default=window_ms)]
        return _declared(code, [*params, *fixed], build, inputs, outputs)

    return declare


def _declared(
    code: Code,
    params: Sequence[Param],
    build: Callable[[Setup], Scripted],
    inputs: tuple[int, int],
    outputs: int | None,
) -> NodeType:
    summary = " ".join((inspect.getdoc(code) or "").partition("\n\n")[0].split())
    width = str(outputs or SAME_CHANNELS)
    return NodeType(code.__name__, summary, params, build, inputs, width, meters=METERS)


class _Script:
    """The user's code, with the arguments that it asks for."""

    def __init__(self, code: Code, params: Sequence[Param], setup: Setup) -> None:
        self.title, self.stateless = f"the plugin '{code.__name__}'", not inspect.isclass(code)
        self.call = code if self.stateless else code(setup)
        self.live = [param for param in params if param.live]
        signature = inspect.signature(self.call)
        fixed = {param.name: setup[param.name] for param in params if not param.live}
        offered = {"rate": setup.rate, **fixed}
        self.fixed = {name: offered[name] for name in offered if name in signature.parameters}
        signature.bind(None, **self.arguments(setup.numbers))

    def arguments(self, numbers: Mapping[str, float]) -> dict[str, Any]:
        return self.fixed | {param.name: _value(param, numbers[param.name]) for param in self.live}

    def __call__(self, given: NDArray[Any], arguments: dict[str, Any], width: int) -> NDArray[Any]:
        result, shape = np.asarray(self.call(given, **arguments)), (len(given), width)
        result = result[:, None] if result.ndim == 1 else result
        if result.shape != shape:
            raise ValueError(f"it returned the shape {result.shape}, not {shape}")
        result = result.astype(given.dtype, casting="same_kind")
        if not np.isfinite(result).all():
            raise ValueError("it returned numbers that are not finite")
        return result


def _value(param: Param, number: float) -> Any:
    if param.kind == "choice":
        return param.choices[int(number)]
    return {"number": float, "switch": bool}.get(param.kind, int)(number)


class _Blockwise:
    def __init__(self, script: _Script, width: int, glides: bool) -> None:
        self.script, self.width = script, width
        self.fades = glides and script.stateless
        self.before: dict[str, Any] | None = None

    def __call__(self, block: Samples, numbers: Mapping[str, float]) -> Samples:
        """A function can be asked twice, so a change of its parameters is crossfaded."""
        arguments = self.script.arguments(numbers)
        before, self.before = self.before, arguments
        if before is None or before == arguments or not self.fades:
            return self.script(block, arguments, self.width)
        old = self.script(block.copy(), before, self.width)
        share = np.linspace(0, 1, len(block), dtype=np.float32)[:, None]
        return old + share * (self.script(block, arguments, self.width) - old)


class _Framewise:
    """Sine windows of two hops, scaled so that a full-scale sine peaks near 1. Blocks are whole
    hops long, and come back one hop late."""

    def __init__(self, script: _Script, hop: int, inputs: int, width: int) -> None:
        self.script, self.width = script, width
        window = sine_window(2 * hop).astype(np.float32)
        scale = 2 / window.sum()
        self.analysis = StreamAnalysis(window * scale, hop, inputs)
        self.synthesis = StreamSynthesis(window / scale, hop, width)

    def __call__(self, block: Samples, numbers: Mapping[str, float]) -> Samples:
        arguments = self.script.arguments(numbers)
        frames = self.analysis.analyse(block.T).transpose(1, 2, 0).copy()  # channels last
        results = [self.script(frame, arguments, self.width) for frame in frames]
        return self.synthesis.synthesise(np.stack(results).transpose(2, 0, 1)).T.copy()
