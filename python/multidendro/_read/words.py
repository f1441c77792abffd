"""What a cell that is not a plain number may still be: missing, or a number in some dress."""

import re
from typing import NamedTuple

MISSING = frozenset({"", "NA", "N/A", "n/a", "#N/A", "NaN", "nan", "NULL", "null", "<NA>"})
NO_NUMBER = MISSING | {"-", "–", "—", "?", ".", "na", "None", "-nan"}

_UNIT = "[%‰$€£¥₹]"
_SPACE = "[ \xa0\u202f\u2009]"
_DRESSED = re.compile(
    rf"(?P<sign>[-+−–]?)(?P<before>{_UNIT}?){_SPACE}?(?P<later_sign>[-+−]?)"
    rf"(?P<digits>[0-9](?:[0-9.,'’]|{_SPACE}(?=[0-9]))*|[.,][0-9]+|inf(?:inity)?)"
    rf"(?P<exponent>e[-+−]?[0-9]+)?{_SPACE}?(?P<after>{_UNIT}?)",
    re.IGNORECASE,
)
_PLAIN = re.compile(r"[0-9]*(?P<mark>[.,]?)[0-9]*|[a-zA-Z]+")
# The middle groups of India have two digits.
_GROUPED = re.compile(
    r"[1-9][0-9]{0,2}(?P<group>[^0-9])(?:[0-9]{2,3}(?P=group))*[0-9]{3}"
    r"(?:(?!(?P=group))(?P<mark>[.,])[0-9]*)?"
)
_MAY_GROUP = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")


class Dressed(NamedTuple):
    """A number with a unit, thousands separators or another minus sign."""

    plain: str  # as Python reads it
    mark: str  # the decimal mark, if any
    group: str  # the thousands separator, if any; any space is " "
    unit: str
    may_group: bool  # the mark may rather separate thousands


def dressed(word: str) -> Dressed | None:
    found = _DRESSED.fullmatch(word)
    if not found or (found["sign"] and found["later_sign"]) or (found["before"] and found["after"]):
        return None
    digits, group = found["digits"], ""
    if (parts := _PLAIN.fullmatch(digits)) is None:
        if (parts := _GROUPED.fullmatch(digits)) is None:
            return None
        digits, group = digits.replace(parts["group"], ""), re.sub(_SPACE, " ", parts["group"])
    exponent = (found["exponent"] or "").replace("−", "-")
    if exponent and digits.isalpha():
        return None
    sign = "" if found["sign"] + found["later_sign"] in ("", "+") else "-"
    may_group = not group and not exponent and _MAY_GROUP.fullmatch(digits) is not None
    plain, unit = sign + digits.replace(",", ".") + exponent, found["before"] + found["after"]
    return Dressed(plain, parts["mark"] or "", group.replace("’", "'"), unit, may_group)


def is_number(cell: str) -> bool:
    return dressed(cell) is not None


def is_word(cell: str) -> bool:
    return cell not in NO_NUMBER and not is_number(cell)
