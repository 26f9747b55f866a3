"""Other people's nodes (packages, NumPy functions, LADSPA), and the registry of all types."""
