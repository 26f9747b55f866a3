"""YAML, to a checked description, to a plan for the engine."""
