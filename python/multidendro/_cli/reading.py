"""What the command's FILE holds, and how to say so."""

import os
from argparse import Namespace
from dataclasses import dataclass

import numpy as np
import pandas as pd

from .._base.labels import show_some
from .._data.dist import Dist
from .._data.scale import scale
from .._read.detect import detect_distances, refuse_broken_matrix
from .._read.matrix import Hints
from .._read.proximities import find_proximities, naming
from .._read.sheet import Sheet
from .._read.table import find_table, read_table
from .arguments import defaults

_FOR_TABLES = ("alleles", "label_column", "drop", "text", "transpose", "scale")
_FOR_PROXIMITIES = ("fill", "layout", "row_labels", "diagonal")


@dataclass(frozen=True)
class Reading:
    data: Dist | pd.DataFrame
    members: pd.Series | None
    account: str


def read(options: Namespace) -> Reading:
    kind = _stated_kind(options)
    members = None
    with naming(options.file):
        how = {
            name: getattr(options, name) for name in ("sep", "decimal", "encoding", "sheet", "skip")
        }
        sheet = Sheet(options.file, **how)
        hints = Hints(
            "similarity" if kind == "similarity" else "distance",
            options.header,
            options.row_labels,
            options.diagonal,
        )
        found = None
        if kind == "auto":
            found = detect_distances(sheet, hints, options.layout, options.fill)
        elif kind != "observations":
            found = find_proximities(sheet, hints, options.layout, options.fill)
        if found is None:
            table = find_table(
                sheet,
                options.alleles,
                options.label_column,
                options.drop,
                options.text,
                options.header,
            )
            if kind == "auto":
                refuse_broken_matrix(table)
            if options.members in table.columns:
                members = table.pop(options.members)
    if members is None and options.members is not None:
        members = _read_members(options.members)
    if found is not None:
        given, form = found
        what = "similarities" if given.kind == "similarity" else "distances"
        return Reading(given, members, f"{what} between {_items(given.labels)}, as a {form}")
    table = _reshape(table, options)
    what = "allele profiles" if options.alleles else "observations"
    columns = f"{table.shape[1]:,} columns used: {show_some(table.columns, 20)}"
    return Reading(table, members, f"{what} of {_items(table.index)}; {columns}")


def _items(labels: pd.Index) -> str:
    names = "numbered from 0" if isinstance(labels, pd.RangeIndex) else show_some(labels, 3)
    return f"{len(labels):,} items ({names})"


def _stated_kind(options: Namespace) -> str:
    """`kind`, or what the other options imply. A metric alone does not make a matrix a table."""
    unset = defaults()
    tables, proximities = (
        [f"--{x.replace('_', '-')}" for x in names if getattr(options, x) != unset[x]]
        for names in (_FOR_TABLES, _FOR_PROXIMITIES)
    )
    if options.kind != "auto":
        (tables if options.kind == "observations" else proximities).append(f"--kind {options.kind}")
    if tables and proximities:
        raise ValueError(f"{tables[0]} is for observations, and does not go with {proximities[0]}")
    return "observations" if tables else str(options.kind)


def _read_members(name: str) -> pd.Series:
    if not os.path.exists(name):
        raise ValueError(f"--members {name} is neither a column of the table nor a file")
    sizes = read_table(name, label_column=0)
    if sizes.shape[1] != 1:
        raise ValueError(f"{name} must have two columns: label and size")
    return sizes.iloc[:, 0]


def _reshape(table: pd.DataFrame, options: Namespace) -> pd.DataFrame:
    if options.transpose:
        # Distances will add up over the rows, so those go in an order of their own content.
        content = pd.util.hash_pandas_object(table, index=False).to_numpy()
        table = table.iloc[np.argsort(content)].T.infer_objects()
    scaled: pd.DataFrame = scale(table) if options.scale else table
    return scaled
