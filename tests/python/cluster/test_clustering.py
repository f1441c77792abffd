"""Small inputs that trip other tools, and what the options mean."""

import itertools
import warnings

import numpy as np
import pandas as pd
import pytest

import multidendro as md
from support import METHODS, assert_same_bits, each, nodes_of, points, ratings, shuffled


def test_the_papers_figure():
    tree = md.hclust_multi(points(0, 2, 4, 7), "average")
    assert tree.merge == ((-1, -2, -3), (-4, 1))
    assert tree.intervals.to_dict("list") == {
        "step": [1, 2],
        "lower": [2, 5],
        "upper": [4, 5],
        "natural": [8 / 3, 5],
        "n_children": [3, 2],
        "size": [3, 4],
    }


@pytest.mark.parametrize("order", list(itertools.permutations([0, 2, 4, 7])))
def test_complete_in_any_order(order):
    tree = md.hclust_multi(points(*order, labels=order))
    assert nodes_of(tree) == {frozenset({0, 2, 4}): (1, 2, 4, 4), frozenset(order): (2, 7, 7, 7)}


def test_all_equally_far():
    with pytest.warns(md.DataWarning, match="equal"):
        tree = md.hclust_multi([0.7] * 10, "average")
    assert nodes_of(tree) == {frozenset(range(5)): (1, 0.7, 0.7, 0.7)}


def test_rounding_does_not_break_a_tie_unless_asked():
    assert len(md.hclust_multi(points(0.1, 0.2, 0.3)).merge) == 1
    assert len(md.hclust_multi(points(0.1, 0.2, 0.3), rtol=0).merge) == 2


def test_the_window_does_not_chain():
    tree = md.hclust_multi(points(0, 1, 2.04, 3.12, 4.24), "single", atol=0.05)
    assert tree.merge == ((-1, -2, -3), (-4, -5, 1))
    assert tree.height == pytest.approx([1, 1.08])


def test_exact_ties_of_roots():
    # (0, 0) is as far from (0.1, 0.7) as from (0.5, 0.5), but only after taking the roots.
    rows = np.array([[0, 0], [0.1, 0.7], [-0.5, -0.5]])
    squares, roots = (np.asarray(md.dist(rows, x))[:2] for x in ("sqeuclidean", "euclidean"))
    assert squares[0] != squares[1]
    assert md.hclust_multi(rows, "ward.D2", rtol=0).is_binary == (roots[0] != roots[1])


@pytest.mark.parametrize(
    ("value", "digits", "height"),
    [
        (0.145, 2, 0.15),
        (0.14499, 2, 0.14),
        (-0.145, 2, -0.15),
        (2.5, 0, 3),
        (1, 15, 1),
        (1e300, 22, 1e300),
    ],
)
def test_digits_round_halves_away_from_zero(value, digits, height):
    tree = md.hclust_multi([value], kind="similarity", digits=digits)
    assert tree.height[0] == height


def test_ward_reverses_with_ties():
    grid = [(x, y) for x in range(5) for y in range(5) if {x, y} & {0, 4} or x == y == 2]
    tree = md.hclust_multi(grid, "ward.D2")
    assert tree.height.tolist() == [1, 0]
    assert tree.reversals[["parent", "type"]].to_numpy().tolist() == [[2, "height"]]


def test_ties_among_updated_distances():
    square = md.as_dist([1, 1.4, 9, 2, 1.2, 5]).to_frame()
    for order in itertools.permutations(range(4)):
        tree = md.hclust_multi(square.to_numpy()[np.ix_(order, order)], "average")
        assert tree.height == pytest.approx([1, 1.7, 5.0667], abs=1e-4)


@pytest.mark.parametrize(
    ("method", "root"),
    [
        ("ward.D", 7.3333),
        ("WARD.d2", 6.9282),
        ("ward", 6.9282),
        ("centroid", 36),
        ("centroid.D2", 6),
        ("upgmc", 36),
    ],
)
def test_scales_of_ward_and_centroid(method, root):
    assert md.hclust_multi(points(0, 2, 7), method).height[-1] == pytest.approx(root, abs=1e-4)


def test_warnings_about_the_method():
    given = md.dist(points(0, 2, 7))
    with pytest.warns(md.MethodWarning, match=r"centroid\.D2") as caught:
        assert md.hclust_multi(given, "centroid").height[-1] == 5.5
    assert caught[0].filename == __file__
    with pytest.warns(md.MethodWarning, match=r"R's hclust reads it as 'ward\.D'"):
        md.hclust_multi(given, "ward")
    assert md.hclust_multi(given**2, "centroid").height[-1] == 36


def test_a_negative_result_is_a_signed_root():
    with pytest.warns(md.DataWarning, match="not Euclidean"):
        tree = md.hclust_multi([1, 9, 1.1, 1, 1.1, 1.1], "centroid.D2")
    assert tree.height[-1] == pytest.approx(-np.sqrt(83 / 9 - 1.21))


def test_similarities():
    tree = md.hclust_multi([0.75, 0.5, 0.75], kind="similarity")
    assert (tree.height[0], tree.lower[0], tree.upper[0]) == (0.75, 0.5, 0.75)


