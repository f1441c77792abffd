"""`multidendro cluster`."""

import sys
import warnings
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from .._base.advice import advise
from .._base.checks import check_number, check_whole
from .._base.errors import ChainWarning
from .._base.labels import printable
from .._cluster.job import Job
from .._cluster.methods import KEYWORDS
from .._data.dist import Dist
from .._data.metrics import Metric, Minkowski, find_metric
from .._plot.unused import Needs, warn_of_unused
from .._tree.cophenetic import require_cophenetic
from .._tree.multidendrogram import tree_face
from .._tree.record import tree_record
from .._tree.storage import to_json
from . import pictures, tables, writing
from .arguments import defaults
from .reading import read
from .results import Results


def run_cluster(options: Namespace) -> None:
    targets = writing.checked_targets(options)
    unasked = defaults()
    if options.until is not None and not (options.k or options.height or options.min_size):
        options.height = unasked["height"] = [check_number("--until", options.until, finite=False)]
    _check_options(options)
    keywords = {name: getattr(options, name) for name in (*KEYWORDS, "connectivity")}
    job = Job(options.method, options.tiebreak, options.threads, until=options.until, **keywords)
    metric = _metric(options)

    reading = read(options)
    print(f"Read {printable(reading.account)}", file=sys.stderr)
    _check_against_data(options, targets, reading.data)
    if options.stability and options.k and options.ties == "raise":
        options.ties = "fewer"
    kind = "auto" if isinstance(reading.data, Dist) else "observations"
    with _client(options.scheduler) as client:
        tree = job.run(reading.data, kind, metric, reading.members, options.progress, client)

    results = Results(tree_face(tree), reading, options)
    warnings.filterwarnings(
        "ignore", "the cut at", ChainWarning
    )  # the table of clusters has said it
    warn_of_unused(vars(options), unasked, _needs(options, targets))
    reports = [*results.reports, *([results.description] if options.describe else [])]
    writing.write_all(
        targets, {name: _writer(name, path, results) for name, path in targets.items()}
    )
    if targets:
        for report in reports:
            print(report, file=sys.stderr)
        return
    print(results.tree.summary(), *reports, sep="\n\n")
    for name in (
        ["support"] * bool(options.support)
        + ["assigned"] * bool(options.assign)
        + ["clusters"]
        * (not results.clusters.empty and not options.assign and not options.describe)
    ):
        print(flush=True)
        tables.write_delimited(results.rows(name), sys.stdout.buffer, ",", is_shown=True)


def _check_options(options: Namespace) -> None:
    needs = {
        "clusters": ("k", "height", "min-size"),
        "describe": ("k", "height", "min-size"),
        "assign": ("k", "height"),
        "assigned": ("assign",),
        "stability": ("k", "height"),
        "addresses": ("height",),
        "previous": ("addresses",),
    }
    for name, others in needs.items():
        if getattr(options, name) and not any(
            getattr(options, x.replace("-", "_")) for x in others
        ):
            raise ValueError(f"--{name} needs --{' or --'.join(others)}")
    if options.min_size is not None:
        check_whole("--min-size", options.min_size, 2)
    if options.bound != "height" and not options.height:
        raise ValueError("--bound needs --height")
    if options.bound != "height" and options.addresses:
        raise ValueError("--addresses goes by the nodes' heights; drop --bound")
    is_page = writing.picture_format(options.plot or "") == "html"
    if is_page and (options.bound, options.fusion, options.orientation) != (
        "height",
        "height",
        "top",
    ):
        raise ValueError("--bound, --fusion and --orientation are for pictures, and not for .html")
    for height in options.height:
        check_number("--height", height, finite=False)


def _needs(options: Namespace, targets: dict[str, str]) -> Needs:
    k, heights, plot = options.k, options.height, options.plot
    is_page = writing.picture_format(plot or "") == "html"
    is_listed = not targets or options.clusters or options.stability
    takes_first = options.describe or options.assign
    shows_support = options.intervals or options.newick or (plot and not is_page)
    return {
        "k": (
            is_listed or (len(k) == 1 and (plot or options.heatmap or takes_first)),
            advise("{}, beyond the one cut that a picture shows", "clusters"),
        ),
        "height": (
            is_listed
            or options.addresses
            or (len(heights) == 1 and (plot or takes_first) and not k),
            advise("{} or {}, beyond the one cut that {} shows", "clusters", "addresses", "plot"),
        ),
        "min_size": (
            not targets
            or options.clusters
            or (not k and not heights and (plot or options.heatmap or options.describe)),
            advise("{}, beyond the one cut that a picture shows", "clusters"),
        ),
        "resample": (options.stability, advise("{}", "stability")),
        "ties": (k, advise("{}", "k")),
        "numbering": (
            is_page
            or (k and options.heatmap)
            or ((k or heights or options.min_size) and (is_listed or plot or takes_first)),
            advise("{} or {}, for {} or {}", "k", "height", "clusters", "plot"),
        ),
        "support": (
            not targets or "support" in targets or shows_support,
            advise("its OUT, {}, {}, or a {} other than .html", "intervals", "newick", "plot"),
        ),
        "fusion": (plot or options.cophenetic, advise("{} or {}", "plot", "cophenetic")),
        "orientation": (plot, advise("{}", "plot")),
        "height_scale": (plot, advise("{}", "plot")),
        "robust": (options.heatmap, advise("{}", "heatmap")),
    }


def _check_against_data(options: Namespace, targets: dict[str, str], data: Any) -> None:
    items = len(data.labels if isinstance(data, Dist) else data)
    for k in options.k:
        check_whole("--k", k, 1, None if options.ties == "fewer" else max(1, items))
    if options.support and isinstance(data, Dist):
        raise ValueError("--support resamples the columns, so it needs a table and not a matrix")
    if "cophenetic" in targets:
        require_cophenetic(items)
    for name, path in targets.items():
        if writing.is_workbook(path):
            tables.require_workbook(items + 1, items + 1 if name == "cophenetic" else 0)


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


def _writer(name: str, path: str, results: Results) -> writing.Writer:
    if name == "newick":
        return writing.text_writer(results.tree.to_newick(node_labels=results.node_labels) + "\n")
    if name == "json":
        return writing.text_writer(to_json(tree_record(results.tree)))
    if name in ("plot", "heatmap"):
        write = pictures.write_tree if name == "plot" else pictures.write_heatmap
        return lambda stream: write(results, stream, writing.picture_format(path))
    return writing.rows_writer(results.rows(name), path)
