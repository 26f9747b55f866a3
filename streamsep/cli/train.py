from pathlib import Path
from typing import Annotated

import typer

from streamsep.cli.options import PresetName, Settings, chosen_preset, parse_settings
from streamsep.cli.output import progress, warn
from streamsep.errors import StreamsepError, printable


def train(
    preset: PresetName,
    audio: Annotated[
        list[Path],
        typer.Argument(metavar="AUDIO...", help="Files or folders that hold the sound alone."),
    ],
    target: Annotated[
        Path, typer.Option("--output", "-o", metavar="MODEL", help="The model file to write.")
    ],
    settings: Settings = None,
) -> None:
    """Learn one voice or instrument for a preset. Use the model with --teach."""
    from streamsep.files.saving import check_target
    from streamsep.learn import teach
    from streamsep.learn.lesson import audio_files, is_audio_file
    from streamsep.learn.model import is_model_file, save_model
    from streamsep.preset.instance import configure

    described = chosen_preset(preset, settings, None)
    pupils = [(spec, spec.type.trainer) for spec in described.nodes.values() if spec.type.trainer]
    if not pupils:
        raise StreamsepError(f"the preset '{described.name}' has no node that can be taught")
    spec, trainer = pupils[0]
    for address in parse_settings(settings):
        if address.rpartition(".")[0] != spec.name:
            warn(f"--set {address} does not change the model, which is for the node '{spec.name}'")
    setup, _ = configure(spec, 48000, spec.type.inputs[0], {})  # a model fits any rate
    lessons = [file for path in audio for file in audio_files(path)]
    inputs = [described.path, *described.included, *lessons]
    check_target(target, inputs)
    if is_audio_file(target) and not is_model_file(target):  # as from `-o *.wav`
        raise StreamsepError(f"{target} is a sound file; give -o a name such as voice.model")
    with teach.progress_shown(progress):
        model = teach.train(audio, trainer(setup.values))
    save_model(model, target, inputs)
    print(printable(f"Wrote {target}. Use it with: --teach {target}"))