@pytest.mark.parametrize(
    ("power", "kind", "same"),
    [
        (np.inf, "distance", "complete"),
        (-np.inf, "distance", "single"),
        (np.inf, "similarity", "single"),
        (1, "distance", "average"),
    ],
)
def test_limits_of_the_power_mean(power, kind, same):
    given = md.dist(ratings(30))
    assert_same_bits(
        md.hclust_multi(given, "versatile", power=power, kind=kind),
        md.hclust_multi(given, same, kind=kind),
    )


@pytest.mark.parametrize("method", ["average", "ward.D2", "centroid", "geometric"])
def test_members_stand_for_copies(method):
    members = pd.Series([1, 1, 3, 1], index=list("dcab"))
    weighted = md.hclust_multi(points(0, 2, 4.5, 9, labels="abcd"), method, members=members)
    copies = md.hclust_multi(points(0, 0, 0, 2, 4.5, 9), method)
    assert weighted.height == pytest.approx(copies.height[1:])


def test_members_of_ward_on_distances_are_rs():
    rows = points(0, 2, 4.5, 9)
    roots = [
        md.hclust_multi(x, "ward.D2", members=[3, 1, 1, 1]).height[-1]
        for x in (rows, md.dist(rows))
    ]
    assert roots == pytest.approx([10.21, 8.57], abs=0.005)


@pytest.mark.parametrize("function", [md.hclust_multi, md.hclust])
@each("method", METHODS)
def test_one_item(function, method):
    tree = function(points(3, labels="a"), **method)
    assert (tree.merge, tree.order.tolist(), tree.possible_k) == ((), [0], [1])
    assert tree.cutree(1).to_dict() == {"a": 1}
    assert tree.to_newick() == "a;"
    assert "Nodes" in tree.summary()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "avrage"}, "did you mean 'average'"),
        ({"method": None}, "unknown method"),
        ({"metric": "taxi"}, "unknown metric 'taxi'"),
        ({"kind": "dist"}, "unknown kind"),
        ({"rtol": -1}, "rtol must be.*not -1"),
        ({"atol": np.nan}, "atol must be"),
        ({"digits": 1.5}, "digits must be a whole number"),
        ({"digits": 2, "rtol": 0}, "digits cannot be combined"),
        ({"method": "energy", "alpha": 2.5}, "alpha must be.*not 2.5"),
        ({"method": "flexible", "beta": -2}, "beta must be"),
        ({"method": "versatile"}, "needs a power"),
        ({"method": "geometric", "power": 2}, "does not use power"),
        ({"beta": 0.1}, "'complete' does not use beta"),
        ({"method": "ward.D", "weighted": True}, "does not use weighted"),
        ({"weighted": "yes"}, "True or False"),
        ({"threads": 0}, "threads must be"),
        ({"progress": "yes"}, "progress must be"),
        ({"members": [1, 2]}, "one size for each of the 3"),
        ({"members": [1, 0, 2]}, "1 has 0"),
        ({"members": pd.Series([1, 2], index=[0, 1])}, "no entry for 2"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(ValueError, match=message):
        md.hclust_multi(points(0, 2, 7), **options)


@each("method", METHODS)
@pytest.mark.parametrize("exponent", [-1060, -900, -500, 500, 900, 1015])
def test_extreme_values_give_the_right_tree_or_say_why_not(method, exponent):
    given = np.asarray(md.dist(ratings(25), "sqeuclidean"))
    unit = 2.0**exponent
    for function in (md.hclust_multi, md.hclust):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", md.MultidendroWarning)
            expected = function(given, **method)
            try:
                found = function(given * unit, **method)
            except ValueError as error:
                assert ("overflows" if exponent > 0 else "underflows") in str(error)
                assert (
                    abs(exponent) > 500 and method["method"] not in ("single", "complete")
                ) or "D2" in method["method"]
                continue
        if function is md.hclust_multi or "alpha" not in method:
            assert found.merge == expected.merge
            assert found.height == pytest.approx(
                expected.height * unit ** method.get("alpha", 1), rel=1e-9, abs=0
            )


def test_hclust_says_where_a_tie_was_broken():
    with pytest.warns(md.TieWarning, match="merge 1 .height 2, joining 'a', 'b'.*hclust_multi"):
        md.hclust(points(0, 2, 4, 7, labels="abcd"))
    assert md.hclust(points(0, 1, 10, 11)).possible_k == [1, 2, 3, 4]


@pytest.mark.parametrize(
    "method", ["single", "complete", "average", "centroid", "median", "ward.D2"]
)
def test_hclust_is_silent_only_if_row_order_does_not_matter(method):
    outcomes = set()
    for seed in range(150):
        table = ratings(7, 2, 9, seed)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            tree = md.hclust(table, method)
            warned = bool(caught)
            if not warned:
                assert all(tree.equals(md.hclust(shuffled(table, i), method)) for i in range(5))
        outcomes.add(warned)
    assert outcomes == {True, False}
