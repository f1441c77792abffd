"""From a path or a stream to bytes: compression, and what the first bytes say a file is."""

import bz2
import gzip
import io
import lzma
import os
import re
import sys
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import IO, Any

from .guesses import FileError, damaged
from .limits import check_unpacked

CHUNK = 1 << 19
# Unpacked content up to this size is kept, and not unpacked again for each pass.
_MOST_KEPT = 200_000_000

_PACKERS: dict[str, tuple[bytes, Callable[[Any], Any]]] = {
    "gzip": (rb"\x1f\x8b", gzip.open),
    "bzip2": (rb"BZh[1-9](1AY&SY|\x17rE8P)", bz2.open),
    "xz": (rb"\xfd7zXZ", lzma.open),
}
_BINARY = {
    "npy": rb"\x93NUMPY",
    "parquet": rb"PAR1\x15",
    "feather": rb"ARROW1\0|FEA1\0",
    "arrow": rb"(?s)\xff{4}...\0",
    # Before release 117 there is no name: the release, the byte order, and 1.
    "stata": rb"<stata_dta>|[f-s][\x01\x02]\x01|f\0\x01\0",
    "spss": rb"\$FL[23]@",
    "zip": rb"PK\x03\x04|PK\x05\x06",
}
_AS_CSV = "export the table as .csv"
_REFUSED = {
    rb"\xd0\xcf\x11\xe0": "an old Excel file (.xls), or a locked one; save it as .xlsx or .csv",
    rb"%PDF-": f"a PDF; {_AS_CSV} from the program that made it",
    rb"\{\\rtf": "rich text (RTF); save it as plain text",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*": "a picture (PNG, JPEG, GIF or TIFF)",
    rb"\x89HDF": (
        "an HDF5 file. If it is BIOM, make a table with 'biom convert -i FILE -o table.tsv "
        "--to-tsv', whose columns are the samples, so transpose it to cluster those. If it is "
        ".h5ad, pass anndata.read_h5ad(FILE) to hclust_multi in Python"
    ),
    rb"BCF[\x02\x04]": (
        "BCF, one row a variant; for one row a sample, read the .raw file that "
        "'plink2 --bcf FILE --allow-extra-chr --export A' writes"
    ),
    rb"SQLite format 3": f"an SQLite database; {_AS_CSV}",
    rb"RD[XA][23]\n|[XA]\n\0\0\0[\2\3]": f"an R data file (.rds or .RData); {_AS_CSV}",
    rb"\0{12}\xc2\xea\x81\x60": f"a SAS file; {_AS_CSV}",
    rb"MATLAB \d\.\d MAT-file": f"a MATLAB file; {_AS_CSV}",
    rb"\x80[\x02-\x05]": f"a Python pickle, which could run any code; {_AS_CSV}",
    rb"\x28\xb5\x2f\xfd": "compressed with zstd; unpack it, or use gzip, bzip2 or xz",
    rb"\x04\x22\x4d\x18": "compressed with lz4; unpack it, or use gzip, bzip2 or xz",
    rb"7z\xbc\xaf": "a 7z archive; unpack it",
    rb"Rar!\x1a": "a RAR archive; unpack it",
    rb"(?s).{257}ustar(\0|  \0)": "a tar archive; unpack it",
    rb"\x1f\x8b|BZh[1-9]1AY&SY|\xfd7zXZ": "compressed twice; unpack it once",
}
_REFUSED_ZIPS = {
    "content.xml": "an OpenDocument file (.ods); save it as .xlsx or .csv",
    "xl/workbook.bin": "a binary Excel workbook (.xlsb); save it as .xlsx or .csv",
    "word/document.xml": f"a Word document; {_AS_CSV}",
    "Index/Document.iwa": f"a Numbers file; {_AS_CSV}",
}
DAMAGE = (
    OSError,
    EOFError,
    zlib.error,
    lzma.LZMAError,
    zipfile.BadZipFile,
    RuntimeError,
    ValueError,
)


