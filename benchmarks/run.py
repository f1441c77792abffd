"""Times multidendro beside its peers: python benchmarks/run.py [SECTION ...]

Needs the `benchmark` extra, Linux for the memory figures, R with pvclust for the sections `hclust`
and `analysis`, Chromium for `page`, Debian's package lists and sentence-transformers for the real
wide tables, and MULTIDENDRO_REFERENCE for the real data. All together take
about an hour.
"""

import io
import subprocess
import sys
import warnings
from collections.abc import Callable
from functools import partial
from importlib.metadata import version
from typing import Any

import alignments
import cliffs
import fastcluster
import inputs
import large
import matplotlib.pyplot as plt
import numpy as np
import page
import pandas as pd
import reading
import regions
import skipping
import thresholds
import wide
from scipy.spatial.distance import pdist
from timing import Rows, measured, print_table, seconds

import analysis
import multidendro as md
from multidendro import _core

METHODS = {
    "single": "single",
    "complete": "complete",
    "average": "average",
    "ward.D2": "ward",
    "centroid.D2": "centroid",
}


def ours(data: Any, method: str, threads: int = 2, **options: Any) -> Callable[[], object]:
    return partial(md.hclust_multi, data, method, threads=threads, **options)


def matrix() -> Rows:
    yield ["Input", "Method", "1 thread", "2 threads", "fastcluster", "× on 1", "× on 2"]
    makers = {
        "mixture": lambda: inputs.SHAPES["mixture"](10_000),
        "letters": lambda: inputs.condensed(inputs.letters(10_000)),
        "surveys": lambda: inputs.condensed(inputs.surveys(10_000)),
        "sequence types": inputs.sequence_types,
    }
    for name, make in makers.items():
        yield from _beside_fastcluster(name, make())


def large_matrix() -> Rows:
    yield next(matrix())
    yield from _beside_fastcluster("mixture, 25,000", inputs.SHAPES["mixture"](25_000), rounds=3)


def _beside_fastcluster(name: str, given: inputs.Floats, rounds: int = 5) -> Rows:
    for method, theirs in METHODS.items():
        peer = partial(fastcluster.linkage, given, theirs)
        one, two, fast = seconds(ours(given, method, 1), ours(given, method), peer, rounds=rounds)
        yield [name, method, one, two, fast, fast / one, fast / two]


def shapes() -> Rows:
    yield ["Shape", "Least × at 1,000", "At 2,000", "At 10,000", "Steepest growth"]
    for name, make in inputs.SHAPES.items():
        times = []
        for n, rounds in ((1000, 15), (2000, 9), (10_000, 1)):
            given = make(n)
            peers = {m: partial(fastcluster.linkage, given, x) for m, x in METHODS.items()}
            times.append([seconds(ours(given, m), peers[m], rounds=rounds) for m in METHODS])
        own, peer = np.moveaxis(np.array(times), 2, 0)
        least = [f"{x.min():.2g} ({list(METHODS)[x.argmin()]})" for x in peer / own]
        yield [name, *least, f"n^{np.log10(own[-1] / own[0]).max():.2f}"]


def methods() -> Rows:
    yield ["Method", "Seconds", "Times average", "Extra memory, in matrices"]
    given = inputs.SHAPES["mixture"](10_000)
    cases: dict[str, dict[str, float]] = {
        name: {} for name in (*METHODS, "flexible", "geometric", "harmonic")
    }
    for method, options in (cases | {"versatile": {"power": 3}}).items():
        call = ours(given, method, 2, **options)
        own, average = seconds(call, ours(given, "average"))
        yield [method, own, own / average, measured(call)[2] / given.nbytes]


def vectors() -> Rows:
    yield ["Job", *_core.Simd.__members__]
    given, table = inputs.SHAPES["mixture"](10_000), inputs.mixture(6000, 50)
    jobs = {
        "average": ours(given, "average"),
        "geometric": ours(given, "geometric"),
        "euclidean": partial(md.dist, table),
        "jaccard": partial(md.dist, inputs.bits(), "jaccard"),
    }
    for name, job in jobs.items():
        levels = _core.Simd.__members__.values()
        yield [name, *(seconds(job)[0] if _core.use_simd(x) == x else "" for x in levels)]


def distances() -> Rows:
    yield ["Metric", "Table", "1 thread", "2 threads", "pdist", "× on 2"]
    tables = {
        "euclidean": inputs.mixture(6000, 50),
        "hamming": inputs.alleles(3000, 2000),
        "jaccard": inputs.bits(),
    }
    for metric, table in tables.items():
        calls = [partial(md.dist, table, metric, threads=threads) for threads in (1, 2)]
        one, two, peer = seconds(*calls, partial(pdist, table, metric))
        yield [metric, "{:,} × {:,}".format(*table.shape), one, two, peer, peer / two]


def observations() -> Rows:
    yield ["Method", "1 thread", "2 threads", "linkage_vector", "× on 2"]
    table = inputs.mixture(20_000)
    for method in ("single", "ward.D2", "centroid.D2"):
        peer = partial(fastcluster.linkage_vector, table, METHODS[method])
        one, two, fast = seconds(ours(table, method, 1), ours(table, method), peer)
        yield [method, one, two, fast, fast / two]


