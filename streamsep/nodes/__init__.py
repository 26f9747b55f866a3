"""One declaration for each type of node."""
