"""Showing a result in a notebook as its picture alone."""

from importlib import import_module

import matplotlib.pyplot as plt
from matplotlib.figure import Figure


def show_once(figure: Figure) -> None:
    is_inline = "inline" in plt.get_backend()
    # An interactive backend has a window or a widget that shows it already.
    if is_inline or not plt.isinteractive():
        import_module("IPython.display").display(figure)
    if is_inline:
        plt.close(figure)  # or the end of the cell would show it again
