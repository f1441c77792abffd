"""What the command's FILE holds, and how to say so."""

import os
from argparse import Namespace
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
import pandas as pd

from .._analysis.addresses import read_addresses
from .._base.labels import show_some
from .._data.alignment import Alignment, as_alignment
from .._data.bits import Bits
from .._data.compact import Compact, Observations, as_frame
from .._data.dist import Dist, dist_face
from .._data.scale import scale, scaled_cells
from .._data.stacking import stacked
from .._data.vectors import spread
from .._read.api import opened, read_table
from .._read.formats import fasta
from .._read.formats import table as tables
from .._read.formats.shapes import Hints
from .._read.formats.table_hints import TableHints
from .._read.grid import find_columns
from .._read.proximities import find_proximities, refuse_broken_matrix
from .._read.sheet import Settings, Sheet
from .arguments import defaults

_FOR_TABLES = (
    "alleles",
    "bits",
    "min_called",
    "label_column",
    "drop",
    "text",
    "transpose",
    "scale",
    "strips",
)
_FOR_PROXIMITIES = ("fill", "layout", "row_labels", "diagonal", "columns", "symmetrize", "labels")


@dataclass(frozen=True)
class Reading:
    data: Dist | Observations
    members: pd.Series | None
    strips: pd.DataFrame | None
    account: str
    unscaled: pd.DataFrame | None = None
    previous: pd.DataFrame | None = None  # the last addresses
    new: Observations | None = None  # the rows to assign


def read(options: Namespace) -> Reading:
    previous = None if options.previous is None else read_addresses(options.previous)
    old = _read_data(options)
    new = None if options.assign is None else _read_new(options, old)
    return replace(old, previous=previous, new=new)


def _read_new(options: Namespace, old: Reading) -> Observations:
    """As the old rows were read. Named columns that those leave out need not be there."""
    unset = defaults()
    is_named = isinstance(old.data, Dist) or not isinstance(old.data.columns, pd.RangeIndex)
    names = [*_FOR_PROXIMITIES, "scale", "members", *(["drop", "strips"] * is_named)]
    own = {name: unset[name] for name in names} | {"file": options.assign, "kind": "observations"}
    if options.alleles and not isinstance(old.data, Dist):
        own["loci"] = frozenset(old.data.columns)
    reading = _read_data(Namespace(**vars(options) | own))
    assert not isinstance(reading.data, Dist)
    if old.unscaled is None:
        return reading.data
    both, count = as_frame(stacked(old.unscaled, reading.data)), len(old.unscaled)
    cells = scaled_cells(both, True, True, slice(count))[count:]
    return pd.DataFrame(cells, both.index[count:], both.columns)


def _read_data(options: Namespace) -> Reading:
    is_table, kind = _is_table(options), None if options.kind == "auto" else options.kind
    with opened(options.file, _from_options(Settings, options), options.progress) as sheet:
        found = None
        if not is_table:
            hints = _from_options(
                Hints, options, kind=kind, may_be_table=is_table is None, must_ask=True
            )
            found = find_proximities(sheet, hints)
        if found is None:
            table, members, strips = _read_table(sheet, options, may_be_matrix=is_table is None)
    if found is not None or members is None:
        members = None if options.members is None else _read_members(options.members)
    notes = "".join(f"; {note}" for note in sheet.guesses.notes)
    if found is not None:
        given, form = found
        what = "similarities" if given.kind == "similarity" else "distances"
        return Reading(
            dist_face(given),
            members,
            None,
            f"{what} between {_items(given.labels)}, as a {form}{notes}",
        )
    if isinstance(alignment := as_alignment(table), Alignment):
        return Reading(alignment, members, None, _account_of_alignment(alignment) + notes)
    cells = Bits(table) if options.bits else _reshape(as_frame(spread(table)), options)
    data, unscaled = (scale(cells), as_frame(cells)) if options.scale else (cells, None)
    account = _account_of_table(data, options.alleles) + notes
    return Reading(data, members, strips, account, unscaled)


def _from_options(record: Any, options: Namespace, **own: Any) -> Any:
    """A record whose fields have the names of options."""
    names = (field.name for field in fields(record) if field.name not in own)
    return record(**own, **{name: getattr(options, name) for name in names})


def _read_table(
    sheet: Sheet, options: Namespace, *, may_be_matrix: bool
) -> tuple[pd.DataFrame, pd.Series | None, pd.DataFrame | None]:
    """The table, and its columns of members and of strips apart from it."""
    for name in ("bits", "scale", "strips", "transpose"):
        if getattr(options, name) and fasta.recognises(sheet):
            raise ValueError(f"the file is an alignment; leave out --{name}")
    # Among alleles, a column that is wanted as a strip would be left out as no locus.
    text = [*options.text, *(options.strips if options.alleles else ())]
    loci: frozenset[str] = getattr(options, "loci", frozenset())
    keep = frozenset(filter(None, [*options.strips, options.members]))
    table = tables.read(sheet, _from_options(TableHints, options, text=text, loci=loci, keep=keep))
    if may_be_matrix:
        refuse_broken_matrix(table)
    members = table.pop(options.members) if options.members in table.columns else None
    if not options.strips:
        return table, members, None
    strips = table.iloc[:, find_columns(options.strips, table.columns.tolist())]
    return table.drop(columns=strips.columns), members, strips


def _account_of_alignment(alignment: Alignment) -> str:
    return (
        f"aligned {alignment.molecule} of {_items(alignment.index)}; {alignment.length:,} sites, "
        f"{alignment.shape[1]:,} varying"
    )


def _account_of_table(table: Observations, are_alleles: bool) -> str:
    if isinstance(table, Compact):
        return f"{table.shape[1]:,} packed bits for each of {_items(table.index)}"
    parts = [
        f"{'allele profiles' if are_alleles else 'observations'} of {_items(table.index)}",
        f"{table.shape[1]:,} columns used: {show_some(table.columns, 20)}",
    ]
    kinds = np.array([dtype.kind for dtype in table.dtypes.tolist()], "U1")
    for what, kind in {"categories": "OU", "dates": "M"}.items():
        if not are_alleles and len(columns := table.columns[np.isin(kinds, list(kind))]):
            parts.append(f"as {what}: {show_some(columns, 20)}")
    missing = int(table.isna().to_numpy().sum())
    return "; ".join([*parts, f"{missing:,} of {table.size:,} cells missing"])


def _items(labels: pd.Index) -> str:
    names = "numbered from 0" if isinstance(labels, pd.RangeIndex) else show_some(labels, 3)
    return f"{len(labels):,} items ({names})"


def _is_table(options: Namespace) -> bool | None:
    """What the options say, if anything. A metric alone does not make a matrix a table."""
    unset = defaults()
    tables, proximities = (
        [f"--{x.replace('_', '-')}" for x in names if getattr(options, x) != unset[x]]
        for names in (_FOR_TABLES, _FOR_PROXIMITIES)
    )
    if options.kind != "auto":
        (tables if options.kind == "observations" else proximities).append(f"--kind {options.kind}")
    if tables and proximities:
        raise ValueError(f"{tables[0]} is for observations, and does not go with {proximities[0]}")
    if options.strips and options.transpose:
        raise ValueError("--strips describes rows, and does not go with --transpose")
    if options.bits and (
        others := [x for x in tables if x in ("--alleles", "--scale", "--transpose")]
    ):
        raise ValueError(f"--bits does not go with {others[0]}")
    return bool(tables) if tables or proximities else None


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
    return table
