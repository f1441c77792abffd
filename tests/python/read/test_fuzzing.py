"""Damaged files of every format give a result or a clear error, and nothing else."""

import gzip
import io
import random
import traceback
import warnings
from datetime import datetime
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import multidendro as md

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


def read_damaged(content, rounds):
    chance = random.Random(content)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", md.DataWarning)
        for _ in range(rounds):
            sample = damaged(content, chance)
            for reader in READERS:
                try:
                    assert isinstance(reader(io.BytesIO(sample)), md.Dist | pd.DataFrame)
                except ValueError as error:
                    assert len(str(error)) < 1000, sample
                    cause = error.__context__ or error
                    assert type(cause).__module__.startswith("multidendro") or _is_ours(cause), (
                        sample
                    )


def _is_ours(error):
    """Raised on purpose, and not from within NumPy or pandas."""
    last = traceback.extract_tb(error.__traceback__)[-1]
    return "multidendro" in last.filename and last.line.startswith("raise")


@pytest.mark.parametrize("path", CASES, ids=lambda path: path.name)
def test_text(path):
    read_damaged(path.read_bytes(), 8)


@pytest.mark.parametrize("form", ["npy", "parquet", "feather", "excel", "stata", "gzip"])
def test_binary(form):
    stream, frame = io.BytesIO(), pd.DataFrame(1 - np.eye(3), columns=list("abc"))
    if form == "npy":
        np.save(stream, frame.to_numpy())
    elif form == "stata":
        frame.to_stata(
            stream, value_labels={"a": {0: "no", 1: "yes"}}, time_stamp=datetime(2020, 1, 1)
        )
    elif form == "gzip":
        stream.write(gzip.compress(frame.to_csv().encode(), mtime=0))
    else:
        getattr(frame, f"to_{form}")(stream)
    read_damaged(stream.getvalue(), 40)
