"""Stands where the compiled extension goes. Python prefers that to this file, once it is built."""

raise ImportError("multidendro's engine is not built here: install the package with pip")
