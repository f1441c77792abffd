"""`read_table`."""

import re
from collections import Counter
from collections.abc import Iterable
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from .._base.advice import advise
from .._base.errors import DataWarning, message_of, warn
from .._base.labels import show_some
from .alleles import allele_calls, is_caller_code
from .grid import Grid
from .heading import LABEL_NAME, find_heading
from .numbers import MISSING, NO_NUMBER, NotANumberError, is_number, is_word
from .proximities import naming
from .sheet import Sheet
from .source import FileError

_TRUTH = {"true": True, "false": False}


def read_table(
    path: Any,
    *,
    alleles: bool = False,
    label_column: str | int | bool | None = None,
    drop: Iterable[str | int] = (),
    text: Iterable[str | int] = (),
    header: bool | None = None,
    sep: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    skip: int = 0,
) -> pd.DataFrame:
    """Read a table of observations, one a row.

    The form of the file is recognised. Where it is in doubt, a warning or an error names the
    option to give. A column is named by its header or by its position, from 0.

    Parameters
    ----------
    path : str, path or open file
        Text, gzip or .xlsx; "-" is standard input.
    alleles : bool
        The cells are allele calls. "INF-9" is allele 9; 0 and codes such as "LNF" are missing;
        hashes stay text; a column without any call is left out, with a warning.
    label_column : str, int or False, optional
        The column of labels, or False if there is none.
    drop : sequence
        Columns to leave out.
    text : sequence
        Columns to keep as text. Otherwise, text in a column of mostly numbers is an error.
    header : bool, optional
        Whether the first row names the columns.
    sep : str, optional
        The character between cells, "tab" or "space".
    decimal : {".", ","}, optional
    encoding : str, optional
    sheet : str, optional
        The name of the sheet, in a workbook that has several.
    skip : int
        The number of lines to pass over at the top.

    Returns
    -------
    DataFrame
        Indexed by the labels, which are the text that they were.

    Examples
    --------
    >>> import io, multidendro as md
    >>> md.read_table(io.StringIO("id;size\\n007;1,5\\nNA;2")).to_dict()
    {'size': {'007': 1.5, 'NA': 2.0}}
    """
    with naming(path):
        opened = Sheet(path, sep=sep, decimal=decimal, encoding=encoding, sheet=sheet, skip=skip)
        return find_table(opened, alleles, label_column, drop, text, header)


def find_table(
    sheet: Sheet,
    alleles: bool,
    label_column: str | int | bool | None,
    drop: Iterable[str | int],
    text: Iterable[str | int],
    header: bool | None,
) -> pd.DataFrame:
    first, names, has_header = find_heading(
        sheet.sample, True if alleles and header is None else header
    )
    grid = Grid(islice(sheet.rows(), first, None), len(names), sheet.numbers())
    dropped, kept_as_text = _find_columns(drop, names), _find_columns(text, names)
    if label_column is None:
        label = _find_label_column(grid, names, has_header, alleles, dropped)
    else:
        label = (
            None
            if label_column is False
            else _find_columns([0 if label_column is True else label_column], names)[0]
        )
    wanted = [at for at in range(len(names)) if at != label and at not in dropped]

    columns: dict[int, Any] = {}
    if not alleles:
        columns |= grid.plain_numbers([at for at in wanted if at not in kept_as_text])
    for at, texts in grid.texts([at for at in wanted if at not in columns]).items():
        if at in kept_as_text:
            columns[at] = _as_text(texts)
        elif alleles:
            columns[at] = allele_calls(texts, grid.placer(texts, at, names[at]))
        else:
            columns[at] = _convert(grid, texts, at, names[at])
    grid.numbers.finish()
    if others := [names[at] for at in wanted if columns[at] is None and names[at]]:
        warn(f"left out what holds no allele calls: column {show_some(others)}", DataWarning)
    wanted = [
        at
        for at in wanted
        if columns[at] is not None and (names[at] or pd.notna(columns[at]).any())
    ]

    frame = pd.DataFrame({at: columns[at] for at in wanted}, index=pd.RangeIndex(len(grid.lines)))
    frame.columns = pd.Index([names[at] if has_header else at for at in wanted])
    if label is not None:
        frame.index = pd.Index(grid.texts([label])[label].tolist(), name=names[label] or None)
        # A row of dashes under the header, say, has neither a label nor a value.
        if (unnamed := frame.index == "").any():
            frame = frame[~(unnamed & frame.isna().all(axis=1).to_numpy())]
    return _without_totals(frame, grid.lines[-1])


