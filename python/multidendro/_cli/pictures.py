"""The command's pictures."""

from typing import IO, Any

import pandas as pd

from .._cluster.links import is_sequence
from .._cluster.methods import KEYWORDS
from .._data.compact import as_frame
from .._data.dist import Dist
from .._data.metrics import dist, recorded_metric
from .._tree.multidendrogram import Multidendrogram
from .._tree.record import tree_record
from .results import Results

# The values that these compare are names, whose size means nothing.
_ON_NAMES = ("hamming", "mismatch", "gower")


def write_tree(results: Results, stream: IO[bytes], format: str) -> None:
    options, tree = results.options, _as_drawn(results)
    k, h = next(iter(options.k), None), None if options.k else next(iter(options.height), None)
    if format == "html":
        from .._plot.page.explore import page_html

        count = k and int(tree.cutree(k, ties=options.ties).max())
        looks = _strips(results), options.height_scale, options.numbering
        stream.write(page_html(tree_record(tree), count, h, *looks).encode())
        return
    _use_no_window()
    names = ["orientation", "fusion", "height_scale"]
    if k is not None or h is not None:
        names += ["numbering", "ties" if h is None else "bound"]
    how = {name: getattr(options, name) for name in names}
    if results.branches is not None:
        how["groups"] = results.branches
    ax = tree.plot(k=k, h=h, strips=results.reading.strips, node_labels=results.node_labels, **how)
    _save(ax.figure.figure, stream, format)


def write_heatmap(results: Results, stream: IO[bytes], format: str) -> None:
    _use_no_window()
    from .._plot.heatmap import draw_heatmap
    from .._plot.heatmap_cells import color_scale
    from .._plot.heatmap_data import arrange

    options, data, tree = results.options, results.reading.data, _as_drawn(results)
    metric = recorded_metric(tree.dist_method)
    if not isinstance(data, Dist) and (
        metric in _ON_NAMES or any(x.kind not in "biuf" for x in as_frame(data).dtypes)
    ):
        data = dist(data, metric or "euclidean", threads=options.threads)
    k = int(tree.cutree(options.k[0], ties=options.ties).max()) if options.k else None
    if isinstance(data, Dist):
        cells, rows, _, title = arrange(data, "auto", None, "canonical", tree, tree, {})
        rows = columns = rows.cut(k, "k", options.numbering)
    else:
        how = {name: getattr(options, name) for name in (*KEYWORDS, "tiebreak", "threads")}
        how |= {"method": tree.method, "metric": metric}
        cells, rows, columns, title = arrange(
            data, "observations", None, "canonical", tree, True, how
        )
        rows = rows.cut(k, "k", options.numbering)
    colors = color_scale(cells, robust=options.robust)
    figure, _ = draw_heatmap(cells, rows, columns, title, colors, _strips(results))
    _save(figure, stream, format)


def _as_drawn(results: Results) -> Multidendrogram:
    is_in_order = is_sequence(results.options.connectivity)
    return results.tree if is_in_order else results.tree.reorder("canonical")


def _strips(results: Results) -> Any:
    """With the branches, for the pictures that cannot colour the tree by them."""
    strips, branches = results.reading.strips, results.branches
    if branches is None or strips is None:
        return strips if branches is None else branches
    both = pd.concat([branches, strips], axis=1)
    both.attrs = branches.attrs
    return both


def _use_no_window() -> None:
    import matplotlib

    matplotlib.use("Agg")


def _save(figure: Any, stream: IO[bytes], format: str) -> None:
    import matplotlib.pyplot as plt

    figure.savefig(stream, format=format, dpi=200)
    plt.close(figure)
