"""Allele calls, as chewBBACA and its kin write them."""

import re
from collections.abc import Callable

import numpy as np
import pandas as pd
from pandas.api.extensions import ExtensionArray

from .numbers import NO_NUMBER
from .source import FileError

_CALL = re.compile(r"(?:INF-)?\*?(?:([0-9]+)(?:\.0+)?|([0-9a-fA-F]{8,}|[\w+/=-]{20,}))")
_NO_CALL = re.compile(r"LNF|ALM|ASM|NIPH|NIPHEM|PLOT[35]?|PLNF|LOTSC|PAMA|0|-1")


def is_caller_code(cell: str) -> bool:
    """Whether only an allele caller writes such a cell."""
    return cell.startswith("INF-") or (cell[:1].isalpha() and _NO_CALL.fullmatch(cell) is not None)


def allele_calls(texts: pd.Categorical, place: Callable[[int], str]) -> ExtensionArray | None:
    """Whole numbers, or text if alleles are hashes; None for a column that is no locus."""
    alleles: list[str | None] = []
    strays = []
    for code, text in enumerate(texts.categories):
        call = None if _NO_CALL.fullmatch(text) else _CALL.fullmatch(text)
        alleles.append(call and (call[1] or call[2]))
        if call is None and text not in NO_NUMBER and not _NO_CALL.fullmatch(text):
            strays.append(code)
    known = sum(text not in NO_NUMBER for text in texts.categories) - len(strays)
    if known == 0:
        return None
    if strays:
        raise FileError(
            f"{texts.categories[strays[0]][:40]!r} in {place(strays[0])} is not an allele number, "
            "a hash or a code for no call; correct it, or leave the column out with drop"
        )
    if all(x is None or (x.isdigit() and len(x) < 19) for x in alleles):
        numbers = np.array([int(x or 0) for x in alleles])
        numbers = numbers.astype(np.int32 if numbers.max() < 2**31 else np.int64)[texts.codes]
        return pd.arrays.IntegerArray(numbers, numbers == 0)
    return pd.Categorical(alleles).take(texts.codes)
