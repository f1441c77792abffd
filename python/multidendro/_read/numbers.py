"""Cells as numbers, through pandas' C parser."""

import csv
import io
import re
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import pandas as pd

from .._base.advice import advise
from .._base.types import Floats
from .source import FileError

# Between cells and between rows, once a file's own separators and quotes are dealt with.
CELL, ROW = "\x1f", "\x1e"
MISSING = frozenset({"", "NA", "N/A", "n/a", "#N/A", "NaN", "nan", "NULL", "null", "<NA>"})
NO_NUMBER = MISSING | {"-", "?", ".", "na", "None"}

_NUMBER = re.compile(r"[-+]?(?:(?:\d+[.,]?\d*|[.,]\d+)(?:e[-+]?\d+)?|inf|infinity)", re.I | re.A)
_MAYBE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
_IS_OLD_PANDAS = tuple(map(int, re.findall(r"\d+", pd.__version__)[:2])) < (3, 1)


class NotANumberError(FileError):
    def __init__(self, cell: str, place: str) -> None:
        super().__init__(f"{cell[:40]!r} in {place} is not a number; correct it")
        self.cell = cell


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None


def is_word(cell: str) -> bool:
    return cell not in NO_NUMBER and not is_number(cell)


def parse(text: bytes, **options: Any) -> pd.DataFrame:
    if _IS_OLD_PANDAS:
        options["float_precision"] = "round_trip"  # the default is off in the last digits
    frame: pd.DataFrame = pd.read_csv(
        io.BytesIO(text),
        header=None,
        quoting=csv.QUOTE_NONE,
        keep_default_na=False,
        skip_blank_lines=False,
        **options,
    )
    return frame


class Numbers:
    """Reads the numbers of one file, all of which must have the same decimal mark."""

    def __init__(self, decimal: str | None, separator: str) -> None:
        if decimal not in (None, ".", ","):
            raise FileError(f"decimal must be '.' or ',', not {decimal!r}")
        self._mark = decimal
        # Where semicolons separate cells, it is because commas are decimal.
        self._commas_are_clear = separator == ";" or decimal is not None
        self._doubt: str | None = None

    def read(self, text: str, place: Callable[[int], str]) -> Floats:
        """The cells of `text` as numbers; `place` names the line and column of each."""
        if self._mark is None and ("." in text or "," in text):
            self._mark = "," if "," in text else "."
        if "," in text and not self._commas_are_clear:
            self._look_at_commas(text.split(CELL), place)
        values = None
        if ("," if self._mark == "." else ".") not in text:
            values = self._quickly(text.replace(",", "."))
        return self._one_by_one(text.split(CELL), place) if values is None else values

    def saw_points(self, place: str) -> None:
        """Take note of a decimal point that was read by other means."""
        if self._mark == ",":
            raise FileError(
                f"the number in {place} has a point, "
                + advise("but {} was given", ("decimal", ","))
            )
        self._mark = "."

    def finish(self) -> None:
        if self._doubt is not None and not self._commas_are_clear:
            raise FileError(
                f"{self._doubt} may have a decimal comma or a thousands separator; "
                + advise("use {} for the first, ", ("decimal", ","))
                + "or save the file without thousands separators"
            )

    def _look_at_commas(self, cells: Iterable[str], place: Callable[[int], str]) -> None:
        for at, cell in enumerate(map(str.strip, cells)):
            if _MAYBE_THOUSANDS.fullmatch(cell):
                self._doubt = self._doubt or f"{cell!r} in {place(at)}"
            elif "," in cell:
                self._commas_are_clear = True
                return

    @staticmethod
    def _quickly(text: str) -> Floats | None:
        # The leading zero keeps pandas from taking True and False for numbers.
        try:
            frame = parse(
                f"0{CELL}{text}{CELL}".encode(),
                sep=ROW,
                lineterminator=CELL,
                dtype=np.float64,
                low_memory=False,
                na_values=list(NO_NUMBER),
            )
        except ValueError:
            return None
        return frame.to_numpy()[1:, 0]

    def _one_by_one(self, cells: list[str], place: Callable[[int], str]) -> Floats:
        values = np.full(len(cells), np.nan)
        for at, cell in enumerate(map(str.strip, cells)):
            if cell in NO_NUMBER:
                continue
            if not is_number(cell):
                raise NotANumberError(cell, place(at))
            if ("," if self._mark == "." else ".") in cell:
                raise FileError(
                    f"{cell!r} in {place(at)} does not have the decimal mark {self._mark!r} of "
                    "the other numbers; save the file with one mark and no thousands separators"
                )
            values[at] = float(cell.replace(",", "."))
        return values
