"""Trees in parts, from `until` and from an infinite fill."""

import json
import pickle

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from scipy.cluster import hierarchy

import multidendro as md
from multidendro._base.errors import message_of
from multidendro._cli.arguments import as_flag
from multidendro.sklearn import MultiClustering
from support import SAVED, no_warnings, nodes_of, points, ratings, shuffled

POINTS = points(0, 2, 4, 20, 21, 50, labels="abcdef")
TREE = md.hclust_multi(POINTS, "average", until=5)
TABLE = ratings(40, 4, 6)
PAIRS = pd.DataFrame([("a", "b", 1.0), ("b", "c", 1.0), ("d", "e", 2.0)])
NEAR = md.Dist.from_pairs(PAIRS, fill=np.inf, labels=list("abcdef"))
OPEN = md.hclust_multi(NEAR)
BARE = md.hclust_multi(POINTS, until=0.5)


def by_data(data, method, **options):
    return md.hclust(data, method, tiebreak="data", **options)


def drawn(tree):
    return "".join(tree.labels[tree.order])


def some_pairs(fill, sign=1, n=30):
    rng = np.random.default_rng(0)
    i, j = np.triu_indices(n, 1)
    kept = (i // 6 == j // 6) & (rng.random(len(i)) < 0.6)
    frame = pd.DataFrame({"i": i[kept], "j": j[kept], "d": sign * rng.integers(1, 5, kept.sum())})
    kind = "distance" if sign > 0 else "similarity"
    return md.Dist.from_pairs(frame, kind=kind, fill=sign * fill, labels=range(n))


def test_it_shows_only_what_was_made():
    assert (TREE.until, md.hclust_multi(POINTS).until) == (5, None)
    assert (TREE.merge, TREE.height.tolist()) == (((-4, -5), (-1, -2, -3)), [1, 2])
    assert (TREE.possible_k, TREE.is_binary, len(TREE.reversals)) == ([3, 5, 6], False, 0)
    assert TREE.cutree().tolist() == [1, 1, 1, 2, 2, 3]
    assert "5 (3 parts, not joined)" in repr(TREE)
    assert TREE.to_text().endswith("3 parts, not joined by 5")
    assert by_data(POINTS, "average", until=5).is_binary
    assert (BARE.merge, BARE.cutree().tolist(), BARE.possible_k) == ((), [1, 2, 3, 4, 5, 6], [6])
    assert "6 parts" in BARE.summary()


@pytest.mark.parametrize("cluster", [md.hclust_multi, md.hclust, by_data])
@pytest.mark.parametrize("dtype", [np.float64, np.float32, np.float16])
@pytest.mark.parametrize("kind", ["distance", "similarity"])
def test_it_stops_where_a_cut_would(cluster, dtype, kind):
    values = np.random.default_rng(0).integers(1, 60, 190) * dtype(0.01)
    given = md.as_dist(values.astype(dtype), kind=kind)
    with no_warnings():
        whole = cluster(given, "single")
        for h in np.unique(whole.height.round(2)):
            assert cluster(given, "single", until=h).cutree().equals(whole.cutree(h=h))


@pytest.mark.parametrize(
    "call",
    [
        lambda: TREE.cutree(h=5.1),
        lambda: TREE.cutree(2, ties="more"),
        lambda: TREE.cutree([3, 2], ties="fewer"),
        lambda: TREE.cophenetic(),
        lambda: TREE.plot(h=6),
        lambda: TREE.explore(h=6),
        lambda: md.heatmap(md.dist(POINTS), row_tree=TREE, row_k=2),
        lambda: md.addresses(TREE, [6, 1]),
        lambda: md.measures(TREE, POINTS),
        lambda: md.compare_cuts(TREE, POINTS, 2),
        lambda: md.compare_trees(md.hclust_multi(POINTS), TREE),
        lambda: md.stability(TREE, POINTS, 2),
        lambda: MultiClustering(linkage="average", until=5).fit(POINTS.to_frame()),
    ],
)
def test_what_lies_beyond_is_refused(call):
    with pytest.raises(ValueError, match=r"until=5\.0 left the tree in 3 parts"):
        call()


@pytest.mark.parametrize("until", [np.nan, "5", True])
def test_until_is_a_number(until):
    with pytest.raises(ValueError, match="until must be a number"):
        md.hclust(POINTS, until=until)


def test_a_tree_that_completed_has_no_limits(tmp_path):
    tree, whole = md.hclust_multi(POINTS, until=60), md.hclust_multi(POINTS)
    assert tree.cutree().max() == tree.cutree(h=99).max() == 1
    assert md.measures(tree, POINTS).equals(md.measures(whole, POINTS))
    tree.save(tmp_path / "tree.json")
    assert json.loads((tmp_path / "tree.json").read_text())["version"] == 1
    assert md.load(tmp_path / "tree.json").until == 60


def test_exports():
    assert TREE.to_newick() == "(a:1,b:1,c:1);\n(d:0.5,e:0.5);\nf;"
    linkage = TREE.to_scipy()
    assert hierarchy.is_valid_linkage(linkage)
    assert linkage[:, 2].tolist() == [1, 2, 2, np.inf, np.inf]
    groups = hierarchy.fcluster(linkage, 1e300, "distance")
    assert pd.factorize(groups)[0].tolist() == [0, 0, 0, 1, 1, 2]
    assert "height = c(1, 2, 2, Inf, Inf)" in TREE.to_r()


def test_parts_are_ordered_and_taken():
    assert drawn(TREE.reorder("canonical")) == "abcdef"
    assert drawn(TREE.reorder(-POINTS)) == "fedcba"
    assert drawn(TREE.reorder("optimal", data=POINTS)) in ("abcdef", "fedcba")
    some = TREE.reorder(-POINTS).subset(list("abdf"))
    assert (drawn(some), some.until, some.cutree().tolist()) == ("fdba", 5, [1, 1, 2, 3])
    assert TREE.subtree(1).to_newick() == "(d:0.5,e:0.5);"
    assert TREE.equals(md.hclust_multi(shuffled(POINTS), "average", until=5))
    assert not TREE.equals(md.hclust_multi(POINTS, "average"))
    assert not OPEN.equals(
        md.hclust_multi(md.Dist.from_pairs(PAIRS, fill=9, labels=[*"abcdef"]), until=5)
    )


def test_analyses_agree_with_those_of_the_whole_tree():
    tree, whole = md.hclust_multi(TABLE, "average", until=3), md.hclust_multi(TABLE, "average")
    k = tree.possible_k[0]
    assert k > 2
    assert md.addresses(tree, [3, 1]).equals(md.addresses(whole, [3, 1]))
    cuts = md.compare_cuts(tree, TABLE)
    expected = md.compare_cuts(whole, TABLE, cuts.index)
    expected.loc[k, "gap"] = np.nan
    pd.testing.assert_frame_equal(cuts, expected)
    for resample in ("order", "rows"):
        for own, other in [({}, {"h": 3}), ({"k": k}, {"k": k})]:
            found = md.stability(tree, TABLE, **own, resample=resample, repeats=5)
            expected = md.stability(whole, TABLE, **other, resample=resample, repeats=5)
            assert found.items.equals(expected.items)
    found, expected = (md.support(x, TABLE, repeats=8, multiscale=False) for x in (tree, whole))
    assert found.equals(expected.iloc[: len(tree.height)])


@pytest.mark.parametrize("tree", [TREE.reorder(-POINTS), OPEN, BARE, OPEN.subtree(1)])
def test_it_is_stored_in_a_version_that_release_2_refuses(tree, tmp_path):
    tree.save(tmp_path / "tree.json")
    record = json.loads((tmp_path / "tree.json").read_text(), parse_constant=pytest.fail)
    assert record["version"] == tree.__getstate__()["version"] == 2
    for found in (md.load(tmp_path / "tree.json"), pickle.loads(pickle.dumps(tree))):
        assert (found.until, drawn(found)) == (tree.until, drawn(tree))
        assert found.intervals.equals(tree.intervals)


def test_what_format_version_2_stored_still_opens():
    """Never make these files anew: they stand for what users have saved."""
    tree, stopped = pickle.loads((SAVED / "version-2.pickle").read_bytes())
    for found in (tree, md.load(SAVED / "version-2.json")):
        assert (found.until, found.upper.tolist(), drawn(found)) == (np.inf, [np.inf, 2], "abcdef")
        assert found.cutree().tolist() == [1, 1, 1, 2, 2, 3]
    assert (stopped.until, stopped.merge, stopped.possible_k) == (3, ((-1, -2, -3),), [3, 5])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"roots": [6, 7, 7]}, "exactly one parent"),
        ({"roots": []}, "no root"),
        ({"until": None}, "no until"),
        ({"height": [None, 2]}, "finite numbers"),
    ],
)
def test_inconsistent_files(change, message, tmp_path):
    record = json.loads((SAVED / "version-2.json").read_text())
    (tmp_path / "tree.json").write_text(json.dumps(record | change))
    with pytest.raises(ValueError, match=message):
        md.load(tmp_path / "tree.json")


