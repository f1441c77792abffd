"""Pictures, on matplotlib. Nothing outside this package imports it."""
