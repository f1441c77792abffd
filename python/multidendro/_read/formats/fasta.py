"""Aligned FASTA, as a table of sequences by the sites that vary."""

import re
from collections.abc import Iterator
from itertools import islice
from string import ascii_uppercase

import numpy as np
import pandas as pd

from ..._base import memory
from ..._base.advice import advise
from ..._base.labels import show, show_some
from ..._base.types import Array, Integers
from ..._data.alignment import AMINO_ACIDS, BASES, Alignment
from ..._data.gaps import Gaps
from ..container import CHUNK
from ..guesses import FileError, Guesses
from ..sheet import Sheet
from .table_hints import TableHints

_PADDING = b" \t\r\n\f\v\x1a,;\"'"  # with what a spreadsheet adds
_GAPS = "-?*~X"
_AMBIGUOUS_BASES = "RYSWKMBDHV"
_ONLY_IN_PROTEINS = "EFIJLOPQZ"

_END = rb"(?:\r\n|\r(?!\n)|\n)"
_COMMENT = rb'"?[#;`][^\r\n]*'
_FILLER = re.compile(rb'(?:(?:%s|[ \t,"]*)%s)*' % (_COMMENT, _END))
_HEADER = re.compile(rb'[ \t"]*>')
_LINE = re.compile(rb"[^\r\n]*" + _END)
_ONE_CELL = re.compile(rb"""["']*([^\t,;"'\r\n]+)[\t,;"]*(?:[\r\n]|\Z)""")
_MOST_TITLES = 4


def recognises(sheet: Sheet) -> bool:
    return sheet.is_text and _first_header(sheet) is not None


