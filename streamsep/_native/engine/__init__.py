"""Compiled from cext/."""