def lines(ax, name):
    return np.concatenate([x.get_segments() for x in ax.collections if x.get_gid() == name])


def test_pictures_leave_the_parts_apart():
    pictures = {
        TREE.plot(h=5): 1,
        md.heatmap(md.dist(POINTS), row_tree=TREE).axes["row_tree"]: 0,
        md.tanglegram(TREE, md.hclust_multi(POINTS)).axes["a"]: 0,
    }
    for ax, axis in pictures.items():
        assert lines(ax, "bars")[:, 0, axis].tolist() == [1, 2]
        assert (lines(ax, "stems")[:, 1, axis] == 5).sum() == 3
        assert "cut" not in [x.get_gid() for x in ax.collections]
    for ax in (*pictures, TREE.plot(orientation="circular")):
        assert "3 parts, not joined by 5" in [x.get_text() for x in ax.figure.findobj(plt.Text)]
    assert len(lines(BARE.plot(hang=0.1, height_scale="log"), "stems")) == 6
    plt.close("all")


def test_an_infinite_interval():
    assert "on [1, inf]" in OPEN.summary()
    assert "[1, inf]" in OPEN.to_text()
    ax = OPEN.plot()
    (band,) = (x.get_paths()[0].vertices for x in ax.collections if x.get_gid() == "bands")
    assert 2 < band[:, 1].max() < ax.get_ylim()[1] < 3
    assert md.heatmap(NEAR).axes["colorbar"].get_ylim() == (0, 2)
    for call in (lambda: OPEN.plot(fusion="upper"), lambda: OPEN.subtree(1).cophenetic("upper")):
        with pytest.raises(ValueError, match="node 1 is infinite"):
            call()
    plt.close("all")


