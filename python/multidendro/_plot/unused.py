"""Reporting an option that nothing uses. It is no error, since earlier releases accepted it."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .._base.advice import Message, advise
from .._base.errors import MultidendroWarning, warn

Needs = Mapping[str, tuple[object, str | Message]]  # by option: whether it is used, and by what


def warn_of_unused(given: Mapping[str, Any], defaults: Mapping[str, Any], needs: Needs) -> None:
    for name, (is_used, needed) in needs.items():
        default = defaults.get(name)
        value = given.get(name, default)
        is_plain = np.isscalar(value) or isinstance(value, list)
        if not (is_used or value is default or (is_plain and value == default)):
            warn(advise("{} has no effect without ", name) + needed, MultidendroWarning)
