"""The built-in presets, installed as streamsep.presets."""
