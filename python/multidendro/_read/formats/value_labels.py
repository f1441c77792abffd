"""What a survey's codes stand for: amounts, the steps of a scale, or mere names."""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import pandas as pd

from ..._base.advice import Message, advise
from ..._base.labels import show, show_some
from ..guesses import Guesses

# These words decide only whether to warn, and never how a column is read.
_STEP = re.compile(
    r"(?i)\d|agree|satisf|likely|important|\b(very|somewhat|slightly|fairly|quite|extremely|not|"
    r"neither|neutral|never|rarely|seldom|sometimes|often|always|daily|weekly|monthly|none|little|"
    r"some|much|lot|less|more|low|mid|middle|medium|high|small|large|poor|bad|fair|average|good|"
    r"excellent|mild|moderate|severe|primary|secondary|tertiary)\b"
)
_NO_ANSWER = re.compile(
    r"(?i)\b(do(n.?t| not) know|dk|refus\w+|no (answer|response)|not (applicable|asked|answered|"
    r"stated)|n/a|missing|prefer not)\b"
)
_NO_ANSWER_CODE = re.compile(r"-\d+|9*[7-9]")


@dataclass(frozen=True)
class Variable:
    codes: pd.Series  # with what the file declares missing as NaN
    labels: dict[Any, str]  # by code, without the missing ones
    measure: str = "unknown"  # or SPSS's "nominal", "ordinal" or "scale"


def decoded(variable: Variable) -> pd.Series:
    """Categories in the order of their codes if the labels cover them, and otherwise the codes."""
    codes, measure = variable.codes, variable.measure
    is_text = codes.dtype.kind == "O"
    if is_text:
        codes = codes.mask(codes == "")
    labels = {code: text.strip() for code, text in variable.labels.items() if text.strip()}
    if not labels or codes.dtype.kind == "M" or (measure == "scale" and not is_text):
        return codes
    seen = set(codes.dropna().unique().tolist())
    bare = seen - labels.keys()
    # Labels on the ends of a scale, or on one age, do not make categories of the other numbers.
    if bare and not is_text and (measure != "nominal" or 2 * len(bare) >= len(seen)):
        return codes
    levels = sorted(seen | labels.keys(), key=str if is_text else float)
    names = [labels.get(code, _written(code)) for code in levels]
    while max((counts := Counter(names)).values()) > 1:
        names = [
            f"{name} ({_written(code)})" if counts[name] > 1 else name
            for code, name in zip(levels, names, strict=True)
        ]
    is_ordered = measure == "ordinal" or (measure != "nominal" and not is_text)
    places: Any = pd.Index(levels).get_indexer(pd.Index(codes))
    return pd.Series(
        pd.Categorical.from_codes(places, pd.Index(names), is_ordered), name=codes.name
    )


def _written(code: Any) -> str:
    return str(code).removesuffix(".0") if isinstance(code, float) else str(code)


def warn_of_doubts(
    variables: list[Variable], table: pd.DataFrame, as_text: Collection[Any], guesses: Guesses
) -> None:
    """Of the columns that are data in `table`. Few files state their measures with care."""
    dtypes = dict(zip(table.columns, table.dtypes, strict=True))
    ranked, unranked, strays = [], [], []
    for variable in variables:
        name, labels, measure = variable.codes.name, variable.labels, variable.measure
        if name not in dtypes or name in as_text or variable.codes.dtype.kind not in "iuf":
            continue
        if not labels and measure != "nominal":
            continue
        seen = set(variable.codes.dropna().unique().tolist())
        steps = [text for text in labels.values() if not _NO_ANSWER.search(text)]
        is_scale = 2 * sum(bool(_STEP.search(text)) for text in steps) > len(steps)
        # Two values are as far apart in any order.
        has_steps = len(seen) > 2
        if not getattr(dtypes[name], "ordered", True):
            if has_steps and is_scale:
                unranked.append(name)
            continue
        may_be_names = measure == "nominal" or (measure != "ordinal" and seen <= labels.keys())
        if has_steps and may_be_names and not is_scale:
            ranked.append(name)
        elif (code := _no_answer(labels, seen)) is not None:
            strays.append((name, code, labels[code]))
    if ranked:
        guesses.warn(
            f"column {show_some(ranked)} was read as a scale, in the order of its codes; "
            + advise("if they are only names, use {}", ("text", ranked[0]))
        )
    if unranked:
        guesses.warn(
            f"column {show_some(unranked)} looks like a scale, but the file calls it nominal, so "
            "it was read as categories without order; if it has one, make its measure ordinal in "
            + advise("SPSS, and otherwise confirm it with {}", ("text", unranked[0]))
        )
    if strays:
        guesses.warn(_of_strays(strays))


def _no_answer(labels: dict[Any, str], seen: set[Any]) -> Any:
    """A code whose label says so, or one such as 99 or -1 that lies apart from the numbers."""
    bare = seen - labels.keys()
    low, high = (min(bare) - 1, max(bare) + 1) if bare else (-float("inf"), float("inf"))
    for code in sorted(seen - bare):
        is_apart = not low <= code <= high and _NO_ANSWER_CODE.fullmatch(_written(code))
        if _NO_ANSWER.search(labels[code]) or (is_apart and not _STEP.search(labels[code])):
            return code
    return None


def _of_strays(strays: list[tuple[Any, Any, str]]) -> Message:
    (name, code, label), others = strays[0], [x[0] for x in strays[1:]]
    return (
        f"the file does not declare code {_written(code)} of column {show(name)}, {show(label)}, "
        "missing, so it was read as a value"
        + (f", as were such codes of {show_some(others)}" if others else "")
        + advise("; declare it missing there, or leave the column out with {}", ("drop", name))
    )
