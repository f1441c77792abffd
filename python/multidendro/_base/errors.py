"""Warnings and errors."""

import inspect
import sys
import warnings

from .advice import Message
from .labels import printable

# What may lie between the caller and a warning: a context manager, a Pipeline, a frame's pipe.
_LIBRARIES = {"multidendro", "sklearn", "joblib", "pandas", "numpy", *sys.stdlib_module_names}
_LONGEST_CITED = 120


class MultidendroWarning(UserWarning):
    """The base of every warning that this package gives."""

    __module__ = "multidendro"


class TieWarning(MultidendroWarning):
    """A tie made a result depend on the order of the rows, or skipped the wanted cut."""

    __module__ = "multidendro"


class ChainWarning(MultidendroWarning):
    """A chain of ties has joined most of the items into one node."""

    __module__ = "multidendro"


class MethodWarning(MultidendroWarning):
    """The method may not be the one that was meant."""

    __module__ = "multidendro"


class DataWarning(MultidendroWarning):
    """The data were accepted, but hold something that deserves a look."""

    __module__ = "multidendro"


class AdvisingError(ValueError):
    """An error whose way out may be an option."""

    def __init__(self, message: str | Message) -> None:
        super().__init__(str(message))
        self._message = message


def message_of(raised: object) -> Message:
    """What any error or warning says, with its advice if it has some."""
    return Message() + getattr(raised, "_message", str(raised))


def cited(complaint: object) -> str:
    """The start of a library's complaint, which may run on for lines or quote the whole file."""
    line = printable(str(complaint).strip().partition("\n")[0])
    return line if len(line) <= _LONGEST_CITED else f"{line[:_LONGEST_CITED]}..."


def warn(message: str | Message, category: type[MultidendroWarning]) -> None:
    """Warn at the caller's line, however deep in libraries we are."""
    frame, level = inspect.currentframe(), 1
    while frame and str(frame.f_globals.get("__name__")).partition(".")[0] in _LIBRARIES:
        frame, level = frame.f_back, level + 1
    warning = category(str(message))
    vars(warning)["_message"] = message
    warnings.warn(warning, stacklevel=level)
