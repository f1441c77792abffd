"""The distances block of a NEXUS file."""

import re

from ..guesses import FileError
from ..sheet import Sheet
from .shapes import Found, Hints, Shape, read_block, without_comments

_QUOTED = r"'(?:[^'\n]|'')*'"
_SIDES = {"lower": "lower", "upper": "upper", "both": "square"}


def recognises(sheet: Sheet, hints: Hints) -> bool:
    return sheet.starts_with(rb"#nexus\b")


def read(sheet: Sheet, hints: Hints) -> Found:
    # Comments may hold others, one level deep.
    text = without_comments(sheet.text.whole(), rf"{_QUOTED}|(\[(?:[^][]|\[[^][]*\])*\])")
    if (block := re.search(r"(?i)\bbegin\s+distances\s*;", text)) is None:
        raise FileError(
            "the NEXUS file has no distances block; export distances, not characters or trees"
        )
    if (matrix := _command("matrix", text, block.end())) is None:
        raise FileError("the distances block has no MATRIX that ends in a semicolon")
    head = text[: matrix.start()]
    form = _command("format", head, block.end())
    options = re.sub(r"\s*=\s*", "=", form[1].lower() if form else "").split()
    settings = dict(option.partition("=")[::2] for option in options)

    def is_off(name: str) -> bool:
        return f"no{name}" in settings or settings.get(name) == "no"

    if "interleave" in settings and not is_off("interleave"):
        raise FileError("the NEXUS matrix is interleaved; export it with one row for each taxon")
    if (side := _SIDES.get(settings.get("triangle", "lower"))) is None or (
        side == "square" and is_off("diagonal")
    ):
        raise FileError(f"the NEXUS format {' '.join(options)[:80]!r} is not one that can be read")
    listed = _command("taxlabels", head, 0)
    taxa = [_name(x) for x in re.findall(rf"{_QUOTED}|\S+", listed[1])] if listed else None
    counts = re.findall(r"(?i)\bntax\s*=\s*(\d{1,18})", head)
    if not (n := int(counts[-1]) if counts else len(taxa or [])):
        raise FileError("the NEXUS file does not say how many taxa it has; add DIMENSIONS ntax")

    body = re.sub(_QUOTED, lambda x: '"' + _name(x[0]).replace('"', '""') + '"', matrix[1])
    if missing := settings.get("missing"):
        body = re.sub(rf"(?i)(?<!\S){re.escape(missing)}(?!\S)", "?", body)
    shape, line = Shape(side, not is_off("diagonal")), text.count("\n", 0, matrix.start(1)) + 1
    square, labels = read_block(body, line, n, shape, is_labelled=not is_off("labels"))
    if labels is None and taxa is not None and len(taxa) != n:
        raise FileError(f"the NEXUS file lists {len(taxa):,} taxa for a matrix of {n:,}")
    return Found(f"NEXUS {shape}", square, labels or taxa, kind="distance")


def _command(name: str, text: str, start: int) -> re.Match[str] | None:
    return re.compile(rf"(?i)\b{name}\b([^';]*(?:(?:'[^'\n]*')[^';]*)*);").search(text, start)


def _name(word: str) -> str:
    return word[1:-1].replace("''", "'") if len(word) > 1 and word[0] == word[-1] == "'" else word
