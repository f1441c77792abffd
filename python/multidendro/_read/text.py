"""From bytes to UTF-8."""

import codecs
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import chain

from .._base.advice import advise
from .._base.errors import cited
from .container import CHUNK, Container
from .guesses import FileError, Guesses

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Text in another script, misread as Western European, is a run of accented letters or has symbols.
_NOT_WESTERN = re.compile(r"[^\x00-\x7f]{3}|[^\x00-\x7f\xc0-\xffŠšŽžŒœß°µ€£¥‘’“”–—…«»±ªº\xa0]")


@dataclass(frozen=True)
class Text:
    """UTF-8 that can be read from its start any number of times."""

    chunks: Callable[[], Iterator[bytes]]
    size: int  # roughly

    @classmethod
    def of(cls, content: bytes) -> "Text":
        starts = range(0, len(content), CHUNK)
        return cls(lambda: (content[at : at + CHUNK] for at in starts), len(content))

    def start(self) -> bytes:
        return next(self.chunks(), b"")

    def whole(self) -> str:
        return re.sub(r"\r\n?", "\n", b"".join(self.chunks()).decode())


def decoded(container: Container, encoding: str | None, guesses: Guesses) -> Text:
    name = "utf-8" if container.is_decoded else encoding or _encoding(container, guesses)
    try:
        b"".decode(name), "".encode(name)
        new_decoder, is_utf8 = (
            codecs.getincrementaldecoder(name),
            codecs.lookup(name).name == "utf-8",
        )
    except LookupError:
        raise FileError(f"unknown encoding {name!r}") from None

    def chunks() -> Iterator[bytes]:
        decoder = new_decoder()
        try:
            for chunk in container.chunks():
                is_plain = is_utf8 and chunk.isascii() and not decoder.getstate()[0]
                # Files that were joined have a byte-order mark at the start of each.
                yield chunk if is_plain else decoder.decode(chunk).replace("\ufeff", "").encode()
            decoder.decode(b"", final=True)
        except UnicodeError as error:
            raise FileError(
                f"the file is not {name} text ({cited(error)}); "
                + advise("name its encoding, as in {}", ("encoding", "cp1252"))
            ) from None

    return Text(chunks, container.size)


def _encoding(container: Container, guesses: Guesses) -> str:
    start = container.start()
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    for offset, encoding in enumerate(("utf-16-be", "utf-16-le")):
        if start[offset::2].count(0) > len(start) / 4:
            return encoding
    if b"\0" in start:
        raise FileError("the file holds a control character, and is of no known binary format")
    if all(map(bytes.isascii, container.chunks())):
        return "utf-8"

    decoder = codecs.getincrementaldecoder("utf-8")("surrogateescape")
    first, line, has_utf8, is_western = None, 1, False, True
    for chunk in chain(container.chunks(), [b""]):
        text = decoder.decode(chunk, final=not chunk)
        has_utf8 = has_utf8 or bool(re.search("[\x80-\ud7ff\ue000-\U0010ffff]", text))
        if stray := re.search("[\udc80-\udcff]", text):
            western = text.encode(errors="surrogateescape").decode("cp1252", "replace")
            is_western = is_western and not _NOT_WESTERN.search(western)
            near = text[max(0, stray.start() - 12) : stray.start() + 12]
            sample = near.encode(errors="surrogateescape").decode("cp1252", "replace").strip()
            first = first or (line + text.count("\n", 0, stray.start()), sample)
        line += text.count("\n")
    if first is None:
        return "utf-8"
    if has_utf8 or not is_western:
        raise FileError(
            f"line {first[0]} is not UTF-8 (near {first[1]!r}), and its code page cannot be told; "
            + advise(
                "save the file as UTF-8, or name the code page, as in {}", ("encoding", "cp1251")
            )
        )
    guesses.warn(
        f"the file is not UTF-8, and was read as Western European, giving {first[1]!r} in line "
        f"{first[0]}; "
        + advise("if that is wrong, name its code page, as in {}", ("encoding", "cp1250"))
    )
    return "cp1252"
