"""From text to rows of cells, as flat arrays. A cell is known by its place in them."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterator
from enum import IntEnum
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .. import _core
from .._base import memory
from .._base.progress import Report
from .._base.spreadsheets import unguarded
from .._base.types import Array, Flags, Floats, Integers
from .guesses import FileError
from .limits import LONGEST_CELL, LONGEST_LINE, WIDEST_ROW
from .text import Text
from .words import NO_NUMBER, is_number

SPACES, MIXED = " ", " ,;|"
_FIRST_WORDS = sorted(NO_NUMBER)  # so that a word's number tells whether it is missing
_STAND_IN = "\x1f"  # for a separator of several bytes
_FLAWS = (
    "opens a quotation mark that is never closed",
    "opens a quotation mark that a later line closes within a cell; remove or double the stray one",
    "holds a control character: is this a text file?",
    f"has a cell of over {LONGEST_CELL:,} characters, which is the limit",
    f"has over {WIDEST_ROW:,} cells, which is the limit",
    f"is over {LONGEST_LINE:,} characters long, which is the limit",
)


class Form(IntEnum):
    """How a cell is written; cpp/bindings/text/cell_forms.hpp has examples."""

    EMPTY = 0
    TEXT = 1
    WHOLE = 2
    ODD_WHOLE = 3
    EXPONENT = 4
    POINT = 5
    COMMA = 6
    POINT_OR_GROUP = 7
    COMMA_OR_GROUP = 8


class Kind(IntEnum):
    EMPTY = 0
    MISSING = 1
    WORD = 2
    NUMBER = 3


class Rows(NamedTuple):
    """One entry a row. Lines that are empty, or hold only separators, are no rows."""

    start: Integers  # its first cell
    line: Integers
    width: Integers
    filled: Integers  # up to its last cell that is not empty
    after_gap: Flags
    is_marked: Flags  # it starts with #

    def take(self, which: Any) -> Rows:
        return Rows(*(field[which] for field in self))

    @property
    def size(self) -> int:
        return len(self.start)

    def span(self, row: int) -> Integers:
        """The cells of a row, up to its last filled one."""
        return np.arange(self.start[row], self.start[row] + self.filled[row])


class Cells:
    def __init__(
        self, text: Text, separator: str, skip: int = 0, report: Report | None = None
    ) -> None:
        self.text, self.separator, self._skip = text, separator, skip
        self._is_plain = True  # so far it is ASCII without apostrophes, and needs no tidying
        fields: list[list[Array]] = [[] for _ in range(1 + len(Rows._fields))]
        words, size, checked = list(_FIRST_WORDS), 0, 0
        for done, (new_words, *arrays) in self._scan(None):
            words += new_words if self._is_plain else _tidy(new_words)
            for field, array in zip(fields, arrays, strict=True):
                field.append(array)
                size += array.nbytes
            if size > 2 * checked and done < 1:
                # The whole file, at the rate so far, and the copies that reading it takes.
                checked = size
                memory.require(3 * size / done - size, "reading the rest of the file")
            if report is not None:
                report("reading", done)
        self.words: Array = np.array(words, object)
        self.values: Floats = np.concatenate(fields.pop(0))  # of text, its place among the words
        self.forms, line, width, *others = map(np.concatenate, fields)
        self.rows = Rows(np.cumsum(width, dtype=np.int64) - width, line, width, *others)
        self._word_kinds = np.zeros(len(self.words), np.uint8)

    def kinds(self, at: Any) -> Array:
        forms = self.forms[at]
        kinds = np.where(forms == Form.EMPTY, np.uint8(Kind.EMPTY), np.uint8(Kind.NUMBER))
        if (is_text := forms == Form.TEXT).any():
            codes = self.values[at][is_text].astype(np.int64)
            for code in pd.unique(codes[self._word_kinds[codes] == 0]).tolist():
                word = self.words[code]
                kind = Kind.NUMBER if is_number(word) else Kind.WORD
                self._word_kinds[code] = Kind.MISSING if word in NO_NUMBER else kind
            kinds[is_text] = self._word_kinds[codes]
        return kinds

    def has_text(self, at: Integers) -> Flags:
        """Which cells have text that is not missing. Unlike `kinds`, it looks into no word."""
        found: Flags = self.forms[at] == Form.TEXT
        found[found] = self.values[at[found]] >= len(_FIRST_WORDS)
        return found

    def coded(self, at: Integers) -> tuple[Integers, list[str]]:
        """Those cells as the text that they were: codes, and the distinct texts as they appear."""
        cells = at.ravel()
        forms, values = self.forms[cells], self.values[cells]
        if (forms == Form.TEXT).all():
            codes, keys = _factorize(values.astype(np.int64), len(self.words))
            texts = self.words[keys].tolist()
            may_repeat = not self._is_plain
        else:
            is_lost, written = forms > Form.WHOLE, list[str]()
            if is_lost.any():
                values[is_lost], written = self._as_written(cells[is_lost])
            # One number says both where a cell's text is to be found, and which it is.
            origin = np.minimum(forms, Form.WHOLE + 1)
            codes, keys = pd.factorize(4 * values.astype(np.int64) + origin)
            spellers: Any = (lambda _: "", self.words.__getitem__, str, written.__getitem__)
            texts, may_repeat = [spellers[key & 3](key >> 2) for key in keys.tolist()], True
        if may_repeat and len(set(texts)) < len(texts):
            merged, distinct = pd.factorize(np.array(texts, object))
            codes, texts = merged[codes], distinct.tolist()
        return codes.astype(np.int64, copy=False).reshape(at.shape), texts

    def texts(self, at: Any) -> list[str]:
        codes, distinct = self.coded(np.asarray(at, np.int64))
        return [distinct[code] for code in codes.ravel().tolist()]

    def text_of(self, cell: int) -> str:
        return self.texts([cell])[0]

    def place(self, cell: int) -> str:
        row = int(np.searchsorted(self.rows.start, cell, side="right")) - 1
        return f"line {self.rows.line[row]}, column {cell - self.rows.start[row] + 1}"

    def _as_written(self, at: Integers) -> tuple[Integers, list[str]]:
        """Numbers do not keep their text, so the file is read again, as far as the last of them."""
        wanted, back = np.unique(at, return_inverse=True)
        codes, words = [], list(_FIRST_WORDS)
        for _, (new_words, values, *_) in self._scan(wanted):
            codes.append(values)
            words += new_words
            if sum(map(len, codes)) == len(wanted):
                return np.concatenate(codes).astype(np.int64)[back], words
        raise FileError("the file changed while it was being read")

    def _scan(self, wanted: Integers | None) -> Iterator[tuple[float, Any]]:
        separator = self.separator if self.separator.isascii() else _STAND_IN
        limits = LONGEST_CELL, WIDEST_ROW, LONGEST_LINE
        scanner = _core.Scanner(
            separator, separator in (SPACES, MIXED), self._skip, *limits, _FIRST_WORDS, wanted
        )
        done = 0
        try:
            for chunk in chain(filter(None, self.text.chunks()), [b""]):
                done += len(chunk)
                self._is_plain = self._is_plain and chunk.isascii() and b"'" not in chunk
                if separator != self.separator:
                    chunk = chunk.replace(self.separator.encode(), separator.encode())
                yield (
                    min(1, done / max(1, self.text.size)) if chunk else 1,
                    scanner.feed(chunk, not chunk),
                )
        except _core.ScanError as error:
            flaw, line = error.args
            raise FileError(f"line {line} {_FLAWS[flaw]}") from None


def _factorize(numbers: Integers, count: int) -> tuple[Integers, Integers]:
    """As pandas does. Numbers below a small `count` need no hashing."""
    if count > 4 * len(numbers):
        codes, distinct = pd.factorize(numbers)
        return codes.astype(np.int64), distinct
    first = np.full(count, len(numbers))
    first[numbers[::-1]] = np.arange(len(numbers))[::-1]
    distinct = numbers[np.sort(first[first < len(numbers)])]
    first[distinct] = np.arange(len(distinct))
    return first[numbers], distinct


def _tidy(words: list[str]) -> list[str]:
    """Composed and decomposed accents are the same text, whatever space is around it."""
    composed = (x if x.isascii() else unicodedata.normalize("NFC", x).strip() for x in words)
    return list(map(unguarded, composed))
