"""Offers the output to other programs as a microphone: a null sink, with a source on top."""

import os
import secrets
import subprocess
from contextlib import suppress

from streamsep.devices import pulse
from streamsep.devices.catalogue import Device
from streamsep.errors import Failure

_NAME = "streamsep"

# Waits for its input to close, which also happens if this process is killed. Modules are found by
# their mark, because a restarted server gives their numbers to others.
_CLEANER = """
read _
pactl list short modules | grep -F "$0" | cut -f1 | sort -rn | while read -r module; do
    pactl unload-module "$module"
done
"""


class VirtualMic:
    def __init__(self) -> None:
        try:
            sinks = pulse.endpoints("sinks")
        except Failure as error:
            raise Failure(f"--virtual-mic needs PipeWire or PulseAudio; {error}") from None
        label = f"{_NAME}-{os.getpid()}" if f"{_NAME}_out" in sinks else _NAME
        self.name, self._sink, self._label = f"{label}_mic", f"{label}_out", label
        self._mark = f"{_NAME}.run={secrets.token_hex(8)}"
        self._cleaner = subprocess.Popen(
            ["sh", "-c", _CLEANER, self._mark],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )
        pulse.server_info()  # the default source, before ours can become it
        pulse.pin("sink", self._sink)

    def offer(self, rate: int) -> None:
        """Create the microphone, unless the server has it already."""
        if self._sink not in pulse.endpoints("sinks"):
            self._load(
                "module-null-sink",
                f"sink_name={self._sink} rate={rate} channels=2 format=float32le",
                f"sink_properties='device.description={self._label}-output {self._mark}'",
            )
        if self.name not in pulse.endpoints("sources"):
            self._load(
                "module-remap-source",
                f"source_name={self.name} master={self._sink}.monitor",
                f"source_properties='device.description={self._label}-microphone {self._mark}'",
            )

    def close(self) -> None:
        with suppress(subprocess.TimeoutExpired):
            self._cleaner.communicate(timeout=2)

    def _load(self, module: str, *arguments: str) -> None:
        pulse.pactl("load-module", module, *arguments)


def server_device(devices: list[Device]) -> Device:
    """The device that obeys PULSE_SINK."""
    for device in devices:
        if device.identity == ("ALSA", "pulse"):
            return device
    raise Failure("--virtual-mic needs ALSA's pulse device; install libasound2-plugins")
