"""The apostrophe that keeps a spreadsheet from running a label as a formula, and its removal."""

import re

# A label that has such an apostrophe of its own gets another, so that it too comes back.
_FORMULA = r"(?='*(?:\s*[=+\-@]|[\t\r]))"
_BREAK = r"(?<=[;\t\r\n])"
_NUMBER = re.compile(r"[+-]([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")
_AT_START, _ANYWHERE = re.compile(f"^{_FORMULA}"), re.compile(f"(?:^|{_BREAK}){_FORMULA}")
_NEEDS_QUOTES = re.compile('[,;\t"\r\n]')
_GUARD = re.compile(f"(?:^|{_BREAK})'{_FORMULA}")
_OWN_APOSTROPHE = re.compile(f"{_BREAK}(?='){_FORMULA}")


def guarded(text: str, *, starts_line: bool) -> str:
    """Quotes hold the first cell of a line together under any separator. A later one may be split
    by a spreadsheet that expects semicolons, so each of its pieces is guarded.
    """
    if _NUMBER.fullmatch(text):
        return text
    if starts_line:
        return _AT_START.sub("'", _OWN_APOSTROPHE.sub("'", text))
    return _ANYWHERE.sub("'", text)


def csv_cell(label: str, *, starts_line: bool) -> str:
    text = guarded(label, starts_line=starts_line)
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def unguarded(text: str) -> str:
    return _GUARD.sub("", text) if "'" in text else text
