"""Which items touch, from each form that `connectivity` takes."""

import os
from typing import Any

import numpy as np
import pandas as pd

from .._base.advice import advise
from .._base.errors import AdvisingError
from .._base.labels import label_text, match_columns, show
from .._base.numbers import array_numbers, as_array
from .._base.types import Integers
from .._data.foreign import as_native, is_sparse
from .._read.api import read_table
from .._tree.record import Tree


def is_sequence(connectivity: object) -> bool:
    return isinstance(connectivity, str) and connectivity == "sequence"


def as_links(connectivity: Any, labels: pd.Index) -> Integers | None:
    """The places of the two ends of each link."""
    n = len(labels)
    if connectivity is None:
        return None
    if is_sequence(connectivity):
        return np.column_stack([np.arange(n - 1), np.arange(1, n)]).astype(np.int64)
    if isinstance(connectivity, str | os.PathLike):
        return _of_file(connectivity, labels)
    given, places = as_native(connectivity), None
    if isinstance(given, pd.DataFrame):
        if (order := match_columns(given.index, given.columns)) is not None:
            places, given = _places(given.index, labels), given.iloc[:, order]
        elif given.shape[1] == 2 and not (n == 2 and isinstance(given.columns, pd.RangeIndex)):
            return np.column_stack([_places(pd.Index(x), labels) for _, x in given.items()])
    if np.shape(given) != (n, n):
        raise ValueError(
            f"connectivity has the shape {np.shape(given)}, and there are {n:,} items; give a "
            f'square matrix, a DataFrame or file with two columns of labels, or "sequence"'
        )
    if is_sparse(given):
        stored = given.tocoo()
        ends, values = np.column_stack([stored.row, stored.col])[stored.data != 0], stored.data
    else:
        ends = np.argwhere(values := array_numbers(as_array(given), "connectivity"))
    if np.isnan(values).any():
        raise ValueError("connectivity has a missing cell; write 0 where two items do not touch")
    links: Integers = ends.astype(np.int64) if places is None else places[ends]
    return links


def _of_file(path: Any, labels: pd.Index) -> Integers:
    if not os.path.exists(path):
        raise ValueError(f'connectivity {show(os.fspath(path))} is neither "sequence" nor a file')
    table = read_table(path, header=False, label_column=False, text=[0, 1])
    if table.shape[1] != 2:
        raise ValueError(f"{os.fspath(path)} must have two columns of labels, not {table.shape[1]}")
    has_header = not table.iloc[0].isin(list(map(label_text, labels))).any()
    return np.column_stack(
        [_places(pd.Index(x), labels) for _, x in table[int(has_header) :].items()]
    )


def _places(named: pd.Index, labels: pd.Index) -> Integers:
    if labels.has_duplicates:
        raise ValueError(
            f"connectivity cannot go by label, since {show(labels[labels.duplicated()][0])} "
            "repeats; make the labels unique, or give a matrix without labels"
        )
    found = labels.to_flat_index().get_indexer(named.to_flat_index())
    if (found < 0).any() and (texts := labels.map(label_text)).is_unique:
        found = texts.get_indexer(named.map(label_text))
    if (found < 0).any():
        raise ValueError(
            f"connectivity names {show(named[found < 0][0])}, which the data lack; drop its links"
        )
    return found.astype(np.int64)


def links_again(tree: Tree, connectivity: Any, labels: pd.Index) -> Integers | None:
    """For runs that are to be made as the tree was."""
    if (connectivity is None) == ("connectivity" in tree.recipe.options):
        how, way = ("with", "give it again") if connectivity is None else ("without", "drop it")
        raise AdvisingError(advise(f"the tree was made {how} {{}}; {way}", "connectivity"))
    return as_links(connectivity, labels)


def links_among(links: Integers, taken: Integers, count: int) -> Integers:
    """An item that is not taken hands its links to the nearest that is, the first of equals."""
    owners = np.full(count, count, np.int64)
    owners[taken] = np.arange(len(taken))
    source, target = np.concatenate([links, links[:, ::-1]]).T
    while (is_open := (owners[source] < count) & (owners[target] == count)).any():
        np.minimum.at(owners, target[is_open], owners[source[is_open]])
    return owners[links[(owners[links] < count).all(axis=1)]]
