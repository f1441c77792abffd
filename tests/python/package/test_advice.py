"""Each warning points at the caller's line, and doing what a message says ends the complaint."""

import io
import re
from functools import partial

import numpy as np
import pandas as pd
import pytest
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer

import multidendro as md
from multidendro.sklearn import MultiClustering

multi = md.hclust_multi

X = pd.DataFrame({"u": [1.0, 2, 4, 9], "v": [3.0, 1, 8, 2]}, index=list("abcd"))
TREE = multi(X)
D = md.dist(X).to_frame()
LIKE, SKEW, GAP = 1 / (1 + D), D + np.triu(np.ones((4, 4)), 1), D.mask(D.eq(D.loc["a", "b"]))
TEXT, HUGE = X.assign(w=list("ppqr")), X.assign(w=2**60 + np.arange(4))
ZERO, BLANK = X.mul([0, 1, 1, 1], axis=0), X.mask(np.eye(4, 2, dtype=bool))
BITS = X.assign(w=["00110101", "01110101", "10000011", "11000010"], kind=list("ppqq"))
LINE, RING = pd.Series([0.0, 1, 2, 9]), md.as_dist([1.0, 2, 1, 1, 2, 1], labels=list("aaaa"))
PAIRS = pd.DataFrame([["a", "b", 1], ["a", "c", 2], ["b", "c", 4], ["b", "a", 3]])
CHAIN = pd.Series(range(30)).add_prefix("p")
NEGATIVE = [-0.5, 0.2, 0.9]
LINKAGE, PLAIN = TREE.to_scipy(), md.dist(X.to_numpy())
NAMES = md.addresses(TREE, [3])
DOUBTFUL = "id,u\na,1\na,2\nb,4\n"


