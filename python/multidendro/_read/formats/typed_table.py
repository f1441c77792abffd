"""A table whose file says what each column is, which leaves only the labels to be found."""

import pandas as pd

from ..._base.labels import is_default_range
from ..._data.vectors import holds_vectors
from ..frame import LABEL_NAME
from ..grid import Grid, find_columns
from ..guesses import Guesses
from ..sheet import Sheet
from . import alleles, arrays
from .label_column import warn_of_repeats
from .table_hints import TableHints


def read(sheet: Sheet, hints: TableHints) -> pd.DataFrame:
    return labelled(pd.DataFrame(arrays.load(sheet.container), copy=False), hints, sheet.guesses)


def labelled(table: pd.DataFrame, hints: TableHints, guesses: Guesses) -> pd.DataFrame:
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
    warn_of_repeats(table.index, guesses)
    if not hints.alleles:
        return table
    # Allele calls have one reader, which takes text.
    grid = Grid.of_table(table)
    kept = {at for at, name in enumerate(table.columns) if name in {names[x] for x in as_text}}
    loci = alleles.loci(grid, list(range(table.shape[1])), kept, guesses, hints.loci)
    return loci.set_axis(table.columns[loci.columns], axis=1).set_axis(table.index)
