"""Pickles name the module of each class. These are the private ones that release 1 put in them."""

import sys

from ._base import memory, numbers
from ._read import guesses
from ._tree import summary


def register() -> None:
    moved = {"_summary": summary, "_memory": memory, "_numbers": numbers, "_read.source": guesses}
    for name, module in moved.items():
        sys.modules.setdefault(f"{__package__}.{name}", module)
