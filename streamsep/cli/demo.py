from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from streamsep.cli.output import print_table
from streamsep.errors import StreamsepError

if TYPE_CHECKING:
    from streamsep.offline.scene import Floats

_RATE, _BLOCK = 48000, 128
_SECONDS, _LEARNING_S = 20, 5


def demo(
    files: Annotated[
        list[Path] | None,
        typer.Argument(metavar="[FILE FILE]", help="Two sounds, in place of synthetic voices."),
    ] = None,
    folder: Annotated[
        Path, typer.Option("--output", "-o", metavar="FOLDER", help="Where the results go.")
    ] = Path("demo"),
) -> None:
    """Put two sounds in a simulated room and separate them. Needs no sound card."""
    import numpy as np

    from streamsep.files.writing import create_audio
    from streamsep.offline.scene import babble, in_room
    from streamsep.offline.scoring import gains, lag
    from streamsep.processor import load

    if files and len(files) != 2:
        raise StreamsepError(f"the demo takes two files or none, not {len(files)}")
    frames = _SECONDS * _RATE
    sounds = [_looped(path, frames) for path in files or ()]
    images = in_room(sounds or [babble(hz, _RATE, frames, hz) for hz in (120, 210)], _RATE)
    before = images.sum(0).astype(np.float32)

    processor = load("two-talkers", _RATE)
    flushed = np.pad(before, [(0, processor.latency), (0, 0)])
    blocks = np.split(flushed, range(_BLOCK, len(flushed), _BLOCK))
    live = np.concatenate([processor.process(block) for block in blocks])
    after = live[processor.latency :]

    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise StreamsepError(f"cannot make the folder {folder}: {error.strerror}") from None
    for name, audio in (("before.wav", before), ("after.wav", after)):
        with create_audio(folder / name, _RATE, 2, files or ()) as target:
            target.write(audio)

    scored = slice(_LEARNING_S * _RATE, None)
    first, second = gains(images[:, scored, 0], before[scored, 0], after[scored].T)
    print_table(
        [
            ("before", f"{folder / 'before.wav'} (two microphones, 10 cm apart)"),
            ("after", f"{folder / 'after.wav'} (one source in each ear)"),
            ("improvement", f"{first:.1f} dB and {second:.1f} dB SI-SDR, from {_LEARNING_S} s on"),
            ("latency", f"{1000 * lag(before[:, 0], live.sum(1)) / _RATE:.2f} ms, measured"),
        ]
    )


def _looped(path: Path, frames: int) -> "Floats":
    import numpy as np
    from scipy.signal import resample_poly

    from streamsep.files.reading import read_audio

    start, rate = read_audio(path, _SECONDS)
    sound = np.nan_to_num(start, posinf=0, neginf=0).mean(1, dtype=float)
    if not len(sound) or sound.std() < 1e-7:
        raise StreamsepError(f"{path} is silent in its first {_SECONDS} s; choose another file")
    return np.resize(resample_poly(sound, _RATE, rate), frames)
