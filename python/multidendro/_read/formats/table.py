"""A table of observations, one a row."""

import pandas as pd

from ..._base.advice import advise
from ..._data.metrics import HOLDS_ALLELES
from ..grid import Grid, find_columns
from ..sheet import Sheet
from ..words import is_word
from . import alleles, arrays, mlst, typed_table
from .label_column import find_label_column, is_row_counter, warn_of_ids, with_labels
from .table_columns import typed_columns
from .table_hints import TableHints


def read(sheet: Sheet, hints: TableHints) -> pd.DataFrame:
    guesses = sheet.guesses
    if sheet.container.kind in arrays.KINDS:
        table = typed_table.read(sheet, hints)
    elif mlst.recognises(sheet) and hints.alleles:
        table = typed_table.labelled(
            mlst.read(sheet), TableHints(drop=hints.drop, label_column=False), guesses
        )
    else:
        table = _from_text(sheet, hints)
    if hints.alleles:
        table = alleles.well_called(table, hints.min_called, guesses)
        table.attrs[HOLDS_ALLELES] = True
    return table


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
    return table if label is None else with_labels(table, grid, label, guesses)
