"""A scikit-learn estimator. It needs the `sklearn` extra."""

from ._estimator import MultiClustering

__all__ = ["MultiClustering"]
