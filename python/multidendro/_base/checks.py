"""The checks that every entry point makes on its options."""

import difflib
import math
import numbers
from collections.abc import Collection, Mapping

# Other tools' names that are a letter away from one of ours, and mean something else.
_NO_SLIPS = {
    "gaverage": "agnes's gaverage is 'flexible' here",
    "wminkowski": "weight the columns first, and use 'minkowski'",
}


class Unstated(str):
    """A default that can be told from the same word given by the caller."""


def check_choice(name: str, value: object, choices: Collection[str]) -> str:
    if isinstance(value, str) and value in choices:
        return value
    hint = _hint(str(value).lower(), choices)
    raise ValueError(f"unknown {name} {value!r}{hint}; use one of: {', '.join(choices)}")


def _hint(given: str, choices: Collection[str]) -> str:
    """Only for a slip of the pen. A name with something added is another computation."""
    if given in _NO_SLIPS:
        return f" ({_NO_SLIPS[given]})"
    spellings = {choice.lower(): choice for choice in choices}
    close = difflib.get_close_matches(given, spellings, n=1, cutoff=0.8)
    if (
        not close
        or (close[0] in given and close[0] != given)
        or _digits(close[0]) != _digits(given)
    ):
        return ""
    return f" (did you mean {spellings[close[0]]!r}?)"


def _digits(text: str) -> list[str]:
    return [letter for letter in text if letter.isdigit()]


def check_name(name: str, value: object, meanings: Mapping[str, str]) -> str:
    """What `value` stands for, in any case, and cut short as R allows if only one thing starts so.

    `meanings` has every name and alias in lower case.
    """
    given = value.lower() if isinstance(value, str) else ""
    if given in meanings:
        return meanings[given]
    found = dict.fromkeys(meanings[x] for x in meanings if given and x.startswith(given))
    # R has no centroid.D2, so that "cen" is centroid there.
    fitting = [x for x in found if not (x.endswith(".D2") and x.removesuffix(".D2") in found)]
    if len(fitting) > 1:
        raise ValueError(f"{name} {value!r} could be {' or '.join(fitting)}; spell it out")
    return fitting[0] if fitting else check_choice(name, value, dict.fromkeys(meanings.values()))


def check_number(name: str, value: object, *, finite: bool = True) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise ValueError(f"{name} must be a number, not {value!r}")
    try:
        number = float(value)
    except OverflowError:
        raise ValueError(f"{name} is too large for a double") from None
    if math.isnan(number) or (finite and math.isinf(number)):
        raise ValueError(f"{name} must be a {'finite ' if finite else ''}number, not {number}")
    return number


def check_whole(name: str, value: object, least: int, most: int | None = None) -> int:
    number = check_number(name, value)
    if not number.is_integer() or number < least or (most is not None and number > most):
        span = f"of at least {least}" if most is None else f"from {least} to {most}"
        raise ValueError(f"{name} must be a whole number {span}, not {value}")
    return int(number)
