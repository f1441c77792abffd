"""From data to a tree: options, the memory plan, Dask and warnings."""
