"""Labels as JSON data and back, with their types, in a form that does not change with pandas."""

import datetime
import decimal
import fractions
import math
import re
import uuid
from collections.abc import Callable
from contextlib import suppress
from typing import Any, cast

import numpy as np
import pandas as pd

from .period_names import period_name, period_offset


def _zone(zone: datetime.tzinfo | None) -> str | None:
    """A time zone's name. One that has none is kept as the offset in each label's own text."""
    name = getattr(zone, "key", None) or getattr(zone, "zone", None)
    return "UTC" if zone is datetime.timezone.utc else name


def _timestamp(text: str, unit: Any, zone: str | None) -> pd.Timestamp:
    moment = pd.Timestamp(text).as_unit(unit)
    with suppress(KeyError):  # a zone that this system lacks; the offset still holds
        return moment if zone is None else moment.tz_convert(zone)
    return moment


# A tag, a type, how to take a value apart and how to put it together. Subclasses come first.
_TYPES: tuple[tuple[str, type, Callable[[Any], list[Any]], Callable[..., Any]], ...] = (
    ("float", float, lambda x: [repr(x)], float),
    ("NA", type(pd.NA), lambda x: [], lambda: pd.NA),
    ("NaT", type(pd.NaT), lambda x: [], lambda: pd.NaT),
    ("tuple", tuple, list, lambda *parts: parts),
    ("bytes", bytes, lambda x: [x.hex()], bytes.fromhex),
    ("complex", complex, lambda x: [x.real, x.imag], complex),
    ("decimal", decimal.Decimal, lambda x: [str(x)], decimal.Decimal),
    ("fraction", fractions.Fraction, lambda x: [x.numerator, x.denominator], fractions.Fraction),
    ("uuid", uuid.UUID, lambda x: [str(x)], uuid.UUID),
    ("timestamp", pd.Timestamp, lambda x: [x.isoformat(), x.unit, _zone(x.tzinfo)], _timestamp),
    ("datetime", datetime.datetime, lambda x: [x.isoformat()], datetime.datetime.fromisoformat),
    ("date", datetime.date, lambda x: [x.isoformat()], datetime.date.fromisoformat),
    ("time", datetime.time, lambda x: [x.isoformat()], datetime.time.fromisoformat),
    (
        "timedelta",
        pd.Timedelta,
        lambda x: [int(x.asm8.view("i8")), x.unit],
        lambda count, unit: pd.Timedelta(np.timedelta64(count, unit)),
    ),
    (
        "duration",
        datetime.timedelta,
        lambda x: [x.days, x.seconds, x.microseconds],
        datetime.timedelta,
    ),
    (
        "period",
        pd.Period,
        lambda x: [x.ordinal, period_name(x.freq)],
        lambda n, name: pd.Period(ordinal=n, freq=period_offset(name)),
    ),
    ("interval", pd.Interval, lambda x: [x.left, x.right, x.closed], pd.Interval),
)
_MAKERS = {tag: make for tag, _, _, make in _TYPES}


def encode_value(value: Any, *, is_pickled: bool = False) -> Any:
    """A JSON scalar as it is; anything else as a list of a tag and the value's parts."""
    if isinstance(value, np.number | np.bool_ | np.str_) and not isinstance(value, np.timedelta64):
        value = value.item()
    if value is None or type(value) in (str, int, bool):
        return value
    if type(value) is float and math.isfinite(value):
        return value
    for tag, kind, parts, _ in _TYPES:
        if isinstance(value, kind):
            return [tag, *(encode_value(x, is_pickled=is_pickled) for x in parts(value))]
    if is_pickled:
        return ["object", value]
    raise ValueError(
        f"a label of type {type(value).__name__} cannot be saved as JSON; convert the labels to "
        "text or numbers, or pickle the tree"
    )


