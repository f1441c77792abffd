"""Cells as numbers. All those of one file must agree on the decimal mark."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._base.advice import advise
from .._base.types import Floats
from .cells import Cells, Form
from .guesses import DoubtError, FileError, Guesses
from .words import NO_NUMBER, dressed

_OTHER = {".": ",", ",": "."}
_CLEAR = {Form.POINT: ".", Form.COMMA: ","}
_MAY_GROUP = {Form.POINT_OR_GROUP: ".", Form.COMMA_OR_GROUP: ","}


class BadCellError(FileError):
    def __init__(
        self, cells: Cells, cell: int, flaw: str = "is not a number", name: str = ""
    ) -> None:
        self.cell, self.text, self.flaw = cell, cells.text_of(cell), flaw
        column = f" ({name[:40]!r})" if name else ""
        super().__init__(f"{self.text[:40]!r} in {cells.place(cell)}{column} {flaw}; correct it")


@dataclass(frozen=True)
class Marks:
    """What the caller has said, and what parts the cells."""

    decimal: str | None
    thousands: str | None
    separator: str

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise FileError(f"decimal must be '.' or ',', not {self.decimal!r}")
        if self.thousands not in (None, ".", ",", " ", "'"):
            raise FileError(f"thousands must be '.', ',', ' ' or \"'\", not {self.thousands!r}")
        if self.decimal is not None and self.decimal == self.thousands:
            raise FileError(advise("{} and {} must differ", "decimal", "thousands"))


class Numbers:
    """Checks the cells of `parts`, which are slices or arrays of places. Indexing reads them."""

    def __init__(self, cells: Cells, parts: Iterable[Any], marks: Marks, guesses: Guesses) -> None:
        self._cells = cells
        self._words = np.zeros(cells.word_count)
        self._is_seen = np.zeros(cells.word_count, bool)
        # For each mark, the first cell that has it for sure, and the first where it may group.
        self._clear: dict[str, int] = {}
        self._doubtful: dict[str, int] = {}
        self._doubtful_words: dict[str, list[int]] = {".": [], ",": []}
        self._has_wholes = self._has_end_zeros = False
        for part in parts:
            self._survey(part)
        grouping = _OTHER[self._decimal_mark(marks, guesses)]
        self._grouped = next(form for form, mark in _MAY_GROUP.items() if mark == grouping)
        grouped_words = self._doubtful_words[grouping]
        self._words[grouped_words] = np.rint(1000 * self._words[grouped_words])
        self._has_groups = grouping in self._doubtful

    def __getitem__(self, at: Any) -> Floats:
        forms, found = self._cells.forms[at], self._cells.values[at]
        values: Floats = found.copy() if isinstance(at, slice) else found
        if forms.min(initial=Form.WHOLE) < Form.WHOLE:
            is_text = forms == Form.TEXT
            values[is_text] = self._words[values[is_text].astype(np.int64)]
            values[forms == Form.EMPTY] = np.nan
        if self._has_groups:
            values[forms == self._grouped] = np.rint(1000 * values[forms == self._grouped])
        return values

    def _survey(self, part: Any) -> None:
        forms = self._cells.forms[part]
        present = int(np.bitwise_or.reduce(np.left_shift(1, forms, dtype=np.uint16), axis=None))

        def places(form: Form) -> Any:
            found = forms == form
            return part.start + np.flatnonzero(found) if isinstance(part, slice) else part[found]

        for marks, first in ((_CLEAR, self._clear), (_MAY_GROUP, self._doubtful)):
            for form, mark in marks.items():
                if present >> form & 1 and (mark not in first or not isinstance(part, slice)):
                    cell = int(
                        part.start + (forms == form).argmax()
                        if isinstance(part, slice)
                        else part.flat[(forms == form).argmax()]
                    )
                    first[mark] = min(cell, first.get(mark, cell))
        if present >> Form.TEXT & 1:
            self._survey_words(places(Form.TEXT))
        if not self._clear:
            values = self._cells.values
            self._has_wholes = self._has_wholes or bool(values[places(Form.WHOLE)].any())
            thousandths = np.rint(1000 * values[places(Form.POINT_OR_GROUP)])
            self._has_end_zeros = self._has_end_zeros or bool((thousandths % 10 == 0).any())

    def _survey_words(self, at: Any) -> None:
        codes = self._cells.values[at].astype(np.int64)
        is_new = ~self._is_seen[codes] & ~pd.Index(codes).duplicated()
        self._is_seen[codes] = True
        words = self._cells.words(codes[is_new])
        for cell, code, word in zip(
            at[is_new].tolist(), codes[is_new].tolist(), words, strict=True
        ):
            if word in NO_NUMBER:
                self._words[code] = np.nan
                continue
            if (number := dressed(word)) is None:
                raise BadCellError(self._cells, cell)
            self._words[code] = float(number.plain)
            if number.may_group:
                self._doubtful.setdefault(number.mark, cell)
                self._doubtful_words[number.mark].append(code)
            elif mark := number.mark or _OTHER.get(number.group):
                self._clear[mark] = min(cell, self._clear.get(mark, cell))

    def _decimal_mark(self, marks: Marks, guesses: Guesses) -> str:
        given = marks.decimal or _OTHER.get(marks.thousands or "")
        mark = given or min(self._clear, key=self._clear.__getitem__, default=None)
        if mark is None:
            return self._mark_in_doubt(marks.separator, guesses)
        other = _OTHER[mark]
        if other in self._clear:
            whose = "that was given" if given else "of the other numbers"
            flaw = f"does not have the decimal mark {mark!r} {whose}"
            raise BadCellError(self._cells, self._clear[other], flaw)
        if other in self._doubtful and marks.thousands != other:
            guesses.warn(
                f"{self._show(self._doubtful[other])} was read as thousands, since the decimal "
                f"mark is {mark!r}; " + advise("if that is right, say {}", ("thousands", other))
            )
        return mark

    def _mark_in_doubt(self, separator: str, guesses: Guesses) -> str:
        """Every number with a mark is like 1.500. Between semicolons, commas are decimal."""
        if not self._doubtful:
            return "."
        mark = min(self._doubtful, key=self._doubtful.__getitem__)
        doubt = (
            f"{self._show(self._doubtful[mark])} may have a decimal "
            f"{'point' if mark == '.' else 'comma'} or a thousands separator; "
            + advise(
                "use {} for the first, or {} for the second", ("decimal", mark), ("thousands", mark)
            )
        )
        is_usual = (mark == ",") == (separator == ";")
        if len(self._doubtful) > 1 or (not is_usual and (mark == "," or self._has_wholes)):
            raise DoubtError(doubt)
        # No program prints both 950 and 22.400 for decimals.
        if not is_usual or (separator == "\t" and self._has_wholes and self._has_end_zeros):
            guesses.warn(doubt + ". It was read as the first")
        return mark

    def _show(self, cell: int) -> str:
        return f"{self._cells.text_of(cell)!r} in {self._cells.place(cell)}"
