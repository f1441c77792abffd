"""Text that stands for bits: yes and no, or a string of zeros and ones."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from .._base.advice import advise
from .._base.errors import DataWarning, warn
from .._base.labels import show_some

SHORTEST_BITS = 8  # or half of that, where a leading zero shows that they are no number
_ANSWERS = dict.fromkeys(("yes", "y", "true", "t", "present"), 1.0)
_ANSWERS |= dict.fromkeys(("no", "n", "false", "f", "absent"), 0.0)


def are_bit_strings(texts: Sequence[Any]) -> bool:
    """`texts` are distinct."""
    if len(texts) == 0 or not all(isinstance(x, str) and not x.strip("01") for x in texts):
        return False
    length, has_leading_zero = len(texts[0]), any(text.startswith("0") for text in texts)
    is_long = length >= SHORTEST_BITS // 2 if has_leading_zero else length >= SHORTEST_BITS
    # Round sums of money have only zeros and ones too.
    is_round = not has_leading_zero and length < 16 and all(text.endswith("000") for text in texts)
    return is_long and not is_round and all(len(text) == length for text in texts)


def with_bits(
    frame: pd.DataFrame, metric: str, *, takes_bits: bool, takes_text: bool
) -> pd.DataFrame:
    """The table with such columns as numbers, where the metric needs that."""
    changed, strings = {}, []
    for at in [at for at, dtype in enumerate(frame.dtypes.tolist()) if dtype.kind in "OU"]:
        column = frame.iloc[:, at]
        first = next((cell for cell in column.array[:50] if isinstance(cell, str)), "x")
        if first.strip("01") and not takes_bits:
            continue
        if pd.api.types.infer_dtype(column.astype(object)) != "string":
            continue
        codes, texts = pd.factorize(column.astype(object))
        if are_bit_strings(texts.tolist()):
            strings.append(column.name)
            letters = np.frombuffer("".join(texts).encode(), np.uint8)
            rows = letters.reshape(len(texts), -1) == ord("1")
        elif takes_bits and all(text.lower() in _ANSWERS for text in texts):
            rows = np.array([[_ANSWERS[text.lower()]] for text in texts])
        else:
            continue
        changed[at] = (
            rows[codes] if codes.min() >= 0 else np.where(codes[:, None] < 0, np.nan, rows[codes])
        )
    if strings and not takes_bits:
        how = "each string as one category" if takes_text else "each bit as a variable"
        # Other text would be refused, and other numbers taken for bits.
        alone = " on such columns alone" if len(strings) < frame.shape[1] else ""
        warn(
            f"column {show_some(strings)} holds strings of bits, and {metric!r} takes {how}; "
            + advise("to compare the bits that are set, use {}", ("metric", "binary"))
            + alone,
            DataWarning,
        )
    if not changed or takes_text:
        return frame
    parts = [
        pd.DataFrame(changed[at], frame.index) if at in changed else frame.iloc[:, [at]]
        for at in range(frame.shape[1])
    ]
    return pd.concat(parts, axis=1)
