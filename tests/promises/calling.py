"""streamsep as its users call it. Nothing in this folder imports a private name."""

import contextlib
import io
import os
import runpy
import signal
import sys
import warnings
from pathlib import Path
from unittest import mock

import mido
import soundfile
import yaml

from tests.instruments import tunes

RATE = 8000
RELEASES = Path(__file__).with_name("releases")


def command(*words):
    """What a command prints. It runs in this process, which saves a second of imports each time."""
    printed, complaints, status = io.StringIO(), io.StringIO(), 0
    with (
        mock.patch.object(sys, "argv", ["streamsep", *map(str, words)]),
        mock.patch.object(signal, "signal"),
        mock.patch.dict(os.environ),
        warnings.catch_warnings(),
        contextlib.redirect_stdout(printed),
        contextlib.redirect_stderr(complaints),
    ):
        try:
            runpy.run_module("streamsep", run_name="__main__")
        except SystemExit as ending:
            status = ending.code
    assert not status, complaints.getvalue()
    return printed.getvalue()


def output_of(words, samples, folder, *flags):
    """What `render PRESET` or `separate METHOD` makes of samples at RATE."""
    soundfile.write(folder / "in.wav", samples, RATE, "FLOAT")
    command(*words, folder / "in.wav", folder / "out.wav", *flags)
    return soundfile.read(folder / "out.wav", dtype="float32", always_2d=True)[0]


def played(preset, folder):
    """Half a second through a preset, moved by the MIDI messages that a .midi.yaml beside it lists.
    They come in the first half of that time."""
    flags, listing = [], preset.with_suffix(".midi.yaml")
    if listing.exists():
        messages = map(mido.Message.from_hex, yaml.safe_load(listing.read_text()))
        track = mido.MidiTrack(message.copy(time=1) for message in messages)
        mido.MidiFile(tracks=[track], ticks_per_beat=100).save(folder / "moves.mid")
        flags = ["--automation", folder / "moves.mid"]
    sound = tunes(rate=RATE).T[: RATE // 2]
    return output_of(["render", preset], sound, folder, *flags)


def lessons(release, preset):
    """The models that a release made for a preset, one for each instrument that it keeps."""
    models = sorted((release / "models").glob(f"{preset}.?.model"))
    return models if preset.startswith("duet") else models[:1]


def teaching(models):
    return [word for model in models for word in ("--teach", model)]