def _first_header(sheet: Sheet) -> tuple[int, int] | None:
    """Where its ">" is and, if a title is above it, how many lines are."""
    start, at, chunks = b"", 0, sheet.text.chunks()
    # Only a great many comments take more than one round.
    while more := b"".join(islice(chunks, 1 + len(start) // CHUNK)):
        start, at = start + more, 0
        for _ in range(min(sheet.settings.skip, len(start))):
            if (line := _LINE.match(start, at)) is None:
                break
            at = line.end()
        if _past_filler(start, at) < len(start) - CHUNK // 8:
            break
    for titles in range(1 + _MOST_TITLES):
        if (line := _LINE.match(start, at := _past_filler(start, at))) is None:
            break
        if _HEADER.match(line[0]) and _is_sequence(start, line.end(), is_titled=titles > 0):
            return start.index(b">", at), titles and len(start[:at].splitlines())
        at = line.end()
    return None


def _is_sequence(text: bytes, at: int, *, is_titled: bool) -> bool:
    """Further down, it takes a long run of letters to tell one from a column of words."""
    at = _past_filler(text, at)
    if is_titled:
        return bool(re.match(rb"[A-Za-z*?-]{20}", text[at : at + 21].lstrip(b'"')))
    if _HEADER.match(text, at) or (cell := _ONE_CELL.match(text, at)) is None:
        return bool(_HEADER.match(text, at))
    is_plain = re.fullmatch(rb"[A-Za-z*?.~ -]+", cell[1])
    return bool(is_plain or re.search(rb'[\r\n]"?>|\A[A-Za-z-]{20}', text[at:]))


def _past_filler(text: bytes, at: int) -> int:
    return found.end() if (found := _FILLER.match(text, at)) else at


def read(sheet: Sheet, hints: TableHints) -> pd.DataFrame:
    for option in ("alleles", "label_column", "drop", "text"):
        if (value := getattr(hints, option)) is not False and value not in (None, (), []):
            raise FileError("the file is an alignment; " + advise("leave out {}", option))
    start, above = _first_header(sheet) or (0, 0)
    if above:
        sheet.guesses.warn(
            f"what is above the first header, in line {above + 1:,}, was left out; if it is a "
            "sequence, give it a header, and " + advise("otherwise use {}", ("skip", above))
        )
    alignment, others = _scan(_records(sheet, start), BASES, _GAPS + "N")
    if _is_protein(others):
        if not _count(others, _ONLY_IN_PROTEINS):
            sheet.guesses.warn(
                "the sequences were read as protein, since most letters are not A, C, G or T; if "
                "they are DNA, write N for the ambiguous bases"
            )
        alignment, others = _scan(_records(sheet, start), AMINO_ACIDS, _GAPS + "BZJ")
    _warn_of_letters(alignment, others, sheet.guesses)
    _warn_of_names(alignment.index, sheet.guesses)
    return alignment.for_the_user()


def _records(sheet: Sheet, start: int) -> Iterator[bytes]:
    """What lies between one header's ">" and the next."""
    parts: list[bytes] = []
    to_pass, line = start + 1, b">"  # how the present line starts
    for whole in sheet.text.chunks():
        chunk, to_pass = whole[to_pass:], max(0, to_pass - len(whole))
        for at, part in enumerate(chunk.split(b">") if b">" in chunk else [chunk]):
            if at and re.match(rb">|" + _COMMENT, line):
                parts.append(b">")
            elif at:
                yield b"".join(parts)
                parts, line = [], b">"
            parts.append(part)
            end = max(part.rfind(b"\n"), part.rfind(b"\r")) + 1
            line = part[end : end + 2] if end else (line + part[:2])[:2]
    yield b"".join(parts)


def _sequences(records: Iterator[bytes], coding: bytes) -> Iterator[tuple[str, Array]]:
    for record in records:
        end = found.end() if (found := _LINE.match(record)) else len(record)
        body = record[end:]
        if any(mark in body for mark in (b"#", b";", b"`")):
            body = re.sub(rb"[\r\n]" + _COMMENT, b"", b"\n" + body)
        name = re.split(r'\s|"[,;]', record[:end].decode().lstrip(), maxsplit=1)[0]
        codes = np.frombuffer(body.translate(coding, _PADDING), np.uint8)
        yield name.rstrip(',;"').replace('""', '"'), codes


def _coding(letters: str, gaps: str) -> bytes:
    """To 0 for a gap and from 1 for the letters. All else is upper case, and at least 32."""
    codes = dict.fromkeys(gaps, 0) | {x: at for at, x in enumerate(letters, 1)}
    codes.setdefault("U", codes["T"])
    return bytes(codes.get(chr(x), max(x, 32)) for x in bytes(range(256)).upper())


def _scan(records: Iterator[bytes], letters: str, gaps: str) -> tuple[Alignment, Integers]:
    """With how often each character occurs that is no letter nor gap, and at 0 all letters."""
    names, rows, lacking, counts = list[str](), [], [], np.zeros(256, np.int64)
    sites, room = np.empty(0, np.int64), 0
    for name, codes in _sequences(records, _coding(letters, gaps)):
        if not names:
            # The first letter seen at each site, and where no other has been.
            first, is_constant = np.zeros(len(codes), np.uint8), np.ones(len(codes), bool)
        names.append(name)
        if len(codes) != len(first) or not len(codes):
            raise _uneven(names, len(codes), len(first))
        if codes.max() > len(letters):
            is_other = codes > len(letters)
            counts += np.bincount(codes[is_other], minlength=256)
            codes = codes * ~is_other
        is_there = codes != 0
        counts[0] += np.count_nonzero(is_there)
        if len(news := np.flatnonzero((codes != first) & is_there & is_constant)):
            is_first = first[news] == 0
            first[news[is_first]] = codes[news[is_first]]
            is_constant[news[~is_first]] = False
            sites = np.concatenate([sites, news[~is_first]])
        if (size := len(names) * len(sites)) > room:
            room = 2 * size
            memory.require(room, f"an alignment that varies at {len(sites):,} sites or more")
        rows.append(codes[sites])
        lacking.append(Gaps.of_row(~is_there))

    # A row has the sites that were known to vary by then. At the others it had the first letter.
    order, missing = np.argsort(sites), Gaps.stacked(lacking)
    cells, firsts = np.empty((len(rows), len(sites)), np.uint8), first[sites]
    for at, row in enumerate(rows):
        cells[at] = np.concatenate([row, firsts[len(row) :]])[order]
    missing.blank(cells, sites[order], len(first))
    columns = pd.Index(sites[order] + 1)
    return Alignment(pd.Index(names), columns, cells, letters, first * is_constant, missing), counts


def _uneven(names: list[str], length: int, first: int) -> FileError:
    which = f"sequence {len(names):,}, {show(names[-1])},"
    if length == 0:
        return FileError(f"{which} is empty; remove its header, or give it its letters")
    return FileError(
        f"{which} has {length:,} sites, and the first, {show(names[0])}, has {first:,}; the "
        "sequences must be equally long, so align them first, as with MAFFT or MUSCLE"
    )


def _count(counts: Integers, characters: str) -> int:
    return int(counts[list(characters.encode())].sum())


def _is_protein(counts: Integers) -> bool:
    """A, C, G and T are a quarter of a usual protein, and letters that DNA lacks a third."""
    others = _count(counts, ascii_uppercase)
    return bool(counts[0] < (9 if _count(counts, _ONLY_IN_PROTEINS) else 1) * others)


def _warn_of_letters(alignment: Alignment, counts: Integers, guesses: Guesses) -> None:
    usual = _AMBIGUOUS_BASES + "."
    if strays := [chr(x) for x in range(33, 256) if counts[x] and chr(x) not in usual]:
        shown = show_some(dict.fromkeys(x if x.isascii() else "not ASCII" for x in strays))
        guesses.warn(
            f"the sequences were read as {alignment.molecule}, which has no letter {shown}, so "
            "that counts as missing; write - or X for it if that is meant"
        )
    if _count(counts, ".") > counts[0]:
        guesses.warn(
            "most sites hold a dot, which was read as a gap; if it stands for the letter of the "
            "first sequence, export the alignment in full, and otherwise write - for it"
        )


def _warn_of_names(names: pd.Index, guesses: Guesses) -> None:
    if "" in names:
        guesses.warn(
            f"sequence {names.tolist().index('') + 1:,} has no name; write one after its '>'"
        )
    if len(repeats := names[names.duplicated() & (names != "")].unique()):
        guesses.warn(
            f"some names repeat: {show_some(repeats)}. Each sequence is an item all the same; a "
            "name ends at the first space, so write _ for spaces that are part of it"
        )
