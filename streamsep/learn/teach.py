"""From what `--teach` names to models."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from dataclasses import dataclass, replace
from pathlib import Path

from streamsep.errors import StreamsepError
from streamsep.learn.lesson import Lesson, read_lesson, synthetic_lesson
from streamsep.learn.model import Model, is_model_file, load_model

Progress = Callable[[float], None]  # called with the share that is done
Display = Callable[[str], AbstractContextManager[Progress]]  # opens a bar with this title

_display: ContextVar[Display | None] = ContextVar("display", default=None)
_stand_ins = ContextVar("stand_ins", default=False)


@dataclass(frozen=True)
class Trainer:
    """How a node type learns one sound."""

    kind: str
    train: Callable[[Lesson, Progress], Model]


def teach(paths: Sequence[Path], trainer: Trainer, usual: int = 1) -> list[Model]:
    """One model for each path: a model file is loaded, and audio is trained on.

    Having no path is an error, unless stand-ins are allowed: then there are `usual` of those.
    """
    if not paths and _stand_ins.get():
        return [trainer.train(synthetic_lesson(number), _unseen) for number in range(usual)]
    if not paths:
        raise StreamsepError(
            "nothing has been taught; give --teach FILE, a model or a recording of the sound alone"
            + ", once for each sound" * (usual > 1)
        )
    return [
        _of_kind(load_model(path), trainer.kind, path)
        if is_model_file(path)
        else train([path], trainer)
        for path in paths
    ]


def train(paths: Sequence[Path], trainer: Trainer) -> Model:
    """One model from all this audio."""
    for path in filter(is_model_file, paths):
        raise StreamsepError(f"{path} is a model, but training needs audio")
    display = _display.get()
    with display(f"learning {paths[0].name}") if display else nullcontext(_unseen) as progress:
        lesson = read_lesson(paths)
        return replace(trainer.train(lesson, progress), name=lesson.name)


@contextmanager
def progress_shown(display: Display) -> Iterator[None]:
    """Report any training within this block, however deep in a preset it happens."""
    token = _display.set(display)
    try:
        yield
    finally:
        _display.reset(token)


@contextmanager
def stand_ins_allowed() -> Iterator[None]:
    """Let untaught nodes be built within this block, to find their latency and their cost."""
    token = _stand_ins.set(True)
    try:
        yield
    finally:
        _stand_ins.reset(token)


def _unseen(share: float) -> None:
    pass


def _of_kind(model: Model, kind: str, path: Path) -> Model:
    if model.kind != kind:
        raise StreamsepError(
            f"{path} is a model of the kind '{model.kind}', but '{kind}' is needed; "
            "train it with the preset that will use it"
        )
    return model
