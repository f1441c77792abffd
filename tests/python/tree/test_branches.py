"""`cutree(min_size=...)`: branches, each at its own height."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import adjusted_rand_score

import multidendro as md
from multidendro._tree.cut import UNASSIGNED
from support import no_warnings

PLANTED = json.loads((Path(__file__).parents[1] / "r_answers" / "branches.json").read_text())
pytestmark = pytest.mark.filterwarnings("ignore::multidendro.MultidendroWarning")


def branches(points, min_size, method="single", **options):
    tree = md.hclust_multi(pd.Series(points, dtype=float), method, **options)
    with no_warnings():
        return tree.cutree(min_size=min_size).tolist()


def by_the_rule(tree, min_size):
    """The manual's paragraph, node by node, for a whole tree of distances."""
    n = len(tree.labels)
    members, heights, born = [{x} for x in range(n)], [-np.inf] * n, [np.inf] * n
    families = list(tree._record.nodes.families())
    for family, height in zip(families, tree.height, strict=True):
        members.append(set().union(*(members[x] for x in family)))
        heights.append(max(height, *(heights[x] for x in family)))
        own = heights[-1] if len(members[-1]) >= min_size else np.inf
        born.append(min(own, *(born[x] for x in family)))
    nodes = list(zip(families, heights[n:], strict=True))
    meetings = [h for family, h in nodes if sum(born[x] < np.inf for x in family) > 1]
    top = max(meetings or heights)
    foot = np.quantile([h for family, h in nodes for _ in family[1:] if h <= top], 0.05)
    found, waiting = set(), [len(members) - 1]

    def is_whole(cluster):
        if cluster < n:
            return True
        family, height = nodes[cluster - n]
        is_fork = sum(height - born[x] >= (top - foot) / 8 for x in family) > 1
        return not is_fork and height <= foot + 0.99 * (top - foot) and all(map(is_whole, family))

    while waiting:
        if not is_whole(cluster := waiting.pop()):
            waiting += families[cluster - n]
        elif len(members[cluster]) >= min_size:
            found.add(frozenset(members[cluster]))
    return found


@pytest.mark.parametrize("method", ["single", "average", "complete", "ward.D2", "centroid"])
@pytest.mark.parametrize("min_size", [2, 5, 12])
def test_the_rule_on_ties_and_reversals_in_any_row_order(method, min_size):
    table = pd.DataFrame(np.random.default_rng(min_size).integers(0, 25, (120, 2)))
    tree = md.hclust_multi(table, method)
    groups = tree.cutree(min_size=min_size, numbering="canonical")
    found = {frozenset(x.index) for number, x in groups.groupby(groups) if number}
    assert len(found) > 1
    assert found == by_the_rule(tree, min_size)
    sizes = groups[groups > 0].value_counts().sort_index()
    assert sizes.is_monotonic_decreasing
    assert sizes.index.tolist() == list(range(1, len(found) + 1))
    other = md.hclust_multi(table.sample(frac=1, random_state=0), method)
    assert md.cutree(other, min_size=min_size, numbering="canonical").sort_index().equals(groups)


@pytest.mark.parametrize("method", ["average", "complete", "ward.D2"])
def test_level_with_r_on_planted_points(method):
    ours, theirs = [], []
    for case in PLANTED:
        groups = md.hclust_multi(case["points"], method).cutree(min_size=15)
        ours.append(adjusted_rand_score(case["classes"], groups))
        theirs.append(adjusted_rand_score(case["classes"], case["found"][method]))
    assert np.mean(ours) >= np.mean(theirs) - 0.01 > 0.5


def test_branches_that_no_single_height_gives():
    points = [0, 1, 2, 12, 13, 14, 50, 65, 80]
    assert branches(points, 3) == [1, 1, 1, 2, 2, 2, 3, 3, 3]


def test_a_shallow_fork_does_not_split():
    assert branches([0, 1, 3, 4, 50, 51], 2) == [1, 1, 1, 1, 2, 2]


def test_an_outlier_changes_no_branch():
    assert branches([1e9, 0, 1, 2, 12, 13, 14], 3) == [0, 1, 1, 1, 2, 2, 2]


def test_small_children_of_a_wide_fork_are_in_no_branch():
    assert branches([0, 1, 11, 21, 22, 32, 33], 2) == [1, 1, 0, 2, 2, 3, 3]


def test_flat_and_small_trees():
    assert branches([5, 5, 5], 2) == [1, 1, 1]
    assert branches([0, 1, 5], 4) == [0, 0, 0]


def test_parts():
    points = [0, 1, 2, 7, 8, 9, 50, 51, 52, 99]
    assert branches(points, 3, until=6) == [1, 1, 1, 2, 2, 2, 3, 3, 3, 0]
    assert branches(points, 3, until=1) == [1, 1, 1, 2, 2, 2, 3, 3, 3, 0]
    assert branches(points, 3, until=40) == [1, 1, 1, 1, 1, 1, 2, 2, 2, 0]
    assert branches(points, 3, until=0) == [0] * 10


@pytest.mark.parametrize("until", [None, 8])
def test_similarities_mirror_distances(until):
    apart = md.dist(np.random.default_rng(0).integers(0, 16, (80, 2)), "manhattan").to_frame()
    tree = md.hclust_multi(apart, "complete", kind="distance", until=until)
    mirror = md.hclust_multi(
        1 - apart / 32, "complete", kind="similarity", until=until and 1 - until / 32
    )
    assert tree.cutree(min_size=3).max() > 1
    assert mirror.cutree(min_size=3).equals(tree.cutree(min_size=3))


def test_only_branches_are_marked():
    tree = md.hclust_multi([[0], [1], [5], [7]])
    assert tree.cutree(min_size=2).attrs == {UNASSIGNED: 0}
    assert tree.cutree(2).attrs == {}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"min_size": 1}, "at least 2"),
        ({"min_size": [2, 3]}, "must be a number"),
        ({"min_size": 2, "k": 2}, "leave out k, h and bound"),
        ({"min_size": 2, "h": 2}, "leave out k, h and bound"),
        ({"min_size": 2, "bound": "interval"}, "leave out k, h and bound"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(ValueError, match=message):
        md.hclust_multi([[0], [1], [5]]).cutree(**options)