# The call, the advice that it gives, and each way of following that.
# fmt: off
ADVICE = [
    (lambda: multi(TEXT), "drop the column, convert it, or make it the index with set_index",
     lambda: [multi(TEXT.drop(columns="w")), multi(TEXT.set_index("w"))]),
    (lambda: multi(TEXT), "'gower', 'hamming' or 'mismatch'",
     lambda: [multi(TEXT, metric=x) for x in ("gower", "hamming", "mismatch")]),
    (lambda: md.dist(HUGE, "cosine"), "astype(float)",
     lambda: md.dist(HUGE.astype(float), "cosine")),
    (lambda: md.dist(X.replace(9, np.inf)), "mark it as missing",
     lambda: md.dist(X.replace(9, np.nan))),
    (lambda: md.dist(X.assign(w=[[1]] * 4), "hamming"), "convert them to text or tuples",
     lambda: [md.dist(X.assign(w=[x] * 4), "hamming") for x in ("[1]", (1,))]),
    (lambda: md.dist(BITS[["w"]], "hamming"), "use metric='binary'",
     lambda: md.dist(BITS[["w"]], "binary")),
    (lambda: md.dist(BITS, "gower"), "use metric='binary' on such columns alone",
     lambda: md.dist(BITS[["w"]], "binary")),
    (lambda: md.dist(-X, "hellinger"), "use another metric", lambda: md.dist(-X, "chord")),
    (lambda: md.dist(ZERO, "chord"), "'a'; better drop it",
     lambda: md.dist(ZERO.drop("a"), "chord")),
    (lambda: md.dist(ZERO, "cosine"), "drop it", lambda: md.dist(ZERO.drop("a"), "cosine")),
    (lambda: md.dist(BLANK), "fill in or drop one of them",
     lambda: [md.dist(BLANK.fillna(0)), md.dist(BLANK.drop("a"))]),
    (lambda: md.dist(X * 1e200, "sqeuclidean"), "divide the data by a constant",
     lambda: md.dist(X * 1e200 / 1e190, "sqeuclidean")),
    (lambda: md.scale(X.assign(w=1)), "'w'; drop such columns", lambda: md.scale(X)),
    (lambda: md.scale([-1.7e308, 1.7e308, 1.7e308]), "divide it by a constant",
     lambda: md.scale([-1.7e307, 1.7e307, 1.7e307])),
    (lambda: multi([1, 2, 4, 8]), "pass a Series or use kind='observations'",
     lambda: [multi(pd.Series([1, 2, 4, 8])), multi([1, 2, 4, 8], kind="observations")]),
    (lambda: multi(LIKE), 'kind="similarity" or kind="observations"',
     lambda: [multi(LIKE, kind=x) for x in ("similarity", "observations")]),
    (lambda: md.as_dist(D.reset_index()), "make it the index",
     lambda: md.as_dist(D.reset_index().set_index("index"))),
    (lambda: md.as_dist(SKEW), "symmetrize='mean'", lambda: md.as_dist(SKEW, symmetrize="mean")),
    (lambda: multi(SKEW), "use kind='observations'", lambda: multi(SKEW, kind="observations")),
    (lambda: multi(GAP), "fill it in, or drop one of the two items",
     lambda: [multi(GAP.fillna(1)), multi(GAP.drop(index="a", columns="a"))]),
    (lambda: md.Dist.from_pairs(PAIRS[:2]), "absent pairs with fill",
     lambda: md.Dist.from_pairs(PAIRS[:2], fill=9)),
    (lambda: md.Dist.from_pairs(PAIRS), "symmetrize='mean'",
     lambda: md.Dist.from_pairs(PAIRS, symmetrize="mean")),
    (lambda: multi(NEGATIVE), "use kind='similarity'", lambda: multi(NEGATIVE, kind="similarity")),
    (lambda: multi(NEGATIVE, "geometric", kind="similarity"),
     "single, complete, average, mcquitty and flexible linkage allow; use one of those",
     lambda: [multi(NEGATIVE, x, kind="similarity")
              for x in ("single", "complete", "average", "mcquitty", "flexible")]),
    (lambda: multi(NEGATIVE, "geometric"), "shift the values",
     lambda: multi(np.add(NEGATIVE, 1), "geometric")),
    (lambda: multi(D, metric="cosine"), "for a table use kind='observations'",
     lambda: [multi(D), multi(D, metric="cosine", kind="observations")]),
    (lambda: multi(X, "versatile"), "power=2", lambda: multi(X, "versatile", power=2)),
    (lambda: multi(D, "ward"), "name the one that you want", lambda: multi(D, "ward.D2")),
    (lambda: multi(X, "ward.D2", metric="manhattan"), "metric='euclidean', or method='average'",
     lambda: [multi(X, "ward.D2", metric="euclidean"), multi(X, "average", metric="manhattan")]),
    (lambda: multi(D, "centroid"), "'centroid.D2' on plain distances, or mark squared ones",
     lambda: [multi(D, "centroid.D2"), multi(md.as_dist(D**2, method="sqeuclidean"), "centroid")]),
    (lambda: md.hclust(LINE), 'hclust_multi gives the one tree that does not, and tiebreak="data"',
     lambda: [multi(LINE), md.hclust(LINE, tiebreak="data")]),
    (lambda: md.hclust(RING, tiebreak="data"), "give each item a label of its own",
     lambda: md.hclust(md.as_dist(np.asarray(RING), labels=list("abcd")), tiebreak="data")),
    (lambda: multi(CHAIN), 'hclust with tiebreak="data"',
     lambda: md.hclust(CHAIN, tiebreak="data")),
    (lambda: md.cutree(multi(LINE), k=3), "use k=2 or k=4, or ties='fewer' or ties='more'",
     lambda: [md.cutree(multi(LINE), k=2), md.cutree(multi(LINE), k=4),
              md.cutree(md.hclust(LINE, tiebreak="data"), k=3)]),
    (lambda: TREE.subset([True, False, True, True]), "pass tree.labels[mask]",
     lambda: TREE.subset(TREE.labels[[True, False, True, True]])),
    (lambda: multi(X.rename({"a": "a\0"})).to_r(), "remove its invalid character", TREE.to_r),
    (lambda: md.stability(md.from_scipy(LINKAGE), PLAIN, 2), "give from_scipy the method",
     lambda: md.stability(md.from_scipy(LINKAGE, method="complete"), PLAIN, 2)),
    (lambda: md.stability(md.from_scipy(LINKAGE, method="complete"), X.to_numpy(), 2),
     "pass the Dist, not the table",
     lambda: md.stability(md.from_scipy(LINKAGE, method="complete"), PLAIN, 2)),
    (lambda: md.addresses(TREE, [5], previous=NAMES), "the heights 3, and names last only",
     lambda: [md.addresses(TREE, [3], previous=NAMES), md.addresses(TREE, [5])]),
    (lambda: md.addresses(TREE, [3], previous=NAMES.reset_index()), "the labels as its index",
     lambda: md.addresses(TREE, [3], previous=NAMES.reset_index().set_index("index"))),
    (lambda: md.compare_trees(TREE, multi(X[:3])), "take the subset of each that they share",
     lambda: md.compare_trees(TREE.subset(list("abc")), multi(X[:3]))),
    (lambda: md.silhouette(pd.Series([1, 1, 2, None], X.index), X), "give it one, or drop it",
     lambda: [md.silhouette(pd.Series([1, 1, 2, 2], X.index), X),
              md.silhouette(pd.Series([1, 1, 2], X.index[:3]), X[:3])]),
    (lambda: md.support(TREE, X, multiscale=True), "use multiscale=False",
     lambda: md.support(TREE, X, multiscale=False)),
]
# fmt: on


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("call", "advice", "follow"), ADVICE, ids=[row[1] for row in ADVICE])
def test_advice_can_be_followed(call, advice, follow):
    with pytest.raises((ValueError, md.MultidendroWarning), match=re.escape(advice)):
        call()
    follow()


def saved(text, path):
    path.write_text(text)
    return path


WARD = partial(MultiClustering, linkage="ward.D2", metric="manhattan")
CALLERS = {
    "read_table": lambda path: md.read_table(io.StringIO(DOUBTFUL)),
    "read_dist": lambda path: md.read_dist(io.StringIO(LIKE.to_csv())),
    "addresses": lambda path: md.addresses(multi(X / 9), 3, previous=saved(NAMES.to_csv(), path)),
    "dist": lambda path: md.dist(ZERO, "chord"),
    "pipe": lambda path: X.assign(w=1).pipe(md.scale),
    "fit": lambda path: WARD().fit(X),
    "fit_predict": lambda path: WARD().fit_predict(X),
    "last step": lambda path: make_pipeline("passthrough", WARD()).fit_predict(X),
    "first step": lambda path: make_pipeline(FunctionTransformer(md.scale), None).fit(
        X.assign(w=1)
    ),
}


@pytest.mark.parametrize("call", CALLERS.values(), ids=CALLERS)
def test_a_warning_points_at_the_callers_line(call, tmp_path):
    with pytest.warns(md.MultidendroWarning) as caught:
        call(tmp_path / "t.csv")
    assert {(x.filename, x.lineno) for x in caught} == {(__file__, call.__code__.co_firstlineno)}
