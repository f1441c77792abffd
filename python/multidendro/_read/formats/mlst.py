"""The output of `mlst`: no header; a file, a scheme and a type; then cells such as gapA(3)."""

import re
from collections import Counter

import numpy as np
import pandas as pd

from ..._base.labels import show_some
from ..guesses import FileError
from ..separator import SAMPLE
from ..sheet import Sheet

_CELL = re.compile(r"([^\s()]+)\(([~\d?,-]+)\)")
_FIRST_LOCUS = 3
# Added to the alleles of each further scheme, whose numbers mean other sequences.
_SCHEME_STEP = 1_000_000


def recognises(sheet: Sheet) -> bool:
    rows = sheet.rows.take(slice(SAMPLE))
    cells = sheet.cells.texts((rows.start + rows.filled - 1)[rows.filled > _FIRST_LOCUS])
    return len(cells) > 0 and all(map(_CELL.fullmatch, cells))


def read(sheet: Sheet) -> pd.DataFrame:
    cells, rows = sheet.cells, sheet.rows
    codes, texts = cells.coded(np.arange(len(cells.forms)))
    parts = [_CELL.fullmatch(text) for text in texts]
    samples = []
    for start, filled in zip(rows.start.tolist(), rows.filled.tolist(), strict=True):
        own = codes[start : start + filled].tolist()
        calls = {}
        for at, code in enumerate(own[_FIRST_LOCUS:], start + _FIRST_LOCUS):
            if (call := parts[code]) is None:
                raise FileError(
                    f"{texts[code][:40]!r} in {cells.place(at)} is not a call such as gapA(3)"
                )
            calls[call[1]] = int(call[2]) if call[2].isdecimal() and len(call[2]) < 7 else 0
        samples.append((texts[own[0]], texts[own[1]] if len(own) > 1 else "", calls))

    # Of equally common sets of loci, the choice goes by their names and not by row order.
    counts = Counter(tuple(calls) for _, _, calls in samples if calls)
    loci = min(counts, key=lambda names: (-counts[names], names))
    if others := [name for name, _, calls in samples if len(calls) != len(loci)]:
        sheet.guesses.warn(
            f"left out what was typed at more or fewer loci than most: {show_some(others)}"
        )
    samples = [sample for sample in samples if len(sample[2]) == len(loci)]
    sizes = Counter(scheme for _, scheme, _ in samples)
    schemes = sorted(sizes, key=lambda scheme: (-sizes[scheme], scheme))
    if len(schemes) > 1:
        sheet.guesses.warn(
            f"the samples were typed under several schemes ({show_some(schemes)}), whose allele "
            f"numbers are unrelated; {_SCHEME_STEP:,} was added for each further one, so that they "
            "differ at every locus. The columns have the names of the commonest loci"
        )
    table = pd.DataFrame(
        [list(calls.values()) for _, _, calls in samples],
        [name for name, _, _ in samples],
        list(loci),
    )
    steps = [_SCHEME_STEP * schemes.index(scheme) for _, scheme, _ in samples]
    return table.add(steps, axis=0).astype("Int32").mask(table.to_numpy() == 0)
