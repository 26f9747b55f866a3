"""What a preset can ask for on behalf of any hosted node."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from streamsep.errors import StreamsepError
from streamsep.nodes.table import MAX_LATENCY_S, NodeType, Param, Setup

_RATES = (8000, 192000)
_PARAMS = (
    Param(
        "rate_hz",
        0,
        "The rate that it needs, to which the host resamples. 0 takes the preset's.",
        "integer",
        "Hz",
        (0, _RATES[1]),
        live=False,
    ),
    Param(
        "block_frames",
        0,
        "The frames that it needs at a time, at its own rate. 0 leaves that to the host.",
        "integer",
        range=(0, 8192),
        live=False,
    ),
    Param(
        "latency_ms",
        0.0,
        "Delay that it has beyond what it reports.",
        unit="ms",
        range=(0, 1000 * MAX_LATENCY_S),
        live=False,
    ),
    Param("glide", True, "Off, a parameter takes a new value in one step.", "switch", live=False),
)


@dataclass(frozen=True)
class Needs:
    """The values of `need_params`, in their order."""

    rate_hz: int = 0
    block_frames: int = 0
    latency_ms: float = 0.0
    glide: bool = True

    def __post_init__(self) -> None:
        if 0 < self.rate_hz < _RATES[0]:
            raise StreamsepError(f"rate_hz must be 0, or at least {_RATES[0]}, not {self.rate_hz}")


@dataclass(frozen=True)
class Hosted(NodeType):
    """A type that runs other people's code, and so also has the parameters of its needs."""

    strength: str = ""  # a parameter by which the host mixes in the input, from 0 (all) to 1 (none)


@dataclass(frozen=True)
class HostedSetup(Setup):
    needs: Needs = Needs()


def needs_of(setup: Setup) -> Needs:
    return setup.needs if isinstance(setup, HostedSetup) else Needs()


def need_params(own: Iterable[Param], ports: Iterable[str] = ()) -> list[Param]:
    """A node's own names come first: beside a tremolo's rate_hz, ours is host_rate_hz."""
    taken = {*(param.name for param in own), *ports}
    params = []
    for param in _PARAMS:
        while param.name in taken:
            param = replace(param, name=f"host_{param.name}")
        params.append(param)
    return params
