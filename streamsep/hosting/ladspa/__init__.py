"""LADSPA plugins as nodes."""
