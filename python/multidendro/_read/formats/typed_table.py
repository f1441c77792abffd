"""A table whose file says what each column is, which leaves only the labels to be found."""

import pandas as pd

from ..._base.labels import is_default_range
from ..._data.text_columns import are_bit_strings
from ..._data.vectors import holds_vectors
from ..frame import LABEL_NAME
from ..grid import Grid, find_columns
from ..guesses import Guesses
from ..sheet import Sheet
from . import alleles, arrays
from .label_column import ID_NAME, tell_of_ids, warn_of_first_column, warn_of_repeats
from .table_hints import TableHints
from .value_labels import warn_of_doubts

_MOST_STEPS = 11  # of a scale, so that more rows, each in a category of its own, are named by it


def read(sheet: Sheet, hints: TableHints) -> pd.DataFrame:
    loaded, variables = arrays.load(sheet)
    whole = pd.DataFrame(loaded, copy=False)
    names = whole.columns.tolist()
    table = labelled(whole, hints, sheet.guesses)
    if variables and not hints.alleles:
        as_text = {names[at] for at in find_columns(hints.text, names)}
        warn_of_doubts(variables, table, as_text, sheet.guesses)
    return table


def labelled(table: pd.DataFrame, hints: TableHints, guesses: Guesses) -> pd.DataFrame:
    names = table.columns.tolist()
    left_out, as_text = set(find_columns(hints.drop, names)), set(find_columns(hints.text, names))
    label = None if hints.label_column is None else hints.labels_in(names)
    used = [at for at in range(len(names)) if at not in left_out]
    # pandas stores its row numbers once rows have been filtered or sorted.
    is_numbered = table.index.dtype.kind in "iu" and table.index.name is None
    is_open = hints.label_column is None and (is_numbered or is_default_range(table.index))
    if is_open and used:
        label = _find_labels(table, used, as_text, hints.alleles)
    for at in as_text:
        column = table.iloc[:, at]
        # Beside a gap, pandas 2 would map whole numbers as doubles.
        is_coded = isinstance(column.dtype, pd.CategoricalDtype)  # which would keep its order
        exact = column.astype(object) if column.dtype.kind in "iu" or is_coded else column
        table.isetitem(at, exact.map(str, na_action="ignore").array)
    if label is not None:
        table.index = pd.Index(table.iloc[:, label])
    if not hints.alleles:
        _warn_of_ids(table, [at for at in used if at != label], is_open and label is None, guesses)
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


def _find_labels(
    table: pd.DataFrame, used: list[int], as_text: set[int], are_alleles: bool
) -> int | None:
    names, dtypes = table.columns.tolist(), table.dtypes.tolist()
    if used[0] == 0 and (LABEL_NAME.fullmatch(str(names[0])) or _holds_names(table, 0, 0.9)):
        return 0
    if len(used) == 2:
        # Beside vectors, a column can be nothing but their labels.
        plain = [at for at in used if not holds_vectors(table.iloc[:, at])]
        if len(plain) == 1 and dtypes[plain[0]].kind != "f":
            return plain[0]
    others = [
        at
        for at in used
        if dtypes[at].kind in "OU"
        and at not in as_text
        and (not are_alleles or LABEL_NAME.fullmatch(str(names[at])))  # hashes are distinct too
        and _holds_names(table, at, 1)
        and table.iloc[:, at].notna().all()
        and not are_bit_strings(table.iloc[:, at].tolist())
    ]
    named = [at for at in others if LABEL_NAME.fullmatch(str(names[at]))]
    return (named or others)[0] if (named or len(others) == 1) and len(table) > 2 else None


def _holds_names(table: pd.DataFrame, at: int, share: float) -> bool:
    """Whether a column is text, of which at least that share is distinct."""
    column = table.iloc[:, at]
    is_coded = isinstance(column.dtype, pd.CategoricalDtype) and len(column) > _MOST_STEPS
    is_text = pd.api.types.infer_dtype(column.cat.categories if is_coded else column) == "string"
    return is_text and column.nunique(dropna=False) >= share * len(column)


def _warn_of_ids(
    table: pd.DataFrame, used: list[int], lacks_labels: bool, guesses: Guesses
) -> None:
    names = table.columns.tolist()
    named = (at for at in used if ID_NAME.fullmatch(str(names[at])))
    if ids := [names[at] for at in named if _are_distinct_wholes(table.iloc[:, at])]:
        tell_of_ids(ids, guesses)
    elif (
        lacks_labels
        and used[1:]
        and used[0] == 0
        and not str(names[0]).isdecimal()
        and _are_distinct_wholes(table.iloc[:, 0])
    ):
        warn_of_first_column(guesses, as_labels=False)


def _are_distinct_wholes(column: pd.Series) -> bool:
    is_whole = len(column) > 2 and column.dtype.kind in "iu" and not column.hasnans
    return bool(is_whole and column.min() >= 0 and column.is_unique)
