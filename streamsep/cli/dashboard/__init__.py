"""The terminal interface of `run`."""
