"""RtMidi under python-rtmidi's names. That has no wheels from Python 3.13 on; supriya-midi has."""

import sys

if sys.version_info >= (3, 13):
    from supriya_midi import MidiIn, MidiOut, RtMidiAPI, RtMidiError
    from supriya_midi import get_compiled_apis as get_compiled_api

    API_RTMIDI_DUMMY, API_UNIX_JACK = RtMidiAPI.RTMIDI_DUMMY, RtMidiAPI.UNIX_JACK
    API_LINUX_ALSA = RtMidiAPI.LINUX_ALSA
else:
    from rtmidi import (
        API_LINUX_ALSA,
        API_RTMIDI_DUMMY,
        API_UNIX_JACK,
        MidiIn,
        MidiOut,
        RtMidiError,
        get_compiled_api,
    )

__all__ = [
    "API_LINUX_ALSA",
    "API_RTMIDI_DUMMY",
    "API_UNIX_JACK",
    "MidiIn",
    "MidiOut",
    "RtMidiError",
    "get_compiled_api",
]
