"""`read_dist` and `read_table`."""

import os
from collections.abc import Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import pandas as pd

from .._base.checks import Unstated, check_choice
from .._base.errors import message_of
from .._base.memory import TooLargeError
from .._base.progress import reporting
from .._data.condensed import KINDS
from .._data.dist import Dist, dist_face
from .formats import table
from .formats.shapes import Hints
from .formats.table_hints import TableHints
from .guesses import FileError
from .proximities import find_proximities
from .sheet import Settings, Sheet

_DISTANCE = Unstated("distance")


def read_dist(
    path: Any,
    *,
    kind: str = _DISTANCE,
    fill: float | None = None,
    symmetrize: str | None = None,
    columns: Sequence[str | int] | None = None,
    labels: Iterable[Hashable] | str | os.PathLike[str] | None = None,
    layout: str | None = None,
    header: bool | None = None,
    row_labels: bool | None = None,
    diagonal: bool | None = None,
    sep: str | None = None,
    decimal: str | None = None,
    thousands: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    skip: int = 0,
) -> Dist:
    """Read distances or similarities: a matrix or a triangle, one pair a line, PHYLIP and others.

    The form of the file is recognised. Where it is in doubt, the error names the option to give.

    Parameters
    ----------
    path : str, path or open file
        Text, .xlsx, .npy, Parquet or Feather, which may be compressed; "-" is standard input.
    kind : {"distance", "similarity"}
        Unless it is given, values that look like similarities give a warning, and the file of a
        known tool, such as BLAST or KING, is read as what it holds.
    fill : float, optional
        The value of the pairs that the file leaves out or marks as missing. Those that a list of
        pairs leaves out take no memory. ``np.inf``, or ``-np.inf`` for similarities, means too far
        to list.
    symmetrize : {"mean", "min", "max"}, optional
        What to make of a pair whose two directions differ.
    columns : (first, second, value), optional
        Of a list of pairs, by name or position. By default, those of a known tool, or else the
        first two and the first numbers after them.
    labels : sequence or path, optional
        For the rows of a matrix. A file has one a line, or is PLINK's list of ids.
    layout : {"matrix", "pairs"}, optional
    header, row_labels, diagonal : bool, optional
        Whether there are labels on top, labels on the left, and a diagonal in a triangle.
    sep, decimal, thousands, encoding, sheet, skip
        As in `read_table`.

    Returns
    -------
    Dist
        Labels are the text that they were; without any, items are numbered from 0.

    Examples
    --------
    >>> import io, numpy as np, multidendro as md
    >>> np.asarray(md.read_dist(io.StringIO("4\\nw\\nx 1\\ny 2 3\\nz 4 5 6")))
    array([1., 2., 4., 3., 5., 6.])
    """
    stated = None if kind is _DISTANCE else check_choice("kind", kind, KINDS)
    hints = Hints(stated, layout, row_labels, diagonal, columns, symmetrize, fill, labels)
    with opened(path, Settings(header, sep, decimal, thousands, encoding, sheet, skip)) as file:
        found = find_proximities(file, hints)
    assert found is not None, "only the command lets a file be a table"
    return dist_face(found[0])


def read_table(
    path: Any,
    *,
    alleles: bool = False,
    min_called: float | None = None,
    label_column: str | int | bool | None = None,
    drop: Iterable[str | int] = (),
    text: Iterable[str | int] = (),
    header: bool | None = None,
    sep: str | None = None,
    decimal: str | None = None,
    thousands: str | None = None,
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
        Text, aligned FASTA, .xlsx, .npy, Parquet, Feather, Stata or SPSS, which may be compressed;
        "-" is standard input.
    alleles : bool
        The cells are allele calls. "INF-9" is allele 9; 0 and codes such as "LNF" are missing;
        hashes stay text. Columns that are no loci, such as ST, are left out with a warning.
    min_called : float, optional
        The least share of loci that a sample needs. Without it, samples under 90% give a warning.
    label_column : str, int or False, optional
        The column of labels, or False if there is none.
    drop : sequence
        Columns to leave out.
    text : sequence
        Columns to keep as text, also a tool's bookkeeping. Otherwise, text in a column of mostly
        numbers is an error.
    header : bool, optional
        Whether the first row names the columns.
    sep : str, optional
        The character between cells, "tab" or "space".
    decimal : {".", ","}, optional
    thousands : {",", ".", " ", "'"}, optional
    encoding : str, optional
    sheet : str, optional
        The name of the sheet, in a workbook that has several.
    skip : int
        The number of lines to pass over at the top.

    Returns
    -------
    DataFrame
        Indexed by the labels, which are the text that they were. If the file is that of a known
        tool, ``attrs["multidendro read"]`` says which, and what was left out as its bookkeeping.

    Examples
    --------
    >>> import io, multidendro as md
    >>> md.read_table(io.StringIO("id;size\\n007;1,5\\nNA;2")).to_dict()
    {'size': {'007': 1.5, 'NA': 2.0}}
    """
    hints = TableHints(alleles, label_column, drop, text, min_called)
    with opened(path, Settings(header, sep, decimal, thousands, encoding, sheet, skip)) as file:
        return table.read(file, hints)


@contextmanager
def opened(path: Any, settings: Settings, progress: bool | None = None) -> Iterator[Sheet]:
    """Put the file's name before any complaint about it, and tell of guesses at the end."""
    try:
        with reporting(progress) as report:
            sheet = Sheet(path, settings, report)
            yield sheet
    except TooLargeError:
        raise
    except ValueError as error:
        name = getattr(path, "name", "the input") if hasattr(path, "read") else path
        raise FileError(
            f"{'standard input' if name == '-' else name}: " + message_of(error)
        ) from None
    sheet.guesses.tell()
