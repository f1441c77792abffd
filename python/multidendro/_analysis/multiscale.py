"""Shimodaira's (2002, 2004) multiscale bootstrap: from frequencies at several sample sizes to
p-values. On the normal scale a frequency is v √r + c / √r, where r is the relative sample size, v
the distance to the edge of the hypothesis and c its curvature.
"""

from statistics import NormalDist

import numpy as np

from .._base.types import Floats

_NORMAL = NormalDist()
# As in pvclust: a frequency this near 0 or 1 says nothing of the curve, which needs three others.
_EDGE, _FEWEST_SCALES = 0.001, 3


def sample_sizes(columns: int) -> list[int]:
    """From half the columns to 1.4 times them."""
    sizes = sorted({columns * tenths // 10 for tenths in range(5, 15)} - {0})
    if len(sizes) < _FEWEST_SCALES:
        raise ValueError(
            f"{columns} columns are too few for a multiscale bootstrap; use multiscale=False"
        )
    return sizes


def p_values(frequencies: Floats, scales: Floats, repeats: Floats) -> tuple[float, ...]:
    """For one node: bp, au, and the standard error of each."""
    usable = (frequencies > _EDGE) & (frequencies < 1 - _EDGE)
    if usable.sum() < _FEWEST_SCALES:
        certain = float(frequencies.mean() >= 0.5)
        return certain, certain, 0.0, 0.0
    seen, roots = frequencies[usable], np.sqrt(scales[usable])
    z = -np.array([_NORMAL.inv_cdf(x) for x in seen])
    weights = repeats[usable] * np.exp(-z * z) / (2 * np.pi * seen * (1 - seen))
    design = np.array([roots, 1 / roots])
    covariance = np.linalg.inv((design * weights) @ design.T)
    fitted = covariance @ (design * weights) @ z
    contrasts = np.array([[1, 1], [1, -1]])
    values = [_NORMAL.cdf(-(each @ fitted)) for each in contrasts]
    errors = [_NORMAL.pdf(each @ fitted) * (each @ covariance @ each) ** 0.5 for each in contrasts]
    return (*values, *errors)
