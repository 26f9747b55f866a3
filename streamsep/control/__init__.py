"""MIDI, OSC, preset edits: everything that changes the sound while it runs."""
