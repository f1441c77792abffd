"""A table of observations, one a row."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from ..._base.advice import advise
from ..._base.checks import check_number
from ..._base.labels import is_default_range, show_some
from ..._data.metrics import HOLDS_ALLELES
from ..._data.vectors import holds_vectors
from ..frame import LABEL_NAME
from ..grid import Grid, find_columns
from ..guesses import FileError, Guesses
from ..sheet import Sheet
from ..words import is_word
from . import alleles, arrays, mlst
from .label_column import find_label_column, is_row_counter, warn_of_ids
from .table_columns import typed_columns


@dataclass(frozen=True)
class TableHints:
    alleles: bool = False
    label_column: str | int | bool | None = None
    drop: Any = ()
    text: Any = ()
    min_called: float | None = None
    loci: frozenset[str] = frozenset()  # known from another file

    def __post_init__(self) -> None:
        if self.min_called is None:
            return
        if not 0 <= check_number("min_called", self.min_called) <= 1:
            raise FileError(advise("{} is a share, from 0 to 1", "min_called"))
        if not self.alleles:
            raise FileError(advise("{} goes with {}", "min_called", ("alleles", True)))

    def labels_in(self, names: list[Any]) -> int | None:
        """The column that the caller has chosen."""
        if self.label_column is False:
            return None
        return find_columns([0 if self.label_column is True else self.label_column], names)[0]


def read(sheet: Sheet, hints: TableHints) -> pd.DataFrame:
    guesses = sheet.guesses
    if sheet.container.kind in arrays.KINDS:
        table = _from_binary(pd.DataFrame(arrays.load(sheet.container), copy=False), hints, guesses)
    elif mlst.recognises(sheet) and hints.alleles:
        table = _from_binary(
            mlst.read(sheet), TableHints(drop=hints.drop, label_column=False), guesses
        )
    else:
        table = _from_text(sheet, hints)
    if hints.alleles:
        table = alleles.well_called(table, hints.min_called, guesses)
        table.attrs[HOLDS_ALLELES] = True
    return table


def _warn_of_repeats(labels: pd.Index, guesses: Guesses) -> None:
    if labels.has_duplicates:
        guesses.warn(
            f"some labels repeat: {show_some(labels[labels.duplicated()].unique())}. Each row is "
            "an item all the same; "
            + advise("if another column names them, use {}", "label_column")
        )


def _from_text(sheet: Sheet, hints: TableHints) -> pd.DataFrame:
    frame, guesses = sheet.frame, sheet.guesses
    if hints.alleles and frame.header is None and sheet.settings.header is None:
        frame = frame.starting_at(frame.first + 1, header=frame.first)
        if not all(map(is_word, frame.names or [])):
            guesses.warn(
                f"line {frame.rows.line[frame.first - 1]} holds numbers, but was read as the "
                "names of the loci; " + advise("if it is a sample, use {}", ("header", False))
            )
    guesses.add(frame.guesses)
    grid = Grid(frame)
    names = grid.names
    left_out, as_text = set(find_columns(hints.drop, names)), set(find_columns(hints.text, names))
    if hints.label_column is None:
        label = find_label_column(grid, hints.alleles, left_out, guesses)
    else:
        label = hints.labels_in(names)
    if label not in (0, None) and 0 not in left_out | as_text and is_row_counter(grid):
        guesses.note("left out the first column, which counts the rows")
        left_out.add(0)
    wanted = [at for at in range(len(names)) if at != label and at not in left_out]

    if hints.alleles:
        table = alleles.loci(grid, wanted, as_text, guesses, hints.loci)
    else:
        table = typed_columns(grid, wanted, as_text, sheet.marks, guesses)
        warn_of_ids(grid, table, guesses)
        alleles.warn_if_unannounced(grid, table, label, guesses)
    if unnamed := [at for at in map(int, table.columns.tolist()) if not names[at]]:
        is_void = table[unnamed].isna().all()
        table = table.drop(columns=is_void.index[is_void]) if is_void.any() else table
    if grid.has_header:
        table.columns = pd.Index([names[at] for at in map(int, table.columns.tolist())])
    if label is not None:
        codes, labels = grid.cells.coded(grid.column(label))
        index, may_repeat = pd.Index(labels, name=names[label] or None), len(labels) < len(codes)
        table.index = index.take(codes) if may_repeat else index
        # A row of dashes under the header, say, has neither a label nor a value.
        if not grid.cells.forms[grid.column(label)].all():
            table = table[(table.index != "") | table.notna().any(axis=1).to_numpy()]
        if may_repeat:
            _warn_of_repeats(table.index, guesses)
    return table


def _from_binary(table: pd.DataFrame, hints: TableHints, guesses: Guesses) -> pd.DataFrame:
    """The file says what each column is, which leaves only the labels to be found."""
    names = table.columns.tolist()
    left_out, as_text = set(find_columns(hints.drop, names)), set(find_columns(hints.text, names))
    label = None if hints.label_column is None else hints.labels_in(names)
    if hints.label_column is None and is_default_range(table.index) and names and 0 not in left_out:
        first = table.iloc[:, 0]
        if LABEL_NAME.fullmatch(str(names[0])) or (
            pd.api.types.infer_dtype(first) == "string" and first.is_unique
        ):
            label = 0
    used = [at for at in range(len(names)) if at not in left_out]
    if hints.label_column is None and is_default_range(table.index) and len(used) == 2:
        # Beside vectors, a column can be nothing but their labels.
        plain = [at for at in used if not holds_vectors(table.iloc[:, at])]
        if len(plain) == 1 and table.iloc[:, plain[0]].dtype.kind != "f":
            label = plain[0]
    for at in as_text:
        column = table.iloc[:, at]
        # Beside a gap, pandas 2 would map whole numbers as doubles.
        exact = column.astype(object) if column.dtype.kind in "iu" else column
        table.isetitem(at, exact.map(str, na_action="ignore").array)
    if label is not None:
        table.index = pd.Index(table.iloc[:, label])
    if left_out or label is not None:
        table = table.iloc[:, [at for at in used if at != label]]
    _warn_of_repeats(table.index, guesses)
    if not hints.alleles:
        return table
    # Allele calls have one reader, which takes text.
    grid = Grid.of_table(table)
    kept = {at for at, name in enumerate(table.columns) if name in {names[x] for x in as_text}}
    loci = alleles.loci(grid, list(range(table.shape[1])), kept, guesses, hints.loci)
    return loci.set_axis(table.columns[loci.columns], axis=1).set_axis(table.index)