def _find_columns(wanted: Iterable[str | int], names: list[str]) -> list[int]:
    found = []
    for column in [wanted] if isinstance(wanted, str | int) else wanted:
        places = [at for at, name in enumerate(names) if name == column]
        if not places and str(column).isdecimal() and int(column) < len(names):
            places = [int(column)]
        if not places:
            raise FileError(
                f"there is no column {column!r}; the columns are {show_some(names, 12)}"
            )
        found += places
    return found


def _find_label_column(
    grid: Grid, names: list[str], has_header: bool, alleles: bool, dropped: list[int]
) -> int | None:
    def are_names(texts: pd.Categorical, share: float) -> bool:
        distinct = texts.categories
        return len(distinct) >= share * len(texts) and 2 * sum(map(is_word, distinct)) >= len(
            distinct
        )

    texts, name = grid.texts([0])[0], names[0]
    distinct = texts.categories
    if 0 in dropped or set(distinct) <= {""}:
        pass
    elif (
        alleles
        or (has_header and (not name or LABEL_NAME.fullmatch(name)))
        or are_names(texts, 0.51)
    ) or any(re.fullmatch(r"0\d+", cell) for cell in distinct):
        return 0
    rest = [at for at in range(1, len(names)) if at not in dropped]
    wordy = grid.texts([at for at in rest if is_word(grid.first_row[at])])
    if (
        len(others := [at for at, column in wordy.items() if are_names(column, 1)]) == 1
        and len(texts) > 2
    ):
        return others[0]
    if (
        0 not in dropped
        and len(distinct) == len(texts) > 2
        and len(names) > 1
        and all(map(str.isdecimal, distinct))
    ):
        numbers = sorted(map(int, distinct))
        is_count = (
            has_header and numbers[0] in (0, 1) and numbers[-1] - numbers[0] == len(numbers) - 1
        )
        taken, other = ("labels", False) if is_count else ("data", 0)
        warn(
            f"the first column holds distinct whole numbers, and was read as {taken}; "
            + advise("if that is wrong, use {}", ("label_column", other)),
            DataWarning,
        )
        return 0 if is_count else None
    return None


def _convert(grid: Grid, texts: pd.Categorical, column: int, name: str) -> Any:
    cells = texts.categories.tolist()
    given = [cell for cell in cells if cell not in NO_NUMBER]
    if given and all(cell.lower() in _TRUTH for cell in given):
        truth = pd.array([_TRUTH.get(cell.lower()) for cell in cells], "boolean")[texts.codes]
        return truth if truth.isna().any() else truth.to_numpy(bool)
    counts = Counter(dict(zip(cells, np.bincount(texts.codes).tolist(), strict=True)))
    numbers = sum(
        counts[cell]
        for cell in given
        if is_number(cell) or re.fullmatch(r"[-+]?\d[\d.,\s]*\d", cell)
    )
    if 2 * numbers < sum(counts[cell] for cell in given):
        return _as_text(texts)
    if given and all(re.fullmatch(r"[-+]?[0-9]{1,40}", cell) for cell in given):
        whole = pd.Series(
            [None if cell in NO_NUMBER else int(cell) for cell in cells], dtype=object
        )
        if len(given) == len(cells) or any(abs(x or 0) >= 2**53 for x in whole):
            return (whole.infer_objects() if len(given) == len(cells) else whole).to_numpy()[
                texts.codes
            ]
    try:
        return grid.to_numbers(texts, column, name)
    except FileError as error:
        ways = advise(", or keep the column as it is with {}", ("text", name or column))
        if isinstance(error, NotANumberError) and is_caller_code(error.cell):
            ways += advise(", or read allele calls with {}", ("alleles", True))
        raise FileError(message_of(error) + ways) from None


def _as_text(texts: pd.Categorical) -> pd.Series:
    cells = np.array([None if cell in MISSING else cell for cell in texts.categories], object)
    return pd.Series(cells[texts.codes])


def _without_totals(frame: pd.DataFrame, line: int) -> pd.DataFrame:
    if len(frame) < 3 or not re.fullmatch(r"(grand )?totals?:?|sum", str(frame.index[-1]), re.I):
        return frame
    amounts = frame.select_dtypes("number").astype(float)
    if not np.isclose(amounts.iloc[:-1].sum(), amounts.iloc[-1], rtol=1e-3).any():
        return frame
    warn(f"left out line {line}, which holds the totals of the columns", DataWarning)
    return frame.iloc[:-1]
