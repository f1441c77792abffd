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
from .._base.system import thread_count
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
        self,
        text: Text,
        separator: str,
        skip: int = 0,
        report: Report | None = None,
        threads: int | None = None,
    ) -> None:
        self.text, self.separator, self._skip = text, separator, skip
        self._may_share = thread_count(threads) > 1
        self._is_plain = True  # so far it is ASCII without apostrophes, and needs no tidying
        scanner, size, checked = self._new_scanner(None), 0, 0
        fields = [_Growing() for _ in range(2 + len(Rows._fields))]
        for done, arrays in self._scan(scanner):
            size += sum(array.nbytes for array in arrays)
            if size > 8 * checked and done < 1:
                # The whole file, at the rate so far, and the copies that reading it takes.
                checked = size
                memory.require(3 * size / done - size, "reading the rest of the file")
            for growing, array in zip(fields, arrays, strict=True):
                growing.extend(array, done)
            if report is not None:
                report("reading", done)
        values, self.forms, *rows = (x.values for x in fields)
        self.values: Floats = values  # of text, its place among the words
        self.rows = Rows(*rows)
        self._words = scanner.take_words()
        self.word_count = len(self._words)
        self._word_kinds = np.zeros(self.word_count, np.uint8)

    def words(self, numbers: Any) -> list[str]:
        words = self._words.spelled(np.asarray(numbers, np.int64))
        return words if self._is_plain else _tidy(words)

    def kinds(self, at: Any) -> Array:
        forms = self.forms[at]
        kinds = np.where(forms == Form.EMPTY, np.uint8(Kind.EMPTY), np.uint8(Kind.NUMBER))
        if (is_text := forms == Form.TEXT).any():
            codes = self.values[at][is_text].astype(np.int64)
            unseen = list(set(codes[self._word_kinds[codes] == 0].tolist()))
            for code, word in zip(unseen, self.words(unseen), strict=True):
                kind = Kind.NUMBER if is_number(word) else Kind.WORD
                self._word_kinds[code] = Kind.MISSING if word in NO_NUMBER else kind
            kinds[is_text] = self._word_kinds[codes]
        return kinds

    def has_text(self, at: Integers) -> Flags:
        """Which rows of cells have text that is not missing. It looks into no word."""
        is_text = self.forms[at] == Form.TEXT
        found: Flags = is_text.any(axis=1)
        found[found] = (is_text[found] & (self.values[at[found]] >= len(_FIRST_WORDS))).any(axis=1)
        return found

    def coded(self, at: Integers) -> tuple[Integers, list[str]]:
        """Those cells as the text that they were: codes, and the distinct texts as they appear."""
        cells = at.ravel()
        if 16 * len(cells) > self.word_count and (found := self._coded_words(cells)):
            codes, texts, may_repeat = found[0], self.words(found[1]), not self._is_plain
        else:
            forms, values = self.forms[cells], self.values[cells]
            is_lost, written = forms > Form.WHOLE, list[str]()
            if is_lost.any():
                values[is_lost], written = self._as_written(cells[is_lost])
            # One number says both where a cell's text is to be found, and which it is.
            origin = np.minimum(forms, Form.WHOLE + 1)
            codes, keys = pd.factorize(4 * values.astype(np.int64) + origin)
            words = iter(self.words(keys[keys & 3 == Form.TEXT] >> 2))
            spellers: Any = (lambda _: "", lambda _: next(words), str, written.__getitem__)
            texts, may_repeat = [spellers[key & 3](key >> 2) for key in keys.tolist()], True
        if may_repeat and len(set(texts)) < len(texts):
            merged, distinct = pd.factorize(np.array(texts, object))
            codes, texts = merged[codes], distinct.tolist()
        return codes.astype(np.int64, copy=False).reshape(at.shape), texts

    def labels(self, at: Integers) -> tuple[Integers, pd.Index]:
        """As `coded`. Where pandas keeps text in Arrow, millions of labels need no objects."""
        dtype = pd.Index([""]).dtype
        is_direct = self._is_plain and getattr(dtype, "storage", None) == "pyarrow"
        if not is_direct or (found := self._coded_words(at)) is None:
            codes, texts = self.coded(at)
            return codes, pd.Index(texts)
        import pyarrow as pa

        buffers = map(pa.py_buffer, self._words.packed(found[1]))
        strings = pa.LargeStringArray.from_buffers(len(found[1]), *buffers)
        return found[0], pd.Index(pd.array(strings, dtype))

    def _coded_words(self, cells: Integers) -> tuple[Integers, Integers] | None:
        return _core.coded_words(self.forms, self.values, cells, self.word_count)

    def texts(self, at: Any) -> list[str]:
        codes, distinct = self.coded(np.asarray(at, np.int64))
        return [distinct[code] for code in codes.ravel().tolist()]

    def text_of(self, cell: int) -> str:
        if self.forms[cell] == Form.TEXT:
            return self.words([self.values[cell]])[0]
        return self.texts([cell])[0]

    def place(self, cell: int) -> str:
        row = int(np.searchsorted(self.rows.start, cell, side="right")) - 1
        return f"line {self.rows.line[row]}, column {cell - self.rows.start[row] + 1}"

    def _as_written(self, at: Integers) -> tuple[Integers, list[str]]:
        """Numbers do not keep their text, so the file is read again, as far as the last of them."""
        wanted, back = np.unique(at, return_inverse=True)
        codes, scanner = [], self._new_scanner(wanted)
        for _, (values, *_) in self._scan(scanner):
            codes.append(values)
            if sum(map(len, codes)) == len(wanted):
                words = scanner.take_words()
                texts = words.spelled(np.arange(len(words), dtype=np.int64))
                return np.concatenate(codes).astype(np.int64)[back], texts
        raise FileError("the file changed while it was being read")

    def _new_scanner(self, wanted: Integers | None) -> _core.Scanner:
        separator = self.separator if self.separator.isascii() else _STAND_IN
        dialect = separator, separator in (SPACES, MIXED), self._skip
        limits = LONGEST_CELL, WIDEST_ROW, LONGEST_LINE
        return _core.Scanner(*dialect, *limits, _FIRST_WORDS, wanted, self._may_share)

    def _scan(self, scanner: _core.Scanner) -> Iterator[tuple[float, Any]]:
        """The rows of each chunk, after the share of the file that is read by then."""
        done, size = 0.0, max(1, self.text.size)
        try:
            for chunk in chain(filter(None, self.text.chunks()), [b"", b""]):
                self._is_plain = self._is_plain and chunk.isascii() and b"'" not in chunk
                if not self.separator.isascii():
                    chunk = chunk.replace(self.separator.encode(), _STAND_IN.encode())
                yield done, scanner.feed(chunk)
                done = min(1, done + len(chunk) / size) if chunk else 1
        except _core.ScanError as error:
            flaw, line = error.args
            raise FileError(f"line {line} {_FLAWS[flaw]}") from None


class _Growing:
    """An array with room for the rest of the file, since joining pieces would copy them all."""

    def __init__(self) -> None:
        self._room: Array = np.empty(0)
        self.values: Array = self._room

    def extend(self, more: Array, done: float) -> None:
        size = len(self.values) + len(more)
        if size > len(self._room) or not size:
            self._room = np.empty(int(size * 1.25 / max(done, 1e-3)), more.dtype)
            self._room[: len(self.values)] = self.values
        self._room[len(self.values) : size] = more
        self.values = self._room[:size]


def _tidy(words: list[str]) -> list[str]:
    """Composed and decomposed accents are the same text, whatever space is around it."""
    composed = (x if x.isascii() else unicodedata.normalize("NFC", x).strip() for x in words)
    return list(map(unguarded, composed))
