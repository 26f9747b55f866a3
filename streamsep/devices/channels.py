"""Which of the inputs' channels feed the graph. They count on from one input to the next."""

import re
from collections.abc import Sequence
from itertools import accumulate

from streamsep.errors import StreamsepError
from streamsep.preset.spec import Preset


def parse_channels(text: str) -> list[int]:
    """From "3,4" or "1-4", numbers counted from 0."""
    input_channels: list[int] = []
    for part in text.split(","):
        span = re.fullmatch(r"\s*([1-9]\d{0,2})\s*(?:-\s*([1-9]\d{0,2})\s*)?", part)
        if not span or int(span[1]) > int(span[2] or span[1]):
            raise StreamsepError(f"'{text}' is no list of channels; count from 1, as in 3,4 or 1-4")
        input_channels += range(int(span[1]) - 1, int(span[2] or span[1]))
    return input_channels


def named_channels(text: str, source: str, channels: int) -> list[int]:
    named = parse_channels(text)
    if max(named) >= channels:
        raise StreamsepError(f"'{source}' has no input channel {max(named) + 1}, only {channels}")
    return named


def choose_channels(
    asked: str | None, source: str, widths: Sequence[tuple[int, int]], presets: Sequence[Preset]
) -> list[int]:
    """`widths` has, for each input, its channels and how many of them are likely to be real."""
    neediest = max(presets, key=lambda preset: preset.inputs[0])
    least, most = neediest.inputs[0], max(preset.inputs[1] for preset in presets)
    needs = f"the preset '{neediest.name}' needs {least} input channels"
    channels, usual = map(sum, zip(*widths, strict=True))
    if asked:
        named = named_channels(asked, source, channels)
        if len(named) < least:
            raise StreamsepError(f"{needs}, but --input-channels names {len(named)}")
        if len(named) > most:
            raise StreamsepError(
                f"--input-channels names {len(named)}, but the preset takes {most}"
            )
        return named
    if channels < least:
        raise StreamsepError(
            f"{needs}, but '{source}' has only {channels}; choose another with --input, "
            "or repeat --input to add one"
        )
    if len(widths) > most:
        raise StreamsepError(f"--input names {len(widths)} devices, but the preset takes {most}")
    return sorted(_in_turns(widths)[: max(least, min(usual, most))])


def _in_turns(widths: Sequence[tuple[int, int]]) -> list[int]:
    """The first channel of each input, then the second of each, and so on; doubtful ones last."""
    firsts = accumulate((channels for channels, _ in widths), initial=0)
    turns = [
        (k >= usual, k, first + k)
        for first, (channels, usual) in zip(firsts, widths, strict=False)
        for k in range(channels)
    ]
    return [channel for *_, channel in sorted(turns)]