class Container:
    """Bytes that can be read from their start any number of times.

    `kind` is "text", "xlsx", or a key of `arrays.KINDS`.
    """

    def __init__(self, path: Any) -> None:
        self._path = path
        self._content: Any = None
        self._packer, self._member = "", ""
        self.is_decoded = False  # it came as text, and is UTF-8 now
        if hasattr(path, "read") or (isinstance(path, str) and path == "-"):
            stream = path if hasattr(path, "read") else getattr(sys.stdin, "buffer", sys.stdin)
            if stream is None:
                raise FileError("it is closed")
            content = stream.read()
            self.is_decoded = isinstance(content, str)
            self._content = content.encode() if self.is_decoded else content
        elif not isinstance(path, str | os.PathLike):
            raise FileError(f"expected a path or an open file, not {type(path).__name__}")
        elif not os.path.isfile(path):
            with open(path, "rb") as pipe:
                self._content = pipe.read()
        self.size = os.path.getsize(path) if self._content is None else len(self._content)
        self._packed = self.size

        self._packer = next((x for x, (mark, _) in _PACKERS.items() if self._starts(mark)), "")
        if self._packer:
            self._unpack()
        self.kind = self._binary_kind()
        if self.kind == "zip":
            self.kind = self._look_into_zip()
        for mark, what in _REFUSED.items():
            if self.kind == "text" and self._starts(mark):
                raise FileError(f"the file is {what}")

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        content = self._content
        with (
            open(self._path, "rb") if content is None else io.BytesIO(content) as raw,
            ExitStack() as stack,
        ):
            stream: IO[bytes] = raw
            if self._packer:
                stream = stack.enter_context(_PACKERS[self._packer][1](stream))
            if self._member:
                stream = stack.enter_context(zipfile.ZipFile(stream).open(self._member))
            yield stream

    def chunks(self) -> Iterator[bytes]:
        with self.open() as stream:
            yield from iter(lambda: stream.read(CHUNK), b"")

    def start(self) -> bytes:
        with self.open() as stream:
            return stream.read(4096)

    def _starts(self, mark: bytes) -> bool:
        return re.match(mark, self.start()) is not None

    def _binary_kind(self) -> str:
        return next((kind for kind, mark in _BINARY.items() if self._starts(mark)), "text")

    def _unpack(self) -> None:
        """Goes through it all once, so that damage and bombs show before any memory is taken."""
        kept, self.size = [], 0
        try:
            for chunk in self.chunks():
                self.size += len(chunk)
                check_unpacked(self.size, self._packed, self._packer)
                kept.append(chunk)
                if self.size > _MOST_KEPT:
                    kept.clear()
        except FileError:
            raise
        except DAMAGE as error:
            raise damaged(f"{self._packer or 'zip'} file", error) from None
        if self.size <= _MOST_KEPT:
            self._content, self._packer, self._member = b"".join(kept), "", ""

    def _look_into_zip(self) -> str:
        try:
            with self.open() as stream, zipfile.ZipFile(stream) as archive:
                members = archive.infolist()
        except DAMAGE as error:
            raise damaged("file", error, "not a readable .xlsx or zip file") from None
        check_unpacked(sum(member.file_size for member in members), self._packed)
        # macOS adds hidden files of its own.
        names = [x.filename for x in members if not re.search(r"(^|/)(\.|__MACOSX|$)", x.filename)]
        for name, what in _REFUSED_ZIPS.items():
            if name in names:
                raise FileError(f"the file is {what}")
        if "[Content_Types].xml" in names:
            return "xlsx"
        if len(names) != 1:
            raise FileError(f"the zip archive holds {len(names):,} files; unpack the one to read")
        self._member = names[0]
        self._unpack()
        kind = self._binary_kind()
        if kind == "zip" and not names[0].lower().endswith((".xlsx", ".xlsm")):
            raise FileError(f"the zip archive holds another, {names[0][:80]!r}; unpack it")
        return "xlsx" if kind == "zip" else kind
