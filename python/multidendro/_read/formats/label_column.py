"""Which column of a table names its rows."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..._base.advice import advise
from ..._base.labels import show_some
from ..._data.text_columns import are_bit_strings
from ..cells import Form, Kind
from ..frame import LABEL_NAME
from ..grid import Grid
from ..guesses import Guesses
from ..separator import SAMPLE
from .alleles import is_call

ID_NAME = re.compile(r"(?i:(?:.*[ _.-])?(?:id|no\.?|nr\.?)|index|row|key|accession)|\w+[a-z]I[Dd]")


def find_label_column(
    grid: Grid, are_alleles: bool, left_out: set[int], guesses: Guesses
) -> int | None:
    name, first = grid.names[0], grid.column(0)
    is_open = 0 not in left_out and (grid.cells.forms[first] != Form.EMPTY).any()
    is_named = grid.has_header and bool(LABEL_NAME.fullmatch(name))
    if is_open and (is_named or _holds_names(grid, 0, 0.51, are_alleles)):
        return 0
    # Only columns whose first cell is a word can hold names.
    candidates = np.flatnonzero(
        grid.cells.kinds(first[0] + np.arange(len(grid.names))) == Kind.WORD
    ).tolist()
    others = [
        at
        for at in candidates[:SAMPLE]
        if at and at not in left_out and _holds_names(grid, at, 1, are_alleles)
    ]
    named = [at for at in others if LABEL_NAME.fullmatch(grid.names[at])]
    if is_open and is_row_counter(grid):
        return 1 if 1 in others and grid.rows.size > 2 else 0
    if are_alleles and named and not (is_open and re.fullmatch(r"(?i)(cg|wg|r)?st|", name)):
        return named[0]
    if is_open and (are_alleles or (grid.has_header and not name) or _has_leading_zeros(grid)):
        return 0
    if (named or len(others) == 1) and grid.rows.size > 2:
        return (named or others)[0]
    if is_open and len(grid.names) > 1 and (numbers := _distinct_wholes(grid, 0)) is not None:
        is_count = grid.has_header and numbers.min() <= 1 and np.ptp(numbers) == len(numbers) - 1
        warn_of_first_column(guesses, as_labels=is_count)
        return 0 if is_count else None
    return None


def is_row_counter(grid: Grid) -> bool:
    """Whether the first column is what pandas and R write for rows without names."""
    if not grid.has_header or not re.fullmatch(r"|Unnamed: 0|X|\.\.\.1", grid.names[0]):
        return False
    numbers = _distinct_wholes(grid, 0)
    # Rows may have been filtered or sorted since they were numbered.
    return (
        numbers is not None
        and (not grid.names[0] or bool((np.diff(numbers) == 1).all()))
        and numbers.min() <= 1
    )


def warn_of_first_column(guesses: Guesses, *, as_labels: bool) -> None:
    taken, other = ("labels", False) if as_labels else ("data", 0)
    guesses.warn(
        f"the first column holds distinct whole numbers, and was read as {taken}; "
        + advise("if that is wrong, use {}", ("label_column", other))
    )


def warn_of_ids(grid: Grid, table: pd.DataFrame, asked: frozenset[str], guesses: Guesses) -> None:
    named = [at for at, name in enumerate(grid.names) if ID_NAME.fullmatch(name)]
    ids = [
        grid.names[at]
        for at in named
        if at in table and table[at].dtype.kind == "i" and _distinct_wholes(grid, at) is not None
    ]
    tell_of_ids([name for name in ids if name not in asked], guesses)


def tell_of_ids(ids: Sequence[object], guesses: Guesses) -> None:
    if ids:
        guesses.warn(
            f"column {show_some(ids)} looks like an id, but was read as data, and may decide the "
            "tree; " + advise("leave it out with {}", ("drop", ids[0]))
        )


def with_labels(table: pd.DataFrame, grid: Grid, label: int, guesses: Guesses) -> pd.DataFrame:
    codes, labels = grid.cells.labels(cells := grid.column(label))
    index, may_repeat = labels.rename(grid.names[label] or None), len(labels) < len(codes)
    table.index = index.take(codes) if may_repeat else index
    # A row of dashes under the header, say, has neither a label nor a value.
    if not grid.cells.forms[cells].all():
        table = table[(table.index != "") | table.notna().any(axis=1).to_numpy()]
    if may_repeat:
        warn_of_repeats(table.index, guesses)
    return table


def warn_of_repeats(labels: pd.Index, guesses: Guesses) -> None:
    if labels.has_duplicates:
        guesses.warn(
            f"some labels repeat: {show_some(labels[labels.duplicated()].unique())}. Each row is "
            "an item all the same; "
            + advise("if another column names them, use {}", "label_column")
        )


def _holds_names(grid: Grid, column: int, share: float, are_alleles: bool) -> bool:
    """Whether at least that share of a column is distinct, and most of that is words."""
    cells = grid.column(column)
    sample = cells[:: 1 + len(cells) // 1000]
    if not (grid.cells.forms[sample] == Form.TEXT).any():
        return False
    is_word, (codes, texts) = grid.cells.kinds(sample) == Kind.WORD, grid.cells.coded(sample)
    if are_alleles:
        is_word &= ~np.array([is_call(text) for text in texts])[codes]
    if 2 * len(set(codes[is_word].tolist())) < len(texts):
        return False
    if share == 1 and len(texts) < len(sample):
        return False
    # Cells of text hold their word's number, so this counts distinct cells without their text.
    keys = 8 * grid.cells.values[cells] + grid.cells.forms[cells]
    if (keys[1:] < keys[:-1]).any():
        keys.sort()
    return bool(1 + np.count_nonzero(keys[1:] != keys[:-1]) >= share * len(cells))


def _has_leading_zeros(grid: Grid) -> bool:
    cells = grid.column(0)
    if not np.isin(grid.cells.forms[cells], (Form.ODD_WHOLE, Form.TEXT)).any():
        return False
    texts = grid.cells.coded(cells)[1]
    return any(re.fullmatch(r"0\d+", text) for text in texts) and not are_bit_strings(texts)


def _distinct_wholes(grid: Grid, column: int) -> np.ndarray | None:
    cells = grid.column(column)
    if len(cells) < 3 or (grid.cells.forms[cells] != Form.WHOLE).any():
        return None
    numbers = grid.cells.values[cells]
    return numbers if numbers.min() >= 0 and pd.Index(numbers).is_unique else None
