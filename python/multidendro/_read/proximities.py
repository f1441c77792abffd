"""`read_dist`."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from .._base.advice import advise
from .._base.checks import check_choice
from .._base.errors import message_of
from .._base.memory import TooLargeError
from .._data.condensed import KINDS
from .._data.dist import Dist, as_dist
from .matrix import Hints, read_matrix
from .numbers import is_word
from .pairs import find_first_pair, read_pairs
from .sheet import Sheet
from .source import FileError

LAYOUTS = ("matrix", "pairs")


def read_dist(
    path: Any,
    *,
    kind: str = "distance",
    fill: float | None = None,
    layout: str | None = None,
    header: bool | None = None,
    row_labels: bool | None = None,
    diagonal: bool | None = None,
    sep: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    skip: int = 0,
) -> Dist:
    """Read distances or similarities: a square matrix, a triangle, PHYLIP, or one pair a line.

    The form of the file is recognised. Where it is in doubt, the error names the option to give.

    Parameters
    ----------
    path : str, path or open file
        Text, gzip or .xlsx; "-" is standard input.
    kind : {"distance", "similarity"}
    fill : float, optional
        The value of the pairs that a list of pairs leaves out.
    layout : {"matrix", "pairs"}, optional
    header, row_labels, diagonal : bool, optional
        Whether there are labels on top, labels on the left, and a diagonal in a triangle.
    sep, decimal, encoding, sheet, skip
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
    hints = Hints(check_choice("kind", kind, KINDS), header, row_labels, diagonal)
    with naming(path):
        opened = Sheet(path, sep=sep, decimal=decimal, encoding=encoding, sheet=sheet, skip=skip)
        return find_proximities(opened, hints, layout, fill)[0]


@contextmanager
def naming(path: Any) -> Iterator[None]:
    """Put the file's name before any complaint about its content."""
    try:
        yield
    except TooLargeError:
        raise
    except ValueError as error:
        name = getattr(path, "name", "the input") if hasattr(path, "read") else path
        raise FileError(
            f"{'standard input' if name == '-' else name}: " + message_of(error)
        ) from None


def find_proximities(
    sheet: Sheet, hints: Hints, layout: str | None, fill: float | None
) -> tuple[Dist, str]:
    """The proximities, and the name of their form."""

    def from_pairs() -> tuple[Dist, str]:
        if (pairs := read_pairs(sheet, hints.header)) is None:
            raise FileError("a list of pairs needs three columns: label, label, value")
        return Dist.from_pairs(pairs, kind=hints.kind, fill=fill), "list of pairs"

    def from_matrix() -> tuple[Dist, str]:
        if fill is not None:
            raise FileError("fill is for a list of pairs, and this file is not one")
        form = read_matrix(sheet, hints)
        return as_dist(form.to_frame(), kind=hints.kind), form.name

    if layout is not None:
        return from_pairs() if check_choice("layout", layout, LAYOUTS) == "pairs" else from_matrix()
    if (start := find_first_pair(sheet.sample, hints.header)) is None:
        return from_matrix()
    if len(sheet.sample) - start[0] > 4 or fill is not None:
        return from_pairs()

    # So few rows may also be a small matrix: whichever of the two they make whole is the answer.
    found, errors = [], []
    has_two_labels = all(map(is_word, sheet.sample[-1].filled[-3:-1]))
    for attempt in (from_pairs, from_matrix) if has_two_labels else (from_matrix, from_pairs):
        try:
            found.append(attempt())
        except ValueError as error:
            errors.append(error)
    if not found:
        raise errors[0]
    if len(found) > 1 and not has_two_labels and min(len(given) for given, _ in found) > 0:
        raise FileError(
            "the file may be a matrix or a list of pairs; "
            + advise("say which with {} or {}", *(("layout", x) for x in LAYOUTS))
        )
    return max(found, key=lambda each: len(each[0]))
