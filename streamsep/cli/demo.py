from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from streamsep.cli.output import print_table
from streamsep.errors import StreamsepError, quoted, suggest

if TYPE_CHECKING:
    from streamsep.offline.scene import Floats

_BLOCK = 128


def demo(
    files: Annotated[
        list[Path] | None,
        typer.Argument(metavar="[FILE FILE]", help="Two sounds, in place of synthetic voices."),
    ] = None,
    folder: Annotated[
        Path, typer.Option("--output", "-o", metavar="FOLDER", help="Where the results go.")
    ] = Path("demo"),
    preset: Annotated[
        str, typer.Option(metavar="NAME", help="two-talkers, or headset on a turning head.")
    ] = "two-talkers",
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE.png", help="Draw the sound, before and after.")
    ] = None,
) -> None:
    """Put two sounds in a simulated room and separate them. Needs no sound card."""
    import numpy as np

    from streamsep.files.writing import create_audio
    from streamsep.offline.demos import DEMOS, RATE, SECONDS
    from streamsep.offline.plot import check_plot, draw_comparisons
    from streamsep.offline.scene import babble
    from streamsep.offline.scoring import lag
    from streamsep.processor import load

    if preset not in DEMOS:
        raise StreamsepError(f"there is no demo of {quoted(preset)}; {suggest(preset, DEMOS)}")
    if files and len(files) != 2:
        raise StreamsepError(f"the demo takes two files or none, not {len(files)}")
    if plot:
        check_plot(plot, files or ())
    chosen, frames = DEMOS[preset], SECONDS * RATE
    sounds = [_looped(path, RATE, SECONDS) for path in files or ()]
    images = chosen.place(sounds or [babble(hz, RATE, frames, hz) for hz in (120, 210)])
    before = images.sum(0).astype(np.float32)

    processor = load(preset, RATE)
    flushed = np.pad(before, [(0, processor.latency), (0, 0)])
    blocks = np.split(flushed, range(_BLOCK, len(flushed), _BLOCK))
    live = np.concatenate([processor.process(block) for block in blocks])
    after = live[processor.latency :]

    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise StreamsepError(f"cannot make the folder {folder}: {error.strerror}") from None
    for name, audio in (("before.wav", before), ("after.wav", after)):
        with create_audio(folder / name, RATE, 2, files or ()) as target:
            target.write(audio)
    if plot:
        draw_comparisons(plot, chosen.compare(images, after), RATE)

    first, second = chosen.gains_db(images, after)
    print_table(
        [
            ("before", f"{folder / 'before.wav'} ({chosen.before})"),
            ("after", f"{folder / 'after.wav'} ({chosen.after})"),
            ("improvement", f"{first:.1f} dB and {second:.1f} dB SI-SDR, {chosen.scored}"),
            ("latency", f"{1000 * lag(before[:, 0], live.sum(1)) / RATE:.2f} ms, measured"),
        ]
    )


def _looped(path: Path, rate: int, seconds: int) -> "Floats":
    import numpy as np
    from scipy.signal import resample_poly

    from streamsep.files.mixdown import mixed_down
    from streamsep.files.reading import read_audio

    start, own_rate = read_audio(path, seconds)
    sound = mixed_down(np.nan_to_num(start, posinf=0, neginf=0), path).astype(float)
    if not len(sound) or sound.std() < 1e-7:
        raise StreamsepError(f"{path} is silent in its first {seconds} s; choose another file")
    return np.resize(resample_poly(sound, rate, own_rate), seconds * rate)