def decode_value(data: Any) -> Any:
    if isinstance(data, dict):
        raise ValueError("a label is not in the form that save writes")
    if not isinstance(data, list):
        return data
    return data[1] if data[0] == "object" else _MAKERS[data[0]](*map(decode_value, data[1:]))


def encode_labels(index: pd.Index, *, is_pickled: bool = False) -> dict[str, Any]:
    """In a pickle, a label of any other type goes as it is. The index never does, since pandas'
    own pickles may not outlive it.
    """
    if isinstance(index, pd.MultiIndex):
        levels = map(index.get_level_values, range(index.nlevels))
        return {"levels": [encode_labels(level, is_pickled=is_pickled) for level in levels]}
    data: dict[str, Any] = {"name": encode_value(index.name, is_pickled=is_pickled)}
    if isinstance(index, pd.RangeIndex):
        return data | {"range": [index.start, index.stop, index.step]}
    if isinstance(index.dtype, pd.CategoricalDtype):
        values = pd.Categorical(index)
        categories = encode_labels(values.categories, is_pickled=is_pickled)
        return data | {
            "categories": categories,
            "ordered": values.ordered,
            "codes": values.codes.tolist(),
        }
    dtype = index.dtype
    if isinstance(dtype, pd.DatetimeTZDtype) and _zone(dtype.tz) is None:
        offsets = {moment.utcoffset() for moment in index.dropna()}
        zone = datetime.timezone(offsets.pop()) if len(offsets) == 1 else "UTC"
        dtype = pd.DatetimeTZDtype(dtype.unit, zone)
    is_period = isinstance(index, pd.PeriodIndex)
    data["dtype"] = f"period[{period_name(cast(Any, index).freq)}]" if is_period else str(dtype)
    data["values"] = [encode_value(label, is_pickled=is_pickled) for label in index.tolist()]
    if getattr(index, "freq", None) is not None and index.dtype.kind in "mM":
        data["regular"] = True
    return data


def decode_labels(data: dict[str, Any]) -> pd.Index:
    if "levels" in data:
        return pd.MultiIndex.from_arrays([decode_labels(level) for level in data["levels"]])
    name = decode_value(data["name"])
    if "range" in data:
        return pd.RangeIndex(*data["range"], name=name)  # type: ignore[misc]
    if "categories" in data:
        categories = decode_labels(data["categories"])
        values = pd.Categorical.from_codes(data["codes"], categories, ordered=data["ordered"])
        return pd.CategoricalIndex(values, name=name)
    labels: Any = [decode_value(label) for label in data["values"]]
    dtype = _dtype(data["dtype"])
    if isinstance(dtype, np.dtype) and dtype.kind in "mM":
        # pandas 2 would go through nanoseconds, whose range is short.
        labels = np.array(["NaT" if x is pd.NaT else x.asm8 for x in labels], dtype)
    index: Any = pd.Index(labels, dtype=dtype, name=name, tupleize_cols=False)
    if data.get("regular") and index.dtype.kind in "mM":
        index = type(index)(index, freq="infer")
    return cast(pd.Index, index)


def _dtype(name: str) -> Any:
    """One that cannot be made here becomes object, in which the labels stay as they were."""
    if period := re.fullmatch(r"period\[(.+)\]", name):
        return pd.PeriodDtype(period_offset(period[1]))
    try:
        dtype = pd.api.types.pandas_dtype(name)
    except (ImportError, NotImplementedError, TypeError, ValueError):
        return np.dtype(object)
    # "str", to a pandas that has no such dtype.
    return np.dtype(object) if isinstance(dtype, np.dtype) and dtype.kind in "SUV" else dtype


def pickle_labels(index: pd.Index) -> dict[str, Any]:
    return encode_labels(index, is_pickled=True)


def unpickle_labels(state: dict[str, Any] | pd.Index) -> pd.Index:
    """Release 1 pickled the index itself if a label was of a type that JSON cannot hold."""
    return state if isinstance(state, pd.Index) else decode_labels(state)
