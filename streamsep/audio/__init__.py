"""Sound on its way through a graph: from devices, files and arrays."""
