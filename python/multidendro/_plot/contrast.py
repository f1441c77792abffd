"""Colours that stay apart from others, for colour-blind readers too."""

import numpy as np

from .._base.types import Floats

# On linear RGB: normal vision, then protanopia, deuteranopia and tritanopia (Machado et al., 2009).
_VISIONS = np.array(
    [
        np.eye(3),
        [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
        [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
        [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
    ]
)
# Ottosson's Oklab, in which distance is perceived difference.
_CONES = np.array([[0.412, 0.536, 0.052], [0.212, 0.681, 0.107], [0.088, 0.282, 0.630]])
_OKLAB = np.array([[0.210, 0.794, -0.004], [1.978, -2.429, 0.451], [0.026, 0.783, -0.809]])
_WANTED = np.array([1.8, 1, 1, 1])  # by vision: who sees all hues takes a like one for the same
_MOST_TAKEN = 300


def far_from(taken: Floats, count: int, paper: Floats | None = None) -> list[Floats]:
    """Colours, each as far as can be from those taken and those before it, in the vision that
    tells them apart least. With `paper`, only such as can be read on it as text.
    """
    if count <= 0:
        return []
    levels = np.linspace(0, 1, 16)
    pool = np.stack(np.meshgrid(levels, levels, levels, [1.0]), axis=-1).reshape(-1, 4)
    seen = _seen(pool)
    lightness, chroma = seen[0, :, 0], np.hypot(seen[0, :, 1], seen[0, :, 2])
    # Neither grey, which means none, nor garish, nor all but black.
    fits = (chroma > 0.05) & (chroma < 0.16) & (lightness > 0.3)
    if paper is not None:
        fits &= np.abs(lightness - _seen(paper[None])[0, 0, 0]) > 0.33
    # Small dark patches look more alike than their distance says.
    pool, seen, worth = pool[fits], seen[:, fits], lightness[fits] ** 0.7

    def distances(color: Floats) -> Floats:
        apart = np.linalg.norm(seen - _seen(color[None]), axis=2) / _WANTED[:, None]
        return np.asarray(apart.min(axis=0) * worth)

    # The first are the groups', and beyond some hundreds there is nothing left to choose.
    nearest = np.min([distances(color) for color in taken[:_MOST_TAKEN]], axis=0)
    found: list[Floats] = []
    for _ in range(count):
        # Two classes, the most usual strip, should differ in a print without colour too.
        is_alike = len(found) == 1 and abs(seen[0, :, 0] - _seen(found[0][None])[0, 0, 0]) < 0.25
        found.append(pool[np.where(is_alike, nearest / 4, nearest).argmax()])
        # These lie side by side, and only their colours tell them apart.
        nearest = np.minimum(nearest, distances(found[-1]) / 1.5)
    return found


def _seen(colors: Floats) -> Floats:
    """An array of visions by colours by Oklab's three axes."""
    linear = np.clip(colors[:, :3] ** 2.2 @ _VISIONS.transpose(0, 2, 1), 0, 1)
    return np.asarray(np.cbrt(linear @ _CONES.T) @ _OKLAB.T)
