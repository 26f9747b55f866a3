"""The guides that ship in the package. tools/train makes them."""

from functools import cache
from pathlib import Path

from streamsep._native.dsp.network import Network
from streamsep.learn.model import SUFFIX, Model, load_model

KIND = "guide"


def path_of(name: str) -> Path:
    return Path(__file__).with_name(f"{name}{SUFFIX}")


def network(name: str) -> Network:
    """With empty memories."""
    model = _loaded(name)
    try:
        return Network(model.arrays, len(model.arrays["tune"]) // len(model.arrays["embed"]))
    except (KeyError, IndexError, ValueError):
        raise model.damaged("its layers do not fit together") from None


@cache
def _loaded(name: str) -> Model:
    return load_model(path_of(name))
