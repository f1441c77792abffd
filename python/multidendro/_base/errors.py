"""Warnings, and the checks that every entry point makes on its options."""

import difflib
import inspect
import math
import numbers
import os
import warnings
from collections.abc import Collection

_PACKAGE = os.path.dirname(os.path.dirname(__file__)) + os.sep


class MultidendroWarning(UserWarning):
    """The base of every warning that this package gives."""

    __module__ = "multidendro"


class TieWarning(MultidendroWarning):
    """A tie made the result of `hclust` depend on the order of the rows."""

    __module__ = "multidendro"


class MethodWarning(MultidendroWarning):
    """The method may not be the one that was meant."""

    __module__ = "multidendro"


class DataWarning(MultidendroWarning):
    """The data were accepted, but hold something that deserves a look."""

    __module__ = "multidendro"


def warn(message: str, category: type[MultidendroWarning]) -> None:
    """Warn at the caller's line, however deep in the package we are."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def check_choice(name: str, value: object, choices: Collection[str]) -> str:
    if isinstance(value, str) and value in choices:
        return value
    close = difflib.get_close_matches(str(value), list(choices), n=1)
    hint = f" (did you mean {close[0]!r}?)" if close else ""
    raise ValueError(f"unknown {name} {value!r}{hint}; use one of: {', '.join(choices)}")


def check_number(name: str, value: object, *, finite: bool = True) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise ValueError(f"{name} must be a number, not {value!r}")
    try:
        number = float(value)
    except OverflowError:
        raise ValueError(f"{name} is too large for a double") from None
    if math.isnan(number) or (finite and math.isinf(number)):
        raise ValueError(f"{name} must be a {'finite ' if finite else ''}number, not {number}")
    return number


def check_whole(name: str, value: object, least: int, most: int | None = None) -> int:
    number = check_number(name, value)
    if not number.is_integer() or number < least or (most is not None and number > most):
        span = f"of at least {least}" if most is None else f"from {least} to {most}"
        raise ValueError(f"{name} must be a whole number {span}, not {value}")
    return int(number)
