"""A file as that of one of the known tools."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from .._base.labels import show_some
from .._base.types import Integers
from .cells import Cells, Form, Rows
from .footer import without_footer
from .frame import Frame
from .grid import Grid
from .guesses import FileError, Guesses
from .tools import TOOLS, Tool

_ROWS_SEEN, _CELLS_SEEN = 16, 40
# Titles, comments, and the unnamed column in which R and pandas count the rows.
_ABOVE = r"(?:(?!#)[^\t\n]*(?:\t+[^\t\n]*)?\n|#.*\n)*?\t?"


@dataclass(frozen=True)
class Known:
    tool: Tool
    frame: Frame
    side: int  # columns of bookkeeping, after the labels
    parts: list[str]

    def grid(self) -> Grid:
        grid = Grid(self.frame, is_checked=False)
        for at in _columns(grid, self.tool.level):
            levels = [x for x in grid.coded(at)[1] if x != grid.names[at]]
            if len(levels) > 1:
                raise FileError(
                    f"{self.tool.name} holds a table for each of the cut-offs "
                    f"{show_some(levels)}; keep the header and the rows of one {grid.names[at]}"
                )
            # The header may still be that of a wider one.
            del grid.names[grid.rows.filled.max() :]
        whole = ""
        for at, (name, part) in enumerate(zip(grid.names, self.parts, strict=False)):
            whole = name or whole
            grid.names[at] = name or (part and f"{whole}: {part}")
        grid.check_widths()
        return grid

    def label_columns(self, grid: Grid) -> list[int]:
        return _columns(grid, self.tool.labels)[: 1 + self.tool.has_pairs]

    def pair_columns(self, grid: Grid) -> list[int]:
        return self.label_columns(grid) + _columns(grid, self.tool.value)[:1]

    def bookkeeping(self, grid: Grid) -> set[int]:
        counted = range(min(self.side + 1, len(grid.names)))
        return {*_columns(grid, self.tool.bookkeeping), *counted[1:]}

    def with_families(self, grid: Grid, ends: Sequence[int]) -> tuple[Integers, list[str]] | None:
        """Codes and labels of those columns, if one name stands for members of several families."""
        families = _columns(grid, self.tool.family)
        if len(families) != len(ends) or set(ends) != set(self.label_columns(grid)):
            return None
        (own, names), (shared, surnames) = (
            grid.cells.coded(grid.rows.start[:, None] + np.array(x))
            for x in (sorted(ends), families)
        )
        codes, keys = pd.factorize((shared * len(names) + own).ravel())
        if len(keys) == len(names):
            return None
        labels = [f"{surnames[key // len(names)]}_{names[key % len(names)]}" for key in keys]
        return codes.astype(np.int64).reshape(own.shape)[:, np.argsort(ends)], labels

    def scores(self, grid: Grid) -> Integers | None:
        """Their cells."""
        return next((grid.column(at) for at in _columns(grid, self.tool.score)), None)


def find_tool(cells: Cells, rows: Rows, has_header: bool | None, path: str) -> Known | None:
    """`rows` are those without the comments, of which only the first line of a file counts."""
    lines = [_as_line(cells, rows.span(row)) for row in range(min(rows.size, _ROWS_SEEN))]
    mark = [_as_line(cells, cells.rows.span(0))] if rows.start[0] else []
    text = "".join(mark + lines)
    for tool in TOOLS:
        if not re.search(tool.path, path):
            continue
        if (found := re.match(f"{_ABOVE}(?:{tool.top})", text, re.I)) is None:
            continue
        groups = {name: group for name, group in found.groupdict().items() if group is not None}
        # The row in which each group starts, and the first one below them all.
        starts = {x: text.count("\n", 0, found.start(x)) - len(mark) for x in groups}
        first = max(0, found[0].count("\n") - len(mark)) + int(groups.get("more", 0))
        header = starts.get("names")
        if has_header is (header is None) or (header or 0) < 0:
            continue
        parts = cells.texts(rows.span(starts["parts"])) if "parts" in groups else []
        frame = _frame(tool, cells, rows, header, first, groups.get("items"))
        return Known(tool, frame, int(groups.get("side", 0)), parts)
    return None


def _frame(
    tool: Tool, cells: Cells, rows: Rows, header: int | None, first: int, items: str | None
) -> Frame:
    if tool.end and re.fullmatch(tool.end, cells.text_of(rows.start[-1])):
        rows = rows.take(slice(-1))
    guesses = Guesses()
    rows = without_footer(cells, rows, first, guesses)
    guesses.note(f"recognised {tool.name}")
    if header is not None and header + 1 < first <= rows.size:
        guesses.note(f"passed over more headers, up to line {rows.line[first - 1]}")
    if items is not None and int(items) != rows.size - first:
        guesses.warn(
            f"the file declares {int(items):,} rows, but has {max(0, rows.size - first):,}, and "
            "may have been cut short; if it is whole, correct the number"
        )
    return Frame(cells, rows, header, first, guesses, guesses)


def _as_line(cells: Cells, span: Integers) -> str:
    """Numbers go by their values, which neither a spreadsheet nor a decimal comma changes."""
    at = span[:_CELLS_SEEN]
    texts = (
        "" if form == Form.EMPTY else cells.text_of(cell) if form == Form.TEXT else f"{value:.15g}"
        for cell, form, value in zip(at, cells.forms[at], cells.values[at], strict=True)
    )
    return "\t".join(re.sub(r"\s", " ", text[:200]) for text in texts) + "\n"


def _columns(grid: Grid, pattern: str) -> list[int]:
    names = grid.names if grid.has_header else map(str, range(len(grid.names)))
    matches = re.compile(pattern, re.I).fullmatch
    return [at for at, name in enumerate(names) if matches(name)] if pattern else []
