"""Names of periods that do not depend on pandas, which has renamed most of its own."""

import re
from typing import Any

from pandas.tseries import offsets

_MONTHS = ["JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC"]
_WEEKDAYS = ["MON", "TUE", "WED", "THU", "FRI", "SAT", "SUN"]
# The name that is written, and then those that earlier files have.
_NAMES: dict[Any, tuple[str, ...]] = {
    offsets.YearEnd: ("Y", "A"),
    offsets.QuarterEnd: ("Q",),
    offsets.MonthEnd: ("M",),
    offsets.Week: ("W",),
    offsets.BusinessDay: ("B",),
    offsets.Day: ("D",),
    offsets.Hour: ("h", "H"),
    offsets.Minute: ("min", "T"),
    offsets.Second: ("s", "S"),
    offsets.Milli: ("ms", "L"),
    offsets.Micro: ("us", "U"),
    offsets.Nano: ("ns", "N"),
}
# The attribute that says where a period ends, the names of its values, and the first of them.
_ANCHORS: dict[Any, tuple[str, list[str], int]] = {
    offsets.YearEnd: ("month", _MONTHS, 1),
    offsets.QuarterEnd: ("startingMonth", _MONTHS, 1),
    offsets.Week: ("weekday", _WEEKDAYS, 0),
}
_KINDS = {name: kind for kind, names in _NAMES.items() for name in names}


def period_name(offset: Any) -> str:
    if (kind := type(offset)) not in _NAMES:
        return str(offset.freqstr)
    name = f"{offset.n if offset.n != 1 else ''}{_NAMES[kind][0]}"
    if kind not in _ANCHORS:
        return name
    attribute, anchors, first = _ANCHORS[kind]
    return f"{name}-{anchors[getattr(offset, attribute) - first]}"


def period_offset(name: str) -> Any:
    parts = re.fullmatch(r"(\d*)([A-Za-z]+)(?:-([A-Z]{3}))?", name)
    if parts is None or parts[2] not in _KINDS:
        return name
    kind, count = _KINDS[parts[2]], int(parts[1] or 1)
    if kind not in _ANCHORS:
        return kind(count)
    attribute, anchors, first = _ANCHORS[kind]
    return kind(count, **{attribute: anchors.index(parts[3]) + first})
