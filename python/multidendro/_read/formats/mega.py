"""MEGA's distance files: the names, each after a #, and then one triangle."""

import re

from ..guesses import FileError
from ..sheet import Sheet
from .shapes import Found, Hints, Shape, read_block, without_comments


def recognises(sheet: Sheet, hints: Hints) -> bool:
    return sheet.starts_with(rb"#mega\s*$")


def read(sheet: Sheet, hints: Hints) -> Found:
    whole = sheet.text.whole()
    if re.search(r"(?i)\bdatatype\s*=\s*(?!distance)\w", whole):
        raise FileError("the MEGA file holds sequences; export their pairwise distances from MEGA")
    side = "upper" if re.search(r"(?i)\bdataformat\s*=\s*upper", whole) else "lower"
    text = without_comments(whole, r"(?im)(\[[^]]*\]|^[ \t]*![^;]*;|^[ \t]*title\b.*|^\s*#mega\b)")
    # A group follows a name in braces.
    names = list(re.finditer(r"#(\S+?)(?:_?\{[^}\n]*\})?(?!\S)", text))
    if not names:
        raise FileError("the MEGA file names no taxa; each needs a line that starts with #")
    start, shape = names[-1].end(), Shape(side, has_diagonal=False)
    body, line = text[start:].replace("n/c", "?"), text.count("\n", 0, start) + 1
    square, _ = read_block(body, line, len(names), shape, is_labelled=False)
    return Found(f"MEGA {shape}", square, [name[1] for name in names], kind="distance")
