"""LV2 plugins as nodes."""
