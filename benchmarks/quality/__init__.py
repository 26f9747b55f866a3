"""Scores any command on mixtures of recorded sources. docs/quality.md is the manual."""
