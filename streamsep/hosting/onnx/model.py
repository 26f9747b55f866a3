"""A streaming model: the signal comes first, and its other outputs return to its other inputs."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from streamsep.errors import StreamsepError
from streamsep.hosting.onnx.runtime import open_session, reason_of
from streamsep.memory import check_room

Shape = tuple[int, ...]

_TYPES = {"float": "float32", "double": "float64"}  # the others are called as in NumPy


class Model:
    def __init__(self, path: Path) -> None:
        self.path, self.session = path, open_session(path)
        self.inputs, self.outputs = self.session.get_inputs(), self.session.get_outputs()
        if not self.inputs or len(self.inputs) != len(self.outputs):
            raise self.misfit("each input needs an output: first the signal, then the states")
        self.types = [self._type_of(each) for each in self.inputs]
        if self.types[0].kind != "f":
            raise self.misfit(f"its signal must be floating-point, not {self.types[0]}")

    @property
    def fixed_size(self) -> int | None:
        """The values in its signal, unless it leaves that open."""
        shape = self.inputs[0].shape
        return math.prod(shape) if shape and all(map(_is_fixed, shape)) else None

    def spectrum_shape(self, bins: int) -> Shape | None:
        wanted, shape = (1, bins, 1, 2), self.inputs[0].shape
        fits = all(size == k or not _is_fixed(size) for size, k in zip(shape, wanted, strict=False))
        return wanted if fits and len(shape) in (0, len(wanted)) else None

    def samples_shape(self, hop: int) -> Shape | None:
        """One axis holds the samples: a fixed one, or else the last that is open."""
        declared = self.inputs[0].shape or [None]
        shape = [size if _is_fixed(size) else 1 for size in declared]
        open_axes = [axis for axis, size in enumerate(declared) if not _is_fixed(size)]
        if open_axes and max(shape) == 1:
            shape[open_axes[-1]] = hop
        return tuple(shape) if max(shape) == math.prod(shape) == hop else None

    def first_states(self) -> list[NDArray[Any]]:
        """Zeros. An open axis is taken for a batch of one."""
        shapes = [[k if _is_fixed(k) else 1 for k in each.shape] for each in self.inputs[1:]]
        check_room(8 * sum(map(math.prod, shapes)))
        return [np.zeros(*form) for form in zip(shapes, self.types[1:], strict=True)]

    def run(self, signal: NDArray[Any], states: Sequence[NDArray[Any]]) -> list[NDArray[Any]]:
        given = [signal.astype(self.types[0], copy=False), *states]
        return self.session.run(None, {k.name: v for k, v in zip(self.inputs, given, strict=True)})

    def try_out(self, shape: Shape) -> None:
        """Two steps of silence, so that a model that does not fit fails before it is played."""
        signal, states = np.zeros(shape, np.float32), self.first_states()
        for _ in range(2):
            try:
                results = self.run(signal, states)
            except Exception as error:
                raise self.misfit(f"it fails on {list(shape)}: {reason_of(error)}") from None
            if np.size(results[0]) != signal.size:
                raise self.misfit(f"it returns {list(np.shape(results[0]))} for {list(shape)}")
            for state, result, each in zip(states, results[1:], self.inputs[1:], strict=True):
                if np.shape(result) != state.shape:
                    sizes = f"{list(state.shape)}, but comes back as {list(np.shape(result))}"
                    raise self.misfit(f"the state '{each.name}' is {sizes}")
            states = results[1:]

    def misfit(self, why: str) -> StreamsepError:
        return StreamsepError(
            f"{self.path} does not fit: {why}\n"
            f"It takes {_in_words(self.inputs)}, and returns {_in_words(self.outputs)}."
        )

    def _type_of(self, given: Any) -> np.dtype:
        name = given.type.removeprefix("tensor(").removesuffix(")")
        if name not in _TYPES and name not in ("float16", "int32", "int64", "bool"):
            raise self.misfit(f"its input '{given.name}' is a {given.type}")
        return np.dtype(_TYPES.get(name, name))


class Stream:
    """One channel's way through a model, with its state."""

    def __init__(self, model: Model, shape: Shape) -> None:
        self._model, self._shape, self._states = model, shape, model.first_states()

    def step(self, values: NDArray[np.float32]) -> NDArray[np.float32]:
        """Both are flat. After a result that is not finite, the state starts afresh."""
        result, *self._states = self._model.run(values.reshape(self._shape), self._states)
        if not np.isfinite(result).all():
            self._states = self._model.first_states()
            raise ValueError("it returned numbers that are not finite")
        return result.astype(np.float32, copy=False).reshape(values.shape)


def _is_fixed(size: object) -> bool:
    return isinstance(size, int) and size >= 0


def _in_words(tensors: Sequence[Any]) -> str:
    def sizes(shape: Sequence[object]) -> str:
        return ", ".join("?" if size is None else str(size) for size in shape)

    return ", ".join(f"{each.name} [{sizes(each.shape)}]" for each in tensors) or "nothing"
