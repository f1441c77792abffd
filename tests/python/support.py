"""What the tests share."""

import io
import os
import subprocess
import sys
import textwrap
import tracemalloc
import warnings
import zipfile
from contextlib import contextmanager
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd
import pytest

import multidendro as md
from multidendro._cluster import plan
from multidendro._tree.record import tree_record

TESTS = Path(__file__).parent
SAVED = TESTS / "saved"
MEANS = [
    {"method": "average"},
    {"method": "mcquitty"},
    {"method": "geometric"},
    {"method": "harmonic"},
    {"method": "versatile", "power": 3},
    {"method": "versatile", "power": -2, "weighted": True},
    {"method": "versatile", "power": 0.001},
    {"method": "flexible"},
    {"method": "flexible", "beta": 0.5, "weighted": True},
]
FOR_SIMILARITIES = [{"method": "single"}, {"method": "complete"}, *MEANS]
GEOMETRIC = ["centroid", "median", "centroid.D2", "median.D2", "ward.D", "ward.D2"]
METHODS = [
    *FOR_SIMILARITIES,
    *({"method": name} for name in GEOMETRIC),
    {"method": "energy", "alpha": 0.5},
    {"method": "energy", "alpha": 1.3},
]
AWKWARD_LABELS = [
    "st:7 (a)",
    "b_2",
    "it's",
    "$5 and $6",
    "<b>",
    "=1+1",
    'a,"b"',
    "[x]",
    "c\\d",
    "日本語",
]


posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals, pipes or fork")
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's limits")


def case_name(options):
    return "-".join(map(str, options.values())) or "default"


def each(name, cases):
    return pytest.mark.parametrize(name, cases, ids=case_name)


def zipped(members):
    """Without the time of day, so that the bytes are the same in each run."""
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return stream.getvalue()


def drawn(ax, name):
    return [each for each in ax.collections if each.get_gid() == name]


def peak_of(work):
    """Of NumPy and Python, in bytes, without the imports that fall to whichever test is first."""
    modules = len(sys.modules)
    tracemalloc.start()
    try:
        work()
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    return peak if len(sys.modules) == modules else peak_of(work)


def in_python(code, timeout=300):
    """What the code prints in a process of its own."""
    code = "import numpy as np, multidendro as md\n" + textwrap.dedent(code)
    command = [sys.executable, "-c", code]
    done = subprocess.run(command, capture_output=True, text=True, timeout=timeout)
    assert done.returncode == 0, done.stderr
    return done.stdout


def points(*values, labels=None):
    return pd.Series(values, index=None if labels is None else list(labels), dtype=float)


def ratings(rows, columns=4, levels=3, seed=0):
    """A table full of ties."""
    cells = np.random.default_rng(seed).integers(0, levels, (rows, columns))
    return pd.DataFrame(cells, index=[f"r{i}" for i in range(rows)])


def shuffled(table, seed=1):
    return table.iloc[np.random.default_rng(seed).permutation(len(table))]


def nodes_of(tree):
    """Map each node, as a set of labels, to its (step, lower, upper, natural)."""
    rows = tree.intervals[["step", "lower", "upper", "natural"]].itertuples(name=None)
    return {frozenset(tree.leaves(node)): tuple(values) for node, *values in rows}


def assert_same_nodes(found, expected, rtol=1e-11, atol=0):
    assert found.keys() == expected.keys()
    np.testing.assert_allclose([found[x] for x in expected], list(expected.values()), rtol, atol)


def assert_same_bits(one, other):
    """The same labelled tree, to the last bit of every value."""

    def content(tree):
        canonical = tree.reorder("canonical")
        nodes = tree_record(canonical).nodes
        walk = np.lexsort([nodes.size[nodes.n_leaves :], nodes.start[nodes.n_leaves :]])
        starts = nodes.start[nodes.n_leaves :][walk].tolist()
        values = canonical.intervals.to_numpy()[walk].tobytes()
        return canonical.labels[canonical.order].tolist(), starts, values

    assert content(one) == content(other)


@contextmanager
def no_warnings():
    """For input that is meant to be odd, where the warning is another test's business."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", md.MultidendroWarning)
        yield


ON_ROWS = {"short_pair": np.inf}
# One short pair an item, and a fold after any gain at all.
MANY_ROUNDS = {
    "short_pair": 0,
    "row_pair": 1e6,
    "free_bytes": 0,
    "pairs_an_item": 1,
    "looked_up": 2,
}


@contextmanager
def tuned(**settings):
    """Make the engine take other ways than it would."""
    before = plan.costs

    def costs():
        made = before()
        for name, value in settings.items():
            setattr(made, name, value)
        return made

    with mock.patch.object(plan, "costs", costs):
        yield
