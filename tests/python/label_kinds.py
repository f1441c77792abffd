"""Three labels of every kind that a tree can hold. The samples in saved/ were made from these."""

import datetime
import decimal
import fractions
import uuid

import numpy as np
import pandas as pd
from pandas.tseries import offsets


def objects(*labels):
    return pd.Index(labels, dtype=object, tupleize_cols=False)


def periods(offset):
    return pd.period_range("2024-01-01", periods=3, freq=offset)


MOMENT = datetime.datetime(2024, 2, 29, 12, 30)
LABEL_KINDS = {
    "range": pd.RangeIndex(5, 11, 2, name="n"),
    "uint8": pd.Index([3, 1, 2], dtype="uint8", name=("a", 1)),
    "float64": pd.Index([0.1, np.nan, np.inf]),
    "float32": pd.Index([0.1, 0.2, 0.3], dtype="float32"),
    "complex": pd.Index([1j, 2, 3 - 1j]),
    "bool": pd.Index([True, False, True]),
    "text": objects("007", None, "a\nb"),
    "string": pd.Index(["a", None, "é"], dtype="string"),
    "nullable": pd.Index([1, None, 2**62], dtype="Int64"),
    "arrow": pd.Index([1, None, 3], dtype="int32[pyarrow]"),
    "mixed": objects(1, "1", 1.5),
    "tuple-bytes": objects((1, "a"), pd.NA, b"\xff"),
    "exact": objects(decimal.Decimal("1.10"), fractions.Fraction(1, 3), uuid.UUID(int=7)),
    "calendar": objects(MOMENT.date(), MOMENT.time(), datetime.timedelta(3)),
    "moments": objects(MOMENT, pd.NaT, pd.Period(MOMENT, offsets.Hour())),
    "categories": pd.CategoricalIndex(["b", None, "a"], categories=["z", "b", "a"], ordered=True),
    "zone": pd.date_range("2024-10-27", periods=3, freq=offsets.Hour(), tz="Europe/Madrid"),
    "offset": pd.DatetimeIndex(
        ["2024-01-01 00:00:00.000000001+05:30", None, "2024-01-02 00:00+05:30"]
    ),
    "seconds": pd.DatetimeIndex(np.array(["2024-01-01", "NaT", "1500-01-01"], "datetime64[s]")),
    "durations": pd.to_timedelta([1, 2, 5], "D"),
    "intervals": pd.interval_range(0, 3),
    "bins": pd.Index(pd.cut([1, 5, 9], 2)),
    "levels": pd.MultiIndex.from_arrays(
        [list("aab"), pd.to_datetime(["2024", "2025", "2024"])], names=["x", None]
    ),
    "years": periods(offsets.YearEnd()),
    "fiscal-years": periods(offsets.YearEnd(2, month=6)),
    "quarters": periods(offsets.QuarterEnd(startingMonth=3)),
    "months": periods(offsets.MonthEnd()),
    "weeks": periods(offsets.Week(weekday=2)),
    "days": periods(offsets.Day()),
    "hours": periods(offsets.Hour()),
    "minutes": periods(offsets.Minute(15)),
    "period-seconds": periods(offsets.Second()),
    "milliseconds": periods(offsets.Milli()),
    "microseconds": periods(offsets.Micro()),
    "nanoseconds": periods(offsets.Nano()),
    "period-categories": pd.CategoricalIndex(periods(offsets.YearEnd())),
    "period-levels": pd.MultiIndex.from_arrays([list("aab"), periods(offsets.Minute())]),
}
