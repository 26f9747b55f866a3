"""The IN and OUT of `render` and `separate`: files, several recorders, or `-` for a pipe."""

import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from streamsep.cli.output import print_notice, warn
from streamsep.errors import StreamsepError
from streamsep.files.mixdown import mended_polarities
from streamsep.files.pipes import KeptSource, PipeSource, PipeTarget
from streamsep.files.reading import open_audio, samples_of
from streamsep.files.source import Blocks, Source
from streamsep.files.writing import Target, create_audio, send_audio
from streamsep.offline.aligning import AlignedSource, aligned, findings
from streamsep.offline.input_check import FILE, Concerns, InputCheck

_PIPE = "-"
_EXCERPT_S = 30


def paths_among(names: Sequence[str]) -> list[Path]:
    return [Path(name) for name in names if name != _PIPE]


@contextmanager
def open_inputs(names: Sequence[str], align: bool) -> Iterator[Source]:
    """As one recording."""
    if names.count(_PIPE) > 1:
        raise StreamsepError("only one input can be -, the pipe")
    with ExitStack() as closing:
        sources = [closing.enter_context(_opened(name)) for name in names]
        if len(sources) == 1 and not align:
            yield sources[0]
            return
        recording = aligned([closing.enter_context(rereadable(each)) for each in sources], align)
        for finding in findings(recording):
            print_notice(finding)
        yield recording


def input_check(source: Source, concerns: Concerns) -> InputCheck:
    concerns = concerns.once_aligned() if isinstance(source, AlignedSource) else concerns
    return InputCheck(source.samplerate, range(source.channels), concerns, FILE, warn)


def upright(blocks: Blocks, source: Source) -> Blocks:
    """The source's blocks, with the channels turned over that are inverted at its start."""
    signs = mended_polarities(samples_of(source, _EXCERPT_S), source.path)
    return (block * signs for block in blocks)


@contextmanager
def rereadable(source: Source) -> Iterator[Source]:
    if source.once_only:
        with KeptSource(source) as kept:
            yield kept
    else:
        yield source


@contextmanager
def open_output(
    name: str, source: Source, channels: int, inputs: Sequence[Path], bits: str | None, stems: bool
) -> Iterator[Target | PipeTarget]:
    """At the rate and of the length of `source`."""
    rate, frames, path = source.samplerate, source.frames, Path(name)
    if name != _PIPE:
        if not stems:
            _check_meant_as_output(path, source, channels)
        with create_audio(path, rate, channels, inputs, bits=bits, frames=frames, stems=stems) as f:
            yield f
        return
    if stems:
        raise StreamsepError("--stems writes several files, so OUT cannot be -, the pipe")
    if sys.stdout.isatty():
        raise StreamsepError("- as OUT sends WAV to a pipe, but the output is a terminal")
    # Python would try again at exit to send what its own buffer holds, and complain.
    pipe = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    try:
        with send_audio(pipe, rate, channels, bits=bits, frames=frames) as target:
            yield target
    finally:
        with suppress(OSError):
            pipe.close()


def _opened(name: str) -> Source:
    if name != _PIPE:
        return open_audio(Path(name))
    if sys.stdin.isatty():
        raise StreamsepError("- as IN takes WAV from a pipe, but the input is a terminal")
    return PipeSource(sys.stdin.buffer)


def _check_meant_as_output(path: Path, source: Source, channels: int) -> None:
    """`render podcast *.wav` takes the last recording for OUT."""
    with suppress(OSError, ValueError):
        if os.path.samestat(os.fstat(sys.stdin.fileno()), path.stat()) and path.is_file():
            raise StreamsepError(f"{path} is also an input; choose another name for the output")
    if not isinstance(source, AlignedSource) or source.tracks[0].source is source.tracks[-1].source:
        return
    try:
        held = open_audio(path).channels
    except StreamsepError:
        return
    if held != channels and held == source.tracks[-1].source.channels:
        raise StreamsepError(
            f"{path} looks like another recording, not like an earlier output; "
            "name the file to write last, or remove this one"
        )
