"""Offers the output to other programs as a microphone: a sink, with a source on top."""

import json
import os
import secrets
import shutil
import subprocess
import time
from contextlib import suppress
from dataclasses import replace

from streamsep.devices.catalogue import default_device, list_devices, on_server
from streamsep.devices.commands import output_of
from streamsep.devices.device import Device, PipeWireDevice, PulseDevice
from streamsep.errors import Failure

_NAME = "streamsep"
_PATIENCE_S = 5
_POLL_S = 0.05

# Each script waits for its input to close, which also happens if this process is killed.
# Modules are found by their mark, because a restarted server gives their numbers to others.
_UNLOAD = """
read _
pactl list short modules | grep -F "$0" | cut -f1 | sort -rn | while read -r module; do
    pactl unload-module "$module"
done
"""
_LOOP_BACK = """
pw-loopback --channels 2 --capture-props "$0" --playback-props "$1" &
read _
kill $!
wait
"""


class VirtualMic:
    """Made by pactl, or where that cannot serve, by PipeWire's own pw-loopback."""

    def __init__(self, devices: list[Device]) -> None:
        served = on_server(devices)
        if not served:
            raise Failure("--virtual-mic needs PipeWire or PulseAudio, and neither runs")
        like = default_device(served, "output") or served[0]
        self._by_pactl = isinstance(like, PulseDevice) and bool(shutil.which("pactl"))
        if like.system == "PulseAudio" and not self._by_pactl:
            raise Failure("--virtual-mic needs pactl; Debian's package pulseaudio-utils has it")
        taken = any(device.name == f"{_NAME}_out" for device in served)
        label = f"{_NAME}-{os.getpid()}" if taken else _NAME
        self.name, self.description = f"{label}_mic", f"{label}-microphone"
        self.sink = _stereo_sink(like, f"{label}_out", f"{label}-output")
        self._mark = f"{_NAME}.run={secrets.token_hex(8)}"
        self._script = _start(_UNLOAD, self._mark) if self._by_pactl else None

    def offer(self, rate: int) -> None:
        """Create the microphone, unless the server has it already."""
        if not (missing := self._missing()):
            return
        if self._by_pactl:
            self._load_modules(missing, rate)
        else:
            self._loop_back()
        deadline = time.monotonic() + _PATIENCE_S
        while self._missing():
            if time.monotonic() > deadline:
                raise Failure("the sound server does not create the virtual microphone")
            time.sleep(_POLL_S)

    def close(self) -> None:
        script, self._script = self._script, None
        if script:
            with suppress(subprocess.TimeoutExpired):
                script.communicate(timeout=2)

    def _missing(self) -> set[str]:
        alike = [device for device in list_devices() if device.system == self.sink.system]
        return {self.sink.name, self.name} - {device.name for device in alike}

    def _load_modules(self, missing: set[str], rate: int) -> None:
        if self.sink.name in missing:
            output_of(
                *("pactl", "load-module", "module-null-sink"),
                f"sink_name={self.sink.name} rate={rate} channels=2 format=float32le",
                f"sink_properties='device.description={self.sink} {self._mark}'",
            )
        if self.name in missing:
            output_of(
                *("pactl", "load-module", "module-remap-source"),
                f"source_name={self.name} master={self.sink.name}.monitor",
                f"source_properties='device.description={self.description} {self._mark}'",
            )

    def _loop_back(self) -> None:
        self.close()
        self._script = _start(
            _LOOP_BACK,
            _node("Audio/Sink", self.sink.name, str(self.sink)),
            _node("Audio/Source", self.name, self.description),
        )


def _stereo_sink(like: Device, name: str, description: str) -> Device:
    """One on the same server, as it will be once it is made."""
    sink = replace(like, number=-1, name=name, description=description, inputs=0, outputs=2)
    if isinstance(sink, PulseDevice):
        clock = sink.clock if sink.system == "PipeWire" else name
        return replace(sink, monitor=False, positions=(1, 2), clock=clock)
    assert isinstance(sink, PipeWireDevice)
    return replace(sink, monitor=False, positions=("FL", "FR"))


def _node(kind: str, name: str, description: str) -> str:
    names = {"node.name": name, "node.description": description}
    return json.dumps({"media.class": kind, "audio.position": ["FL", "FR"], **names})


def _start(script: str, *arguments: str) -> "subprocess.Popen[bytes]":
    return subprocess.Popen(
        ["sh", "-c", script, *arguments],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
    )