def test_the_estimator():
    def fitted(*given, **options):
        return MultiClustering(*given, linkage="average", until=5, **options).fit(POINTS.to_frame())

    model = fitted(None)
    assert (model.labels_.tolist(), model.distances_.tolist()) == ([0, 0, 0, 1, 1, 2], [1, 2, 2])
    assert model.children_.shape == (3, 2)
    assert fitted(5).n_clusters_ == fitted(None, distance_threshold=2).n_clusters_ == 5
    assert fitted(None, distance_threshold=5).n_clusters_ == 3


@pytest.mark.parametrize("method", ["single", "complete"])
@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("cluster", "options"),
    [
        (md.hclust_multi, {}),
        (md.hclust_multi, {"atol": 40}),
        (md.hclust_multi, {"rtol": 30}),
        (md.hclust_multi, {"digits": 1}),
        (md.hclust, {}),
    ],
)
def test_an_infinite_fill_acts_as_a_very_far_one(method, sign, cluster, options):
    with no_warnings():
        tree = cluster(some_pairs(np.inf, sign), method, **options)
        square = some_pairs(1e6, sign).to_frame()
        far = cluster(square, method, kind=tree.kind, until=sign * 1e3, **options)
        assert tree.cutree(h=sign * 1e9).equals(far.cutree())
        short = cluster(some_pairs(np.inf, sign), method, until=sign * 2, **options)
        assert short.cutree().equals(far.cutree(h=sign * 2))
    assert (tree.until, short.until) == (sign * np.inf, sign * 2)
    assert nodes_of(tree) == {
        leaves: tuple(sign * np.inf if abs(x) == 1e6 else x for x in values)
        for leaves, values in nodes_of(far).items()
    }


def test_an_infinite_fill_in_analyses():
    tree = by_data(near := some_pairs(np.inf), "single")
    assert md.stability(tree, near, repeats=3).ari == 1
    assert md.stability(tree, near, tree.possible_k[0], resample="rows", repeats=5).ari > 0.5
    with pytest.raises(ValueError, match=r"no listed pairs join .*until=inf.*finite fill"):
        tree.cutree(2)
    with pytest.raises(ValueError, match=r"fill=inf is for single and complete.*finite fill"):
        md.hclust_multi(near, "average")


def test_joining_at_the_fill_is_no_chain():
    pairs = pd.DataFrame([(0, 1, 0.1), (2, 3, 0.95)])
    listed = md.Dist.from_pairs(pairs, fill=1, labels=range(30))
    assert md.hclust_multi(listed, "average", atol=0.1).intervals["n_children"].tolist() == [2, 29]
    chain = pd.DataFrame([(at, at + 1, 0.1) for at in range(29)])
    with pytest.warns(md.ChainWarning):
        md.hclust_multi(md.Dist.from_pairs(chain, fill=1))


@pytest.mark.parametrize("cluster", [md.hclust_multi, by_data])
def test_only_equal_distances_are_called_so(cluster):
    def listed(value):
        return md.Dist.from_pairs(pd.DataFrame([("1", "2", value)]), fill=1, labels=[*"123456"])

    cluster(listed(0.5), "average")
    with pytest.warns(md.DataWarning, match="all the distances are equal"):
        cluster(listed(1.0), "average")


def test_a_long_list_is_never_filled():
    n = 100_000
    pairs = pd.DataFrame({"i": np.arange(0, n, 2), "j": np.arange(1, n, 2), "d": -0.5})
    with pytest.warns(md.DataWarning, match="negative, down to -0.5 between 0 and 1"):
        tree = md.hclust_multi(md.Dist.from_pairs(pairs, fill=1), "average", until=0.3)
    assert np.array_equal(tree.cutree(), np.arange(n) // 2 + 1)


def test_a_refusal_names_until(monkeypatch):
    monkeypatch.setenv("MULTIDENDRO_MEMORY_LIMIT", "4000")
    with pytest.raises(MemoryError) as caught:
        md.hclust(TABLE)
    assert "give --until" in message_of(caught.value).spelled(as_flag)
