"""From text to rows of cells: separators, quotes, comments and empty rows."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice, pairwise
from typing import Any, NamedTuple

from .._base.checks import check_whole
from .numbers import CELL, ROW, Numbers, is_number, is_word
from .source import FileError, TextSource

SPACES, MIXED = " ", "mixed"
_SEPARATOR_NAMES = {"tab": "\t", "\\t": "\t", "space": SPACES, "comma": ",", "semicolon": ";"}
_SAMPLE = 40
_OPENS_QUOTE = re.compile(r'(?:^|[,;|\t])[ ]*"(?:[^"]|"")*$')
_BLANK = re.compile(r'[\s,;|"\x1a\ufeff]*|```\w*\s*')


class Row(NamedTuple):
    line: int
    text: str  # cells, joined by CELL
    after_gap: bool  # an empty line stands before it

    @property
    def cells(self) -> list[str]:
        return [cell.strip() for cell in self.text.split(CELL)]

    @property
    def width(self) -> int:
        return self.text.count(CELL) + 1

    @property
    def filled(self) -> list[str]:
        """The cells up to the last one that is not empty."""
        return self._replace(text=self.text.rstrip(CELL + " ")).cells


class Sheet:
    def __init__(
        self,
        path: Any,
        *,
        sep: str | None = None,
        decimal: str | None = None,
        encoding: str | None = None,
        sheet: str | None = None,
        skip: int = 0,
    ) -> None:
        self._source = TextSource(path, encoding, sheet)
        self._skip, self._decimal = check_whole("skip", skip, 0), decimal
        if sep is not None:
            sep = _SEPARATOR_NAMES.get(sep, sep)
            if not isinstance(sep, str) or len(sep) != 1 or sep in '"\r\n':
                raise FileError(f"sep must be one character, 'tab' or 'space', not {sep!r}")
        lines = [text for _, text, _ in islice(self.lines(), _SAMPLE)]
        if lines and (declared := re.fullmatch(r'"?sep=(.)"?\W*', lines[0])):
            self._skip, sep = next(self.lines())[0], sep or declared[1]
        if self._source.is_spreadsheet:
            sep = "\t"
        self.separator = sep or _detect_separator([x for x in lines if x[0] != "#"] or lines)
        self.sample = list(islice(self.rows(), _SAMPLE))
        if not self.sample:
            raise FileError("the file has no data")

    def numbers(self) -> Numbers:
        return Numbers(self._decimal, self.separator)

    def lines(self) -> Iterator[tuple[int, str, bool]]:
        """Lines that are not empty; those with a line break inside quotes are joined."""
        numbered = enumerate(self._source.lines(), 1)
        after_gap = False
        for number, text in islice(numbered, self._skip, None):
            if _BLANK.fullmatch(text):
                after_gap = True
                continue
            if '"' in text and text.count('"') % 2 and text[0] != "#" and _OPENS_QUOTE.search(text):
                parts = [text]
                for _, more in numbered:
                    parts.append(more)
                    if more.count('"') % 2:
                        break
                else:
                    raise FileError(f"line {number} opens a quotation mark that is never closed")
                text = "".join(parts)
            if "\0" in text or CELL in text or ROW in text:
                raise FileError(f"line {number} holds a control character: is this a text file?")
            yield number, text.rstrip("\n").lstrip("\ufeff"), after_gap
            after_gap = False

    def rows(self) -> Iterator[Row]:
        """The rows, less the comments. A line that starts with # is a row if it looks like one."""
        held: Row | None = None
        previous: Row | None = None
        for number, text, after_gap in self.lines():
            is_marked = text.lstrip().startswith("#")
            row = Row(number, _split(text, self.separator, number, strict=not is_marked), after_gap)
            if is_marked and not _is_data(row, previous):
                held = row if previous is None else None
                continue
            if held is not None and self._is_header(held, row):
                yield held._replace(text=held.text.lstrip("# "))
            held, previous = None, row
            yield row

    def _is_header(self, comment: Row, first: Row) -> bool:
        is_prose = self.separator in (SPACES, MIXED) and comment.cells[0] == "#"
        words = sum(map(is_word, first.cells[1:]))
        return not is_prose and comment.width == first.width > 1 and words < first.width / 2 - 0.5


