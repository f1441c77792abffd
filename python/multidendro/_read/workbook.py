"""A sheet of an .xlsx workbook as tab-separated text."""

import csv
import io
import re
import warnings
import zipfile
from typing import IO, Any

from .._base import memory
from .._base.advice import advise
from .._base.labels import show_some
from .._base.spreadsheets import guarded
from .container import DAMAGE, Container
from .guesses import FileError, damaged
from .text import Text

_ESCAPE = re.compile("_x(00[0-9A-Fa-f]{2})_")
# Strict Open XML is the usual kind under other names, which openpyxl does not know.
_STRICT = re.compile(rb"http://purl\.oclc\.org/ooxml/(\w+)/(?=main|relationships)")
_USUAL = rb"http://schemas.openxmlformats.org/\1/2006/"
# openpyxl's warnings of what it would lose if it saved the workbook. No value depends on that.
_OF_LOOKS = ".*(no default style|extension is not supported)"


def sheet_as_text(container: Container, sheet: str | None) -> Text:
    try:
        with container.open() as stream, warnings.catch_warnings():
            warnings.filterwarnings("ignore", _OF_LOOKS, module="openpyxl")
            rows = _rows(_as_usual(stream), sheet)
    except FileError:
        raise
    except (*DAMAGE, LookupError, SyntaxError, TypeError, AttributeError) as error:
        raise damaged("file", error, "not a readable .xlsx workbook") from None
    first = min((min(row) for row in rows if row), default=0)
    last = max((max(row) for row in rows if row), default=0)
    text = io.StringIO()
    # A cell is quoted only for the line ends that are named here.
    writer = csv.writer(text, delimiter="\t", lineterminator="\r\n")
    writer.writerows([row.get(at, "") for at in range(first, last + 1) if row] for row in rows)
    return Text.of(text.getvalue().encode())


def _as_usual(stream: IO[bytes]) -> IO[bytes]:
    with zipfile.ZipFile(stream) as archive:
        if "_rels/.rels" not in archive.namelist() or not _STRICT.search(
            archive.read("_rels/.rels")
        ):
            return stream
        memory.require(3 * sum(x.file_size for x in archive.infolist()), "reading the file")
        with zipfile.ZipFile(usual := io.BytesIO(), "w") as copy:
            for name in set(archive.namelist()):
                copy.writestr(name, _STRICT.sub(_USUAL, archive.read(name)))
    return usual


def _visible_sheets(stream: IO[bytes], wanted: str | None, *, values: bool) -> dict[str, Any]:
    try:
        import openpyxl
    except ImportError:
        raise FileError("reading .xlsx needs openpyxl: install the 'excel' extra") from None
    book = openpyxl.load_workbook(stream, read_only=True, data_only=values)
    sheets = {
        x.title: x for x in book.worksheets if x.sheet_state == "visible" or x.title == wanted
    }
    for each in sheets.values():
        each.reset_dimensions()  # a declared size may be wrong, or enormous
    return sheets


def _rows(stream: IO[bytes], wanted: str | None) -> list[dict[int, str]]:
    """The texts of each row's filled cells, by column."""
    formulas = _visible_sheets(stream, wanted, values=False)
    filled = [name for name, each in formulas.items() if any(map(any, each.values))]
    if wanted not in formulas and (wanted is not None or len(filled) > 1):
        raise FileError(
            f"choose one of the sheets {show_some(filled, 20)}, "
            + advise("as in {}", ("sheet", (filled or list(formulas))[0]))
        )
    if wanted is None and not filled:
        return []
    name, rows, blanks = wanted or filled[0], [], set[str]()
    for row in _visible_sheets(stream, wanted, values=True)[name].rows:
        rows.append({at: _shown(cell) for at, cell in enumerate(row) if cell.value is not None})
        # A formula whose value is empty text has another type.
        stored = (cell for cell in row if hasattr(cell, "coordinate"))
        blanks.update(x.coordinate for x in stored if x.value is None and x.data_type == "n")
    for row in formulas[name].rows if blanks else ():
        if lacking := [x.coordinate for x in row if x.data_type == "f" and x.coordinate in blanks]:
            raise FileError(
                f"the formulas hold no values, as in cell {lacking[0]}, since no spreadsheet has "
                "computed them; open the file in one and save it"
            )
    return rows


def _shown(cell: Any) -> str:
    """Numbers keep all their digits, and the zeros that a format puts before an id."""
    if type(cell.value) is int and re.fullmatch("00+", cell.number_format or ""):
        return f"{cell.value:0{len(cell.number_format)}d}"
    text = _ESCAPE.sub(lambda found: chr(int(found[1], 16)), str(cell.value))
    # An apostrophe in a workbook is the label's own, and must outlast the reading as text.
    return guarded(text, starts_line=True) if "'" in text else text.removesuffix(" 00:00:00")
