"""The Windows build of ci/platforms.sh, under Wine, beside this one: python benchmarks/wine.py"""

import json
import subprocess
import sys
import warnings
from functools import partial
from pathlib import Path

import inputs
import numpy as np
from timing import Rows, print_table, seconds

import multidendro as md


def _times() -> dict[str, float]:
    warnings.simplefilter("ignore", md.MultidendroWarning)
    table, bits = inputs.mixture(10_000), md.Bits(inputs.fingerprints())
    matrix, run = inputs.condensed(table), partial(md.hclust_multi, threads=2)
    methods = "single", "complete", "average", "ward.D2", "centroid.D2"
    jobs = {f"mixture, matrix, {method}": partial(run, matrix, method) for method in methods}
    jobs |= {f"mixture, table, {method}": partial(run, table, method) for method in methods}
    jobs["fingerprints, complete"] = partial(run, bits, "complete")
    jobs["fingerprints, until 0.4"] = partial(run, bits, "complete", until=0.4)
    return dict(zip(jobs, seconds(*jobs.values()), strict=True))


def wine() -> Rows:
    yield ["Job", "Linux, GCC", "Wine, Clang", "Times"]
    root = Path(__file__).resolve().parent.parent
    commands = [sys.executable], [root / "ci/platforms/windows_python.sh"]
    rounds = [
        [json.loads(subprocess.check_output([*x, __file__, "times"])) for x in commands]
        for _ in range(3)
    ]
    for job in rounds[0][0]:
        here, there = np.median([[times[job] for times in both] for both in rounds], axis=0)
        yield [job, here, there, there / here]


if __name__ == "__main__":
    print(json.dumps(_times())) if sys.argv[1:] else print_table(wine())
