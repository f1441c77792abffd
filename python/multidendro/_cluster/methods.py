"""The linkages by name, and the check of the keywords that go with them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .. import _core
from .._base.advice import advise
from .._base.checks import check_name, check_number, check_whole
from .._base.errors import AdvisingError
from .._core import Method


@dataclass(frozen=True)
class Linkage:
    name: str
    method: Method
    aliases: tuple[str, ...] = ()
    fixed: Mapping[str, Any] = field(default_factory=dict)  # options that the name implies
    parameter: str | None = None
    wants_squares: bool = False

    def uses(self, option: str) -> bool:
        if option == "weighted":
            return self.method.takes_weighted
        return option not in PARAMETERS or option == self.parameter


_WEIGHTED = {"weighted": True}
LINKAGES = (
    Linkage("single", Method.single),
    Linkage("complete", Method.complete),
    Linkage("average", Method.average, ("upgma", "arithmetic")),
    Linkage("mcquitty", Method.average, ("wpgma", "weighted"), _WEIGHTED),
    Linkage("centroid", Method.centroid, ("upgmc",), wants_squares=True),
    Linkage("median", Method.centroid, ("wpgmc",), _WEIGHTED, wants_squares=True),
    Linkage("centroid.D2", Method.centroid_d2),
    Linkage("median.D2", Method.centroid_d2, fixed=_WEIGHTED),
    Linkage("ward.D", Method.ward_d),
    Linkage("ward.D2", Method.ward_d2, ("ward",)),
    Linkage("energy", Method.energy, ("between_within",), parameter="alpha"),
    Linkage("versatile", Method.versatile, parameter="power"),
    Linkage("geometric", Method.versatile, fixed={"power": 0.0}),
    Linkage("harmonic", Method.versatile, fixed={"power": -1.0}),
    Linkage("flexible", Method.flexible, parameter="beta"),
)
PARAMETERS = {linkage.parameter: linkage.name for linkage in LINKAGES if linkage.parameter}
TOLERANCES = ("rtol", "atol", "digits")
KEYWORDS = (*TOLERANCES, "weighted", *PARAMETERS)
_BY_NAME = {each.name: each for each in LINKAGES}
_MEANINGS = {name.lower(): each.name for each in LINKAGES for name in (each.name, *each.aliases)}
_DEFAULTS = _core.Options()


def find_linkage(method: object) -> Linkage:
    return _BY_NAME[check_name("method", method, _MEANINGS)]


def check_keywords(linkage: Linkage, keywords: Mapping[str, Any]) -> dict[str, bool | int | float]:
    """The keywords that say more than their defaults. Their ranges are the engine's to check."""
    chosen: dict[str, bool | int | float] = {}
    for name, value in keywords.items():
        if name == "weighted":
            if not isinstance(value, bool | np.bool_):
                raise ValueError(f"weighted must be True or False, not {value!r}")
            if value:
                chosen[name] = True
        elif name in ("rtol", "atol"):
            if (tolerance := check_number(name, value)) != getattr(_DEFAULTS, name):
                chosen[name] = tolerance
        elif value is not None and name == "digits":
            chosen[name] = check_whole(name, value, 0, 22)
        elif value is not None:
            chosen[name] = check_number(name, value, finite=name != "power")
    for name in chosen:
        if not linkage.uses(name):
            users = ", ".join(each.name for each in LINKAGES if each.uses(name))
            raise ValueError(f"method {linkage.name!r} does not use {name}, which is for: {users}")
    if linkage.parameter == "power" and "power" not in chosen:
        raise AdvisingError(advise("versatile linkage needs a power, such as {}", ("power", 2)))
    return chosen


def engine_options(settings: Mapping[str, Any]) -> _core.Options:
    options = _core.Options()
    for name, value in settings.items():
        setattr(options, name, value)
    return options
