"""Files of many chunks, for which the scanner and the labels take shorter ways."""

import io

import numpy as np
import pandas as pd
import pytest

import multidendro as md
from multidendro._read import cells
from multidendro._read.container import CHUNK
from multidendro._read.text import Text

CELLS = [
    "7",
    "-0",
    "007",
    "+1.5",
    "1,5",
    "1e5",
    "1e",
    "1.5x",
    "-",
    "",
    " a",
    "a ",
    "é",
    "NA",
    "a\vb",
]
CELLS += [
    '"a"',
    '"1,5"',
    '"a;\tb"',
    '"a""b"',
    '" 7"',
    '"7"x',
    '""',
    '"two\nlines"',
    'a"b',
    "9" * 17,
]


def scanned(content, separator, threads=None):
    found = cells.Cells(Text.of(content.encode()), separator, threads=threads)
    is_text = found.forms == cells.Form.TEXT
    numbers = found.values[~is_text].tobytes()
    rows = [field.tolist() for field in found.rows]
    return found.forms.tolist(), numbers, found.words(found.values[is_text]), rows


@pytest.mark.parametrize("separator", ",;\t")
def test_plain_cells_are_read_as_any_others(separator, monkeypatch):
    monkeypatch.setattr("multidendro._read.text.CHUNK", 1000)
    rng = np.random.default_rng(0)
    rows = (separator.join(rng.choice(CELLS, rng.integers(1, 6))) for _ in range(3000))
    content = "\r\n".join(rows)
    # A second separator, which the file lacks, rules out the short way.
    assert scanned(content, separator) == scanned(content, separator + "~")


@pytest.mark.parametrize("separator", [",", cells.SPACES])
def test_neither_threads_nor_chunks_change_the_cells(separator, monkeypatch, many_cores):
    picks = np.random.default_rng(0).choice(CELLS, (100_000, 4)).tolist()
    content = "\r\n".join(f"s{at},{separator.join(row)}" for at, row in enumerate(picks))
    assert len(content) > 4 * CHUNK
    shared, alone = (scanned(content, separator, threads) for threads in (2, 1))
    monkeypatch.setattr("multidendro._read.text.CHUNK", len(content))
    assert shared == alone == scanned(content, separator, 1)


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("line", [1, 150_000, 400_000])
def test_a_flaw_names_its_line_on_any_thread(line, threads, many_cores):
    content = "a,1.5\n" * (line - 1) + "b,\0\n" + "c,2.5\n" * (400_000 - line)
    with pytest.raises(ValueError, match=f"^line {line} holds a control character"):
        scanned(content, ",", threads)


@pytest.mark.parametrize("last", ["s7", "z", "12", "", "e\u0301"])
def test_many_labels(last):
    labels = [f"s{x}" for x in range(50_000)] + [last]
    content = "id,x\n" + "".join(f"{label},{at}\n" for at, label in enumerate(labels))
    if last == "s7":
        with pytest.warns(md.DataWarning, match="repeat: 's7'"):
            table = md.read_table(io.StringIO(content))
    else:
        table = md.read_table(io.StringIO(content))
    expected = pd.Index([*labels[:-1], last.replace("e\u0301", "é")], name="id")
    pd.testing.assert_index_equal(table.index, expected)
    assert table["x"].tolist() == list(range(len(labels)))


@pytest.mark.parametrize("length", [1001, 1500, 5000])
def test_a_line_is_held_to_the_limit_wherever_the_chunks_end(length, monkeypatch):
    monkeypatch.setattr(cells, "LONGEST_LINE", 1000)
    monkeypatch.setattr("multidendro._read.text.CHUNK", 900)
    assert cells.Cells(Text.of(b"a\n" + b"b" * 1000 + b"\n"), ",").rows.size == 2
    with pytest.raises(ValueError, match=r"line 2 is over .* characters long"):
        cells.Cells(Text.of(b"a\n" + b"b" * length + b"\nc\n"), ",")
