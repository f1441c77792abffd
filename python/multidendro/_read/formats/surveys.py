"""The files of Stata and SPSS, as columns of codes with what the file says of them."""

import importlib.util
import io
import pickle
import re
import subprocess
import sys
import warnings
from typing import Any

import numpy as np
import pandas as pd
from pandas.io.stata import StataReader

from ..._base import memory
from ..._base.advice import advise
from ..._base.errors import cited
from ..guesses import FileError, damaged
from . import spss_process
from .value_labels import Variable

_STATA_MISSING = 2_147_483_621  # the code of "." among value labels; those of .a to .z follow
_SPSS_DATE = re.compile(r"[AEJS]?DATE|QYR|MOYR|WKYR|YMDHMS")
_SPSS_1970 = 12_219_379_200  # seconds since the Gregorian calendar began
_SPSS_CELL = 64  # bytes, while it is a Python object


def stata(content: bytearray) -> list[Variable]:
    # pandas would take such a file for one without value labels.
    if content.startswith(b"<") and b"</stata_dta>" not in content[-4096:]:
        raise damaged("Stata file", "its end is missing")
    memory.require(20 * len(content), "reading the file")  # a byte with a gap becomes a double
    try:
        # Its own categories refuse repeated labels, and lack the levels that nobody chose.
        reader: Any = StataReader(io.BytesIO(content), convert_categoricals=False)
        with reader, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of leap seconds and of Latin-1
            table, sets = reader.read(), reader.value_labels()
            # Only this says which set of labels a column has.
            labels = [sets.get(name, {}) for name in reader._lbllist]
    except Exception as error:  # pandas checks nothing, so damage may raise anything
        raise damaged("Stata file", error) from None
    return [
        Variable(_whole(column), {int(code): x for code, x in own.items() if code < _STATA_MISSING})
        for (_, column), own in zip(table.items(), labels, strict=True)
    ]


def spss(content: bytearray, encoding: str | None) -> list[Variable]:
    if importlib.util.find_spec("pyreadstat") is None:
        raise FileError("reading an SPSS file needs pyreadstat: install the 'spss' extra")
    most = int(min(memory.available(), sys.maxsize)) // _SPSS_CELL
    command = [sys.executable, spss_process.__file__, str(most), encoding or "", *sys.path]
    done = subprocess.run(command, input=content, capture_output=True, check=False)
    answer = "pyreadstat crashed on it" if done.returncode else pickle.loads(done.stdout)
    if isinstance(answer, int):
        raise memory.refusal(answer * _SPSS_CELL, "reading the file", "")
    if isinstance(answer, list):
        return [_spss_variable(*column) for column in answer]
    if re.search("encoding|character set|codec", answer):
        raise FileError(
            f"the text of the SPSS file is not in the encoding expected ({cited(answer)}); "
            + advise("name its own, as in {}", ("encoding", "cp1252"))
        )
    raise damaged("SPSS file", answer, "damaged or cannot be read")


def _spss_variable(
    name: str,
    values: np.ndarray,
    missing: list[dict[str, Any]],
    labels: dict[Any, str],
    measure: str,
    form: str,
) -> Variable:
    column = pd.Series(values, name=name)
    for span in missing:
        low, high = span["lo"], span["hi"]
        if values.dtype == object:
            column = column.mask(column == low)
        else:
            column = column.mask(column.between(low, high))
        labels = {code: x for code, x in labels.items() if not low <= code <= high}
    if values.dtype == object:
        return Variable(column, labels, measure)
    if _SPSS_DATE.match(form):
        times = 1000 * (column.where(column.abs() < 1e12) - _SPSS_1970).round(3).to_numpy()
        return Variable(pd.Series(times.round().astype("datetime64[ms]"), name=name), {})
    return Variable(_whole(column), labels, measure)


def _whole(column: pd.Series) -> pd.Series:
    """Both programs keep whole numbers as floats, but case 7 is not to be labelled 7.0."""
    if column.dtype.kind not in "if":
        return column
    is_whole = (column.abs() < 2**53).all() and (column == column.round()).all()
    return column.astype(np.int64) if is_whole else column
