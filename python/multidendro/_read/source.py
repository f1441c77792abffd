"""From a path or a stream to text: compression, spreadsheets and encodings."""

import codecs
import csv
import gzip
import io
import os
import re
import sys
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any

from .._base.advice import advise
from .._base.errors import AdvisingError, DataWarning, warn

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old Excel file; save it as .xlsx or .csv",
    b"\xfd7zXZ": "compressed with xz; unpack it, or use gzip",
    b"BZh91AY": "compressed with bzip2; unpack it, or use gzip",
}
# Text in another script, misread as Western European, is a run of accented letters or has symbols.
_NOT_WESTERN = re.compile(r"[^\x00-\x7f]{3}|[^\x00-\x7f\xc0-\xffŠšŽžŒœß°µ€‘’“”–—…«»±ªº\xa0]")


class FileError(AdvisingError):
    """A file that cannot be read as what it was taken for."""


class TextSource:
    """Text that can be read from its start any number of times."""

    def __init__(self, path: Any, encoding: str | None, sheet: str | None) -> None:
        self._path, self._content = path, None
        if hasattr(path, "read") or path == "-":
            stream = path if path != "-" else getattr(sys.stdin, "buffer", sys.stdin)
            content = stream.read()
            if isinstance(content, str):
                content, encoding = content.encode(), "utf-8-sig"
            self._content = content
        elif not isinstance(path, str | os.PathLike):
            raise FileError(f"expected a path or an open file, not {type(path).__name__}")
        elif not os.path.isfile(path):
            with open(path, "rb") as pipe:
                self._content = pipe.read()
        with self._bytes() as stream:
            start = stream.read(4096)
        self.is_spreadsheet = start.startswith(b"PK\x03\x04")
        if self.is_spreadsheet:
            self._content, encoding = self._sheet_as_text(sheet).encode(), "utf-8"
        elif sheet is not None:
            raise FileError("sheet is for .xlsx files, and this is not one")
        for mark, what in _OTHER_FORMATS.items():
            if start.startswith(mark):
                raise FileError(f"the file is {what}")
        self._encoding = encoding or self._detect_encoding(start)

    def lines(self) -> Iterator[str]:
        with self._bytes() as stream:
            try:
                yield from io.TextIOWrapper(stream, self._encoding)
            except LookupError:
                raise FileError(f"unknown encoding {self._encoding!r}") from None
            except UnicodeError as error:
                raise FileError(
                    f"the file is not {self._encoding} text ({error}); "
                    + advise("name its encoding, as in {}", ("encoding", "cp1252"))
                ) from None

    @contextmanager
    def _bytes(self) -> Iterator[IO[bytes]]:
        with open(self._path, "rb") if self._content is None else io.BytesIO(self._content) as raw:
            is_packed = raw.read(2) == b"\x1f\x8b"
            raw.seek(0)
            stream: Any = gzip.GzipFile(fileobj=raw) if is_packed else raw
            try:
                yield stream
            except (gzip.BadGzipFile, EOFError, zlib.error) as error:
                raise FileError(f"the gzip file is damaged ({error})") from None

    def _detect_encoding(self, start: bytes) -> str:
        for mark, encoding in _MARKS:
            if start.startswith(mark):
                return encoding
        for offset, encoding in enumerate(("utf-16-be", "utf-16-le")):
            if start[offset::2].count(0) > len(start) / 4:
                return encoding
        with self._bytes() as stream:
            if all(map(bytes.isascii, iter(lambda: stream.read(1 << 16), b""))):
                return "utf-8"
        foreign, has_utf8 = [], False
        with self._bytes() as stream:
            for number, line in enumerate(stream, 1):
                if not line.isascii():
                    text = line.decode(errors="surrogateescape")
                    has_utf8 |= bool(re.search("[\x80-\ud7ff\ue000-\U0010ffff]", text))
                    if stray := re.search("[\udc80-\udcff]", text):
                        foreign.append((number, stray.start(), line.decode("cp1252", "replace")))
        if not foreign:
            return "utf-8-sig"
        number, at, text = foreign[0]
        sample = text[max(0, at - 12) : at + 12].strip()
        if has_utf8 or any(_NOT_WESTERN.search(text) for _, _, text in foreign):
            raise FileError(
                f"line {number} is not UTF-8 (near {sample!r}), and its code page cannot be told; "
                "save the file as UTF-8, or "
                + advise("name the code page, as in {}", ("encoding", "cp1251"))
            )
        warn(
            f"the file is not UTF-8, and was read as Western European, giving {sample!r} in line "
            f"{number}; "
            + advise("if that is wrong, name its code page, as in {}", ("encoding", "cp1250")),
            DataWarning,
        )
        return "cp1252"

    def _sheet_as_text(self, sheet: str | None) -> str:
        try:
            import openpyxl
        except ImportError:
            raise FileError("reading .xlsx needs openpyxl: install the 'excel' extra") from None
        text = io.StringIO()
        with self._bytes() as stream:
            try:
                book = openpyxl.load_workbook(stream, read_only=True, data_only=True)
                sheets = {each.title: each for each in book.worksheets}
                for each in sheets.values():
                    each.reset_dimensions()  # a declared size may be wrong, or enormous
                filled = [name for name, each in sheets.items() if any(map(any, each.values))]
                if sheet not in sheets and (sheet is not None or len(filled) > 1):
                    raise FileError(
                        f"choose one of the sheets {filled}, "
                        + advise("as in {}", ("sheet", filled[0]))
                    )
                rows = list(sheets[sheet or filled[0]].values) if filled else []
            except FileError:
                raise
            except (
                zipfile.BadZipFile,
                zlib.error,
                LookupError,
                SyntaxError,
                ValueError,
                TypeError,
                OSError,
                EOFError,
                RuntimeError,
            ) as error:
                raise FileError(f"the file is not a readable .xlsx workbook ({error})") from None
        used = [[at for at, cell in enumerate(row) if cell is not None] for row in rows]
        first = min((places[0] for places in used if places), default=0)
        last = max((places[-1] for places in used if places), default=0)
        writer = csv.writer(text, delimiter="\t", lineterminator="\n")
        for row in rows:
            cells = [*row[first : last + 1], *[None] * (last + 1 - max(first, len(row)))]
            writer.writerow(
                str(x).removesuffix(" 00:00:00") if x is not None else "" for x in cells
            )
        return text.getvalue()
