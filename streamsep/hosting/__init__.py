"""Other people's nodes: packages, NumPy functions and LADSPA plugins."""
