import shlex
from typing import TYPE_CHECKING, Annotated

import typer

from streamsep.cli.options import finite
from streamsep.cli.output import print_table
from streamsep.errors import printable
from streamsep.system.process import libraries_silenced

if TYPE_CHECKING:
    from streamsep.devices.device import Device
    from streamsep.devices.diagnosis import Channel

_MOST_MICROPHONES = 8


def doctor(
    source: Annotated[
        str | None,
        typer.Option(
            "--input", metavar="DEVICE", help="By number, or part of its name or description."
        ),
    ] = None,
    input_channels: Annotated[
        str | None, typer.Option(metavar="LIST", help="The channels to check. [default: all]")
    ] = None,
    seconds: Annotated[
        float, typer.Option(metavar="N", min=2, max=60, callback=finite, help="How long to listen.")
    ] = 4,
) -> None:
    """Check the set-up, then listen to the microphones. Nothing is played or kept."""
    from streamsep.devices.catalogue import choose_device, list_devices
    from streamsep.devices.portaudio import portaudio
    from streamsep.live.checkup import check_set_up

    with libraries_silenced():
        print_table([(f.subject, "ok" if f.ok else "problem", f.text) for f in check_set_up()])
        portaudio()  # without it, this ends here
        try:
            _examine(choose_device(list_devices(), source, "input"), input_channels, seconds)
        finally:
            portaudio().shut_down()


def _examine(device: "Device", asked: str | None, seconds: float) -> None:
    from streamsep.devices.channels import named_channels
    from streamsep.devices.device import ServerDevice
    from streamsep.devices.diagnosis import diagnose, listen

    picks = list(range(device.usual_channels("input")))
    if asked:
        picks = named_channels(asked, str(device), device.inputs)
    plea = "Please speak" + ", at each microphone in turn" * (len(picks) > 1)
    print(printable(f"\nListening to '{device}' for {seconds:g} s. {plea}."), flush=True)
    channels = diagnose(*listen(device, picks, seconds), picks)
    rows = [
        (
            *(channel.number, f"{channel.level_db:.0f} dB", f"{channel.peak_db:.0f} dB"),
            "; ".join(problem for problem, _ in channel.problems) or "ok",
        )
        for channel in channels
    ]
    print_table([("channel", "level", "peak", ""), *rows])
    print()
    if isinstance(device, ServerDevice) and device.muted:
        print("The sound server has it muted: unmute it in the desktop's sound settings.")
    for channel in channels:
        for problem, remedy in channel.problems:
            print(f"Channel {channel.number} is {problem}: {remedy}.")
    print(printable(_suggestion(device, channels)))


def _suggestion(device: "Device", channels: "list[Channel]") -> str:
    from streamsep.devices.diagnosis import suitable_preset

    usable = [channel.number for channel in channels if channel.usable][:_MOST_MICROPHONES]
    close = any(channel.close for channel in channels)
    if not (preset := suitable_preset(len(usable), close)):
        return "No microphone was heard. `streamsep devices` lists the other inputs."
    command = ["streamsep", "run", preset, "--input", device.name]
    if len(usable) < device.usual_channels("input") or usable != list(range(1, len(usable) + 1)):
        command += ["--input-channels", ",".join(map(str, usable))]
    ears = " (if they are worn at the ears, `headset`)" * (len(usable) == 2)
    kind = " that seem to be close ones, one on each person" if close else ears
    heard = f"{len(usable)} microphone{'s' * (len(usable) > 1)}"
    return f"For {heard}{kind}, try:\n    {shlex.join(command)}"
