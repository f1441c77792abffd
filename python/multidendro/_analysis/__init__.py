"""Whatever takes a tree and its data."""
