"""A table of observations, one a row."""

import numpy as np
import pandas as pd

from ..._base.advice import advise
from ..._base.labels import show_some
from ..._data.metrics import HOLDS_ALLELES
from ..frame import COLUMNS_JUDGED, Frame, is_axis
from ..grid import Grid, find_columns
from ..guesses import Guesses
from ..separator import SAMPLE
from ..sheet import Sheet
from ..words import is_word
from . import alleles, arrays, fasta, mlst, typed_table
from .label_column import (
    find_label_column,
    is_row_counter,
    warn_of_ids,
    warn_of_repeats,
    with_labels,
)
from .table_columns import typed_columns
from .table_hints import TableHints

_HOW_READ = "multidendro read"  # a key in the `attrs` of a table


def read(sheet: Sheet, hints: TableHints) -> pd.DataFrame:
    guesses = sheet.guesses
    if fasta.recognises(sheet):
        return fasta.read(sheet, hints)
    if np.size(hints.drop) == 0:
        sheet.refuse_other_formats()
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
    values = sheet.known.tool.values if sheet.known else None
    known, guesses = sheet.known if values == "observations" else None, sheet.guesses
    frame = _plain_frame(sheet, hints) if known is None else known.frame
    guesses.add(frame.guesses)
    grid = Grid(frame) if known is None else known.grid()
    names = grid.names
    left_out, as_text = set(find_columns(hints.drop, names)), set(find_columns(hints.text, names))
    own = [at for at in known.label_columns(grid) if at not in left_out] if known else []
    idle = known.bookkeeping(grid) - left_out - as_text if known else set[int]()
    if hints.label_column is not None:
        label = hints.labels_in(names)
    else:
        label = own[0] if own else find_label_column(grid, hints.alleles, left_out | idle, guesses)
    # Its own labels are no data either, where another column takes their place.
    idle |= {at for at in own if at not in as_text}
    if idle := {at for at in idle if at != label and names[at] not in hints.keep}:
        guesses.note(f"left out column {show_some((names[x] or x for x in sorted(idle)), 20)}")
        left_out |= idle
    if label not in (0, None) and 0 not in left_out | as_text and is_row_counter(grid):
        guesses.note("left out the first column, which counts the rows")
        left_out.add(0)
    wanted = grid.columns_but(left_out if label is None else {*left_out, label})

    if hints.alleles:
        table = alleles.loci(grid, wanted.tolist(), as_text, guesses, hints.loci)
    else:
        table = typed_columns(grid, wanted, as_text, sheet.marks, guesses)
        if grid.has_header:
            warn_of_ids(grid, table, hints.keep, guesses)
        alleles.warn_if_unannounced(grid, table, values == "alleles", guesses)
        if not grid.has_header and known is None and sheet.settings.header is None:
            _warn_of_axis(table, int(grid.rows.line[0]), label is not None, guesses)
    kept = np.array(names, object)[table.columns.to_numpy(np.int64)]
    if (is_void := kept == "").any():
        is_void[is_void] = table.loc[:, is_void].isna().to_numpy().all(axis=0)
        table, kept = (table.loc[:, ~is_void], kept[~is_void]) if is_void.any() else (table, kept)
    if grid.has_header:
        table.columns = pd.Index(kept.tolist())
    if known is not None:
        table.attrs[_HOW_READ] = "; ".join(guesses.notes)
        if label is not None and (joined := known.with_families(grid, [label])):
            table.index = pd.Index(joined[1], name=names[label] or None).take(joined[0][:, 0])
            warn_of_repeats(table.index, guesses)
            return table
    return table if label is None else with_labels(table, grid, label, guesses)


def _plain_frame(sheet: Sheet, hints: TableHints) -> Frame:
    frame = sheet.frame
    if hints.alleles and frame.header is None and sheet.settings.header is None:
        frame = frame.starting_at(frame.first + 1, header=frame.first)
        if not all(map(is_word, frame.names or [])):
            sheet.guesses.warn(
                f"line {frame.rows.line[frame.first - 1]} holds numbers, but was read as the "
                "names of the loci; " + advise("if it is a sample, use {}", ("header", False))
            )
    return frame


def _warn_of_axis(table: pd.DataFrame, line: int, is_labelled: bool, guesses: Guesses) -> None:
    top = table.iloc[:SAMPLE, :COLUMNS_JUDGED].select_dtypes("number").to_numpy(float)
    if len(top) and is_axis(top[0], top[1:], is_labelled=is_labelled):
        guesses.warn(
            f"line {line} holds rising or falling numbers, and was read as data; "
            + advise("if it is the header, use {}, or else {}", ("header", True), ("header", False))
        )