def _is_data(marked: Row, previous: Row | None) -> bool:
    """Whether a line that starts with # is rather a row with a label such as #12."""
    head, *rest = marked.cells
    if not re.match(r"#+[^\s#]", head) or not rest:
        return False
    if previous is None or abs(marked.width - previous.width) > 1:
        return not any(map(is_word, rest[1:])) and is_number(rest[-1])
    return any(map(is_number, rest)) or (
        marked.width == previous.width and not any(map(is_number, previous.cells))
    )


def _split(text: str, separator: str, line: int, *, strict: bool) -> str:
    if separator == MIXED:
        text, separator = re.sub("[,;|]", " ", text), SPACES
    if '"' not in text:
        return CELL.join(text.split()) if separator == SPACES else text.replace(separator, CELL)
    if separator == SPACES:
        cells = re.findall(r'"((?:\\"(?!\s|$)|\\"(?=\S*")|""|[^"])*)"(?!\S)|(\S+)', text)
        return CELL.join(plain or re.sub(r'[\\"]"', '"', quoted) for quoted, plain in cells)
    try:
        return CELL.join(next(csv.reader([text], delimiter=separator, skipinitialspace=True)))
    except csv.Error as error:
        if strict:
            raise FileError(f"line {line} has a stray quotation mark ({error})") from None
        return text


def _detect_separator(lines: list[str]) -> str:
    """The separator that gives rows of regular lengths and, of those, the most numbers."""
    is_spaced = all(re.match(r"\S+ +[^\s,;|]+\t", text) for text in lines[1:4])
    if is_spaced and _is_mirrored([text.split(maxsplit=4) for text in lines[:4]]):
        return SPACES
    scores: dict[str, tuple[float, float]] = {}
    for separator in ("\t", ";", ",", "|", SPACES, MIXED):
        rows = [Row(0, _split(text, separator, 0, strict=False), False) for text in lines]
        widths = [row.width for row in rows]
        if 2 * sum(width > 1 for width in widths) < max(1, len(widths) - 1):
            continue
        is_even = widths[0] > 1 and len(set(widths[1:])) <= 1 and widths[-1] - widths[0] in (0, 1)
        may_be_decimal = separator == "," and re.search(r"\d,\d", lines[0])
        if is_even and separator not in (SPACES, MIXED) and not may_be_decimal:
            return separator
        steps = Counter(b - a for a, b in pairwise(widths) if abs(b - a) <= 1 and a + b > 2)
        cells = [x.strip() for row in rows for x in row.text.split(CELL, 60)[1:60] if x.strip()]
        numeric = 1 - sum(map(is_word, cells)) / len(cells) if cells else 0
        regular = max(steps.values(), default=0) / len(rows)
        # Splitting at everything is a last resort, for files of nothing but numbers.
        is_needless = any(score[0] >= regular and score[1] == 1 for score in scores.values())
        if separator != MIXED or (numeric == 1 and not is_needless):
            scores[separator] = regular, numeric
    best = max((regular for regular, _ in scores.values()), default=0)
    close = [name for name, (regular, _) in scores.items() if regular >= best - 0.34]
    return max(
        close, key=lambda x: scores[x][1] + (0 if x in (SPACES, MIXED) else 0.15), default="\t"
    )


def _is_mirrored(rows: list[list[str]]) -> bool:
    """Whether words are labels and a symmetric matrix, as when a space follows each label and tabs
    part the values. Split at the tabs alone, the labels would swallow the first column.
    """
    for a, b, c in zip(rows, rows[1:], rows[2:], strict=False):
        if min(map(len, (a, b, c))) > 3 and all(map(is_number, a[1:4])) and a[1] != a[2]:
            return (a[2], a[3], b[3]) == (b[1], c[1], c[2])
    return False