def hclust() -> Rows:
    yield ["Method", "1 thread", "2 threads", "R", "× on 1"]
    table = inputs.mixture(10_000)
    given = md.dist(table)
    for method in ("single", "average", "ward.D2"):
        script = (
            "d <- dist(matrix(scan('stdin', quiet = TRUE), ncol = 10, byrow = TRUE));"
            f"cat(min(replicate(3, system.time(hclust(d, '{method}'))[3])))"
        )
        cells = " ".join(map(str, table.ravel()))
        peer = float(subprocess.check_output(["Rscript", "-e", script], input=cells, text=True))
        one, two = seconds(*(partial(md.hclust, given, method, threads=x) for x in (1, 2)))
        yield [method, one, two, peer, peer / one]


def small() -> Rows:
    yield ["Method", "Milliseconds", "fastcluster", "×"]
    given = inputs.SHAPES["mixture"](1000)
    for method, theirs in METHODS.items():
        own, peer = seconds(
            ours(given, method), partial(fastcluster.linkage, given, theirs), rounds=41
        )
        yield [method, 1000 * own, 1000 * peer, peer / own]


def tiebreak() -> Rows:
    yield ["Input", "`hclust`", '`tiebreak="data"`', "Times"]
    given = {
        "mixture": inputs.SHAPES["mixture"](10_000),
        "mixture, from the table": inputs.mixture(10_000),
        "surveys": inputs.condensed(inputs.surveys(10_000)),
        "sequence types": inputs.sequence_types(),
        "duplicates": inputs.SHAPES["duplicates"](10_000),
        "grid": inputs.SHAPES["grid"](10_000),
        "grid, shuffled": inputs.condensed(
            np.random.default_rng(0).permutation(inputs.grid(10_000))
        ),
    }
    for name, data in given.items():
        calls = (partial(md.hclust, data, "average", tiebreak=x) for x in ("order", "data"))
        plain, by_data = seconds(*calls, rounds=5)
        yield [name, plain, by_data, by_data / plain]


def stability() -> Rows:
    yield ["Items of bfi.csv", "Method", '`"order"`', '`"rows"`']
    answers = inputs.real("samples/bfi.csv").dropna()
    for count, method in ((25, "ward.D2"), (25, "complete"), (5, "average")):
        table = answers.iloc[:, :count]
        call = partial(md.stability, md.hclust_multi(table, method), table, 4, threads=2)
        yield [count, method, *seconds(call, partial(call, resample="rows"))]


def busy() -> Rows:
    yield ["Other busy processes", "1 thread", "2 threads", "64 threads"]
    given = inputs.SHAPES["mixture"](6000)
    for count in (0, 1, 2, 4):
        others = [
            subprocess.Popen([sys.executable, "-c", "while True: pass"]) for _ in range(count)
        ]
        try:
            yield [count, *seconds(*(ours(given, "average", x) for x in (1, 2, 64)), rounds=5)]
        finally:
            for other in others:
                other.kill()
                other.wait()


def _draw(tree: md.Multidendrogram, format: str) -> None:
    figure: Any = tree.plot().figure
    figure.savefig(io.BytesIO(), format=format)
    plt.close(figure)


def around() -> Rows:
    yield ["Job", "Seconds", "Note"]
    small = pd.DataFrame(inputs.mixture(50)).add_prefix("row", axis=0)
    yield [
        "`hclust_multi` on a DataFrame of 50 rows",
        *seconds(ours(small, "average"), rounds=200),
        "",
    ]
    trees = {"mixture": inputs.mixture(20_000), "chain": np.arange(20_000.0)[:, None] ** 2}
    for name, table in trees.items():
        tree = md.hclust_multi(table, "single")
        png, pdf, svg = seconds(*(partial(_draw, tree, x) for x in ("png", "pdf", "svg")), rounds=2)
        yield [
            f"Plot and save 20,000 leaves as PNG, {name}",
            png,
            f"PDF {pdf:.2g} s, SVG {svg:.2g} s",
        ]


SECTIONS = [
    matrix,
    large_matrix,
    small,
    shapes,
    cliffs.cliffs,
    methods,
    vectors,
    distances,
    observations,
    hclust,
    tiebreak,
    stability,
    analysis.analysis,
    busy,
    around,
    page.page,
    reading.reading,
    reading.limits,
    alignments.alignments,
    skipping.spanning_trees,
    skipping.million,
    skipping.index_trial,
    skipping.metrics,
    large.tables,
    large.sweeps,
    large.dask,
    regions.regions,
    wide.wide,
    wide.sparse_and_bits,
    wide.fingerprint_pairs,
    thresholds.thresholds,
    thresholds.threshold_tables,
]


def main() -> None:
    plt.switch_backend("Agg")
    warnings.simplefilter("ignore", md.MultidendroWarning)
    warnings.simplefilter("ignore", pd.errors.DtypeWarning)
    sections = {section.__name__: section for section in SECTIONS}
    if unknown := set(sys.argv[1:]) - set(sections):
        sys.exit(f"no section {unknown.pop()}; choose from: {', '.join(sections)}")
    print(
        *(f"{name} {version(name)}" for name in ("numpy", "pandas", "scipy", "fastcluster")),
        sep=", ",
    )
    for name in sys.argv[1:] or sections:
        print(f"\n## {name}\n")
        print_table(sections[name]())


if __name__ == "__main__":
    main()
