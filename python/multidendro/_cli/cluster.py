"""`multidendro cluster`."""

import sys
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any

import pandas as pd

from .._analysis.measures import measures
from .._base.checks import check_number, check_whole
from .._base.labels import printable
from .._cluster.job import Job
from .._cluster.methods import KEYWORDS
from .._data.dist import Dist
from .._data.metrics import Metric, Minkowski, find_metric
from .._tree.cophenetic import require_cophenetic
from .._tree.multidendrogram import Multidendrogram, tree_face
from .._tree.record import tree_record
from .._tree.storage import to_json
from . import tables, writing
from .cuts import cluster_table
from .reading import Reading, read


def run_cluster(options: Namespace) -> None:
    targets = writing.checked_targets(options)
    if "clusters" in targets and not (options.k or options.height):
        raise ValueError("--clusters needs --k or --height")
    if options.stability and not (options.k or options.height):
        raise ValueError("--stability needs --k or --height")
    may_exceed = options.ties == "fewer"
    if options.stability and options.ties == "raise":
        options.ties = "fewer"
    if options.bound != "height" and not options.height:
        raise ValueError("--bound needs --height")
    for height in options.height:
        check_number("--height", height, finite=False)
    keywords = {name: getattr(options, name) for name in KEYWORDS}
    job = Job(options.method, options.tiebreak, options.threads, **keywords)

    metric = _metric(options)

    reading = read(options)
    print(f"Read {printable(reading.account)}", file=sys.stderr)
    data = reading.data
    items = len(data.labels if isinstance(data, Dist) else data)
    for k in options.k:
        check_whole("--k", k, 1, None if may_exceed else max(1, items))
    if "cophenetic" in targets:
        require_cophenetic(items)
    for name, path in targets.items():
        if writing.is_workbook(path):
            tables.require_workbook(items + 1, items + 1 if name == "cophenetic" else 0)
    kind = "auto" if isinstance(data, Dist) else "observations"
    with _client(options.scheduler) as client:
        tree = tree_face(job.run(data, kind, metric, reading.members, options.progress, client))

    clusters, reports = cluster_table(tree_record(tree), data, reading.members, options)
    writers = {
        name: _writer(name, path, tree, reading, clusters, options)
        for name, path in targets.items()
    }
    writing.write_all(targets, writers)
    if targets:
        for report in reports:
            print(report, file=sys.stderr)
    else:
        print(tree.summary(), *reports, sep="\n\n")
        if not clusters.empty:
            print(flush=True)
            rows = tables.frame_rows(clusters, "label")
            tables.write_delimited(rows, sys.stdout.buffer, ",", is_shown=True)


def _metric(options: Namespace) -> Metric | None:
    if options.p is None:
        return options.metric or ("mismatch" if options.alleles else None)
    if options.metric is None or find_metric(options.metric) != "minkowski":
        raise ValueError("--p is the power of --metric minkowski, and goes with no other")
    return Minkowski(options.p)


@contextmanager
def _client(address: str | None) -> Iterator[Any]:
    if address is None:
        yield None
        return
    from .._cluster.dask import client_class

    with client_class()(address, timeout=15, set_as_default=False) as client:
        yield client


def _writer(
    name: str,
    path: str,
    tree: Multidendrogram,
    reading: Reading,
    clusters: pd.DataFrame,
    options: Namespace,
) -> writing.Writer:
    if name == "newick":
        return writing.text_writer(tree.to_newick() + "\n")
    if name == "json":
        return writing.text_writer(to_json(tree_record(tree)))
    if name == "plot":
        return lambda stream: _plot(
            tree, reading.strips, options, stream, writing.picture_format(path)
        )
    if name == "cophenetic":
        rows = tables.matrix_rows(tree.cophenetic(options.fusion), tree_record(tree).recipe.base)
    elif name == "measures":
        rows = tables.frame_rows(measures(tree, reading.data).to_frame("value"), "measure")
    elif name == "intervals":
        rows = tables.frame_rows(tree.intervals, "node")
    else:
        rows = tables.frame_rows(clusters, "label")
    return writing.rows_writer(rows, path)


def _plot(
    tree: Multidendrogram,
    strips: pd.DataFrame | None,
    options: Namespace,
    stream: IO[bytes],
    format: str,
) -> None:
    import matplotlib

    matplotlib.use("Agg")
    import matplotlib.pyplot as plt

    cut: dict[str, Any] = {"ties": options.ties, "numbering": options.numbering}
    if options.k:
        cut["k"] = options.k[0]
    elif options.height:
        cut |= {"h": options.height[0], "bound": options.bound}
    ax = tree.reorder("canonical").plot(
        orientation=options.orientation, fusion=options.fusion, strips=strips, **cut
    )
    ax.figure.figure.savefig(stream, format=format, dpi=200)
    plt.close(ax.figure.figure)
