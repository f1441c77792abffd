"""What comes after the tree, beside scikit-learn, SciPy and pvclust."""

import io
import subprocess
from functools import partial

import inputs
import pandas as pd
from scipy.cluster.hierarchy import linkage, optimal_leaf_ordering
from sklearn.metrics import silhouette_score
from timing import Rows, seconds

import multidendro as md

_LUNG = "suppressMessages(library(pvclust)); data(lung);"


def _in_r(script: str) -> str:
    return subprocess.check_output(["Rscript", "-e", _LUNG + script], text=True)


def analysis() -> Rows:
    yield ["Job", "Seconds", "Peer", "Its seconds", "×"]
    table = inputs.mixture(10_000)
    tree = md.hclust_multi(table, "ward.D2")
    cuts = tree.cutree(range(2, 21))
    (own,) = seconds(partial(md.compare_cuts, tree, table))
    (peer,) = seconds(lambda: [silhouette_score(table, cuts[k]) for k in cuts], rounds=1)
    yield ["`compare_cuts`, 10,000 items", own, "`silhouette_score` for each k", peer, peer / own]

    given = inputs.SHAPES["mixture"](2000)
    tree, z = md.hclust_multi(given, "average"), linkage(given, "average")
    (own,) = seconds(partial(tree.reorder, "optimal", data=given))
    (peer,) = seconds(partial(optimal_leaf_ordering, z, given), rounds=1)
    yield ['`reorder("optimal")`, 2,000 items', own, "`optimal_leaf_ordering`", peer, peer / own]

    lung = pd.read_csv(io.StringIO(_in_r("write.csv(t(lung))")), index_col=0)
    tree = md.hclust_multi(lung, "average", metric="correlation")
    (own,) = seconds(partial(md.support, tree, lung, repeats=100, threads=2))
    peer = float(_in_r("cat(system.time(pvclust(lung, nboot = 100, quiet = TRUE))[3])"))
    yield ["`support` on lung, 100 repeats a scale", own, "pvclust", peer, peer / own]
