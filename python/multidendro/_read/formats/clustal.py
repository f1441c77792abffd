"""Clustal's percent identity matrix: a number and a colon, a name, and a row of similarities."""

import re

from ..sheet import Sheet
from .shapes import Found, Hints, Shape, read_block, without_comments


def recognises(sheet: Sheet, hints: Hints) -> bool:
    rows = [line for line in sheet.first_lines.values() if not line.startswith(b"#")]
    is_numbered = (re.match(rb" *%d: +\S+ +\S" % at, row) for at, row in enumerate(rows, 1))
    return bool(rows) and all(is_numbered) and re.match(rb" *1: +\S+ +100\b", rows[0]) is not None


def read(sheet: Sheet, hints: Hints) -> Found:
    text = without_comments(sheet.text.whole(), r"(?m)(^#.*|^ *\d+:(?= ))")
    n = sum(bool(line.strip()) for line in text.split("\n"))
    square, labels = read_block(text, 1, n, Shape("square"), is_labelled=True)
    return Found("Clustal identity matrix", square, labels, kind="similarity")
