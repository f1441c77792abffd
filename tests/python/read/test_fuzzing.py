"""Damaged files of every format give a result or a clear error, and nothing else."""

import gzip
import io
import random
import traceback
import warnings
import zipfile
from datetime import datetime
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import multidendro as md
from support import zipped

CASES = sorted(x for x in (Path(__file__).parent / "cases").iterdir() if x.suffix != ".md")
PIECES = [b"", b"\n", b"\r", b",", b"\t", b" ", b";", b'"', b"#", b"0", b"-", b"1e999", b"NA"]
PIECES += [b"\0", b"\xff", b"[", b"'", b"99999999999999999999", b"\n\n", b"\xc3\xa9", b"="]
READERS = [md.read_dist, md.read_table, partial(md.read_table, alleles=True)]


def damaged(content, chance):
    for _ in range(chance.randint(1, 3)):
        at = chance.randrange(len(content) + 1)
        piece = chance.choice([*PIECES, content[chance.randrange(at + 1) : at]])
        content = content[:at] + piece + content[at + chance.choice([0, 1, 1, 4, 30, 999]) :]
    return content


def read_damaged(content, rounds, seed):
    chance = random.Random(seed)
    for _ in range(rounds):
        read_or_refuse(damaged(content, chance))


def read_or_refuse(sample):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", md.DataWarning)
        for reader in READERS:
            try:
                assert isinstance(reader(io.BytesIO(sample)), md.Dist | pd.DataFrame)
            except ValueError as error:
                assert len(str(error)) < 1000 and str(error).isprintable(), sample
                # Only a refusal for want of memory is not raised again with the file's name.
                cause = error if isinstance(error, MemoryError) else error.__context__ or error
                assert type(cause).__module__.startswith("multidendro") or _is_ours(cause), sample


def _is_ours(error):
    """Raised on purpose, and not from within NumPy or pandas."""
    last = traceback.extract_tb(error.__traceback__)[-1]
    return "multidendro" in last.filename and last.line.startswith("raise")


def written(form):
    """With no time of day in it, so that each run damages the same bytes."""
    stream, frame = io.BytesIO(), pd.DataFrame(1 - np.eye(3), columns=list("abc"))
    if form == "npy":
        np.save(stream, frame.to_numpy())
    elif form == "stata":
        frame.to_stata(
            stream, value_labels={"a": {0: "no", 1: "yes"}}, time_stamp=datetime(2020, 1, 1)
        )
    elif form == "gzip":
        return gzip.compress(frame.to_csv().encode(), mtime=0)
    elif form == "zip":
        return zipped({"a.csv": frame.to_csv()})
    elif form == "excel":
        frame.to_excel(stream)
        with zipfile.ZipFile(stream) as book:
            return zipped({x: book.read(x) for x in book.namelist() if x != "docProps/core.xml"})
    else:
        getattr(frame, f"to_{form}")(stream)
    return stream.getvalue()


@pytest.mark.parametrize("path", CASES, ids=lambda path: path.name)
def test_text(path):
    read_damaged(path.read_bytes(), 8, path.name)


@pytest.mark.parametrize("form", ["npy", "parquet", "feather", "excel", "stata", "gzip", "zip"])
def test_binary(form):
    read_damaged(written(form), 40, form)


@pytest.mark.parametrize("form", ["excel", "zip"])
def test_a_complaint_that_quotes_the_file_is_cut_short(form):
    content = bytearray(written(form) if form == "excel" else zipped({"a.csv": "a,1\n" * 10**6}))
    name = b"xl/styles.xml" if form == "excel" else b"a.csv"
    content[content.index(name) - 3] = 255  # the length of the name, which then runs on
    with pytest.raises(
        ValueError, match=r"\(File name in.{100,110}\.\.\.\); copy or save it again$"
    ):
        md.read_table(io.BytesIO(content))


def test_a_zip_that_has_lost_its_middle():
    content = written("zip")
    with pytest.raises(ValueError, match="zip file is damaged"):
        md.read_table(io.BytesIO(content[:40] + content[44:]))


def test_a_parquet_column_at_odds_with_its_description():
    content = written("parquet")
    # The first column becomes one without nulls. pyarrow aborts if asked for its size.
    optional = b"\x25\x02\x18\x01a"
    assert content.count(optional) == 1
    with pytest.raises(ValueError, match="Parquet table is damaged"):
        md.read_table(io.BytesIO(content.replace(optional, b"\x25\x00\x18\x01a")))


def test_a_feather_column_that_claims_to_be_huge():
    content = bytearray(written("feather"))
    content[content.index(b"\x04\x22\x4d\x18") - 1] = 1  # its unpacked size, before lz4's mark
    with pytest.raises(ValueError, match="damaged, or too large"):
        md.read_table(io.BytesIO(content))


def test_damage_to_the_notes_of_pandas():
    content = written("feather").replace(b'"numpy_type": "float64"', b'"numpy_type": "f,(,t64"')
    with pytest.raises(ValueError, match="Feather table is damaged"):
        md.read_table(io.BytesIO(content))
