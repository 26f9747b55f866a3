"""MIDI, OSC and automation: from their messages to values of parameters."""
