"""Exports the version of the interface that compiled plugins are built against."""
