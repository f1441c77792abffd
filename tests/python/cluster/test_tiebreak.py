import itertools

import numpy as np
import pandas as pd
import pytest

import multidendro as md
from support import (
    METHODS,
    assert_same_bits,
    each,
    no_warnings,
    nodes_of,
    points,
    ratings,
    shuffled,
)


def labelled(rows):
    table = pd.DataFrame(list(rows))
    return table.set_axis([f"r{i}" for i in range(len(table))])


def grid(*sides):
    return labelled(itertools.product(*map(range, sides)))


def by_data(data, method="complete", **options):
    return md.hclust(data, method, tiebreak="data", **options)


TABLES = {
    "ratings": ratings(70),
    "square": grid(6, 6),
    "cube": grid(2, 2, 2, 2),
    "line": grid(25),
    "doubled-grid": labelled(grid(4, 3).to_numpy().repeat(2, axis=0)),
    "identical": labelled([[1]] * 7),
    "simplex": labelled(np.eye(6, 7)),
}


@pytest.mark.filterwarnings("ignore:all the distances are equal")
@each("options", METHODS)
@pytest.mark.parametrize("name", TABLES)
def test_row_order_changes_nothing(name, options):
    table = TABLES[name]
    tree = by_data(table, **options)
    assert tree.possible_k == list(range(1, len(table) + 1))
    for seed in (1, 2):
        other = by_data(shuffled(table, seed), **options)
        assert_same_bits(tree, other)
        assert tree.labels[tree.order].equals(other.labels[other.order])
        cuts = (x.cutree(tree.possible_k, numbering="canonical") for x in (tree, other))
        assert next(cuts).equals(next(cuts).loc[table.index])


@pytest.mark.parametrize("method", ["single", "complete", "average", "ward.D2", "centroid"])
@pytest.mark.parametrize(
    "table", [grid(2, 2), grid(5), ratings(5, 2, 2), ratings(5, 2, 4, 3)], ids=len
)
def test_it_is_the_tree_of_r_on_some_order(table, method):
    sizes = pd.Series(np.arange(len(table)) % 2 + 1, table.index)
    with no_warnings():
        trees = [
            nodes_of(md.hclust(table.loc[list(order)], method, members=sizes))
            for order in itertools.permutations(table.index)
        ]
    assert nodes_of(by_data(table, method, members=sizes)) in trees


def test_without_ties_it_is_the_tree_of_r():
    rows = np.random.default_rng(0).random((300, 3))
    assert by_data(rows, "average").merge == md.hclust(rows, "average").merge


def test_labels_decide_nothing_that_the_data_can():
    table = ratings(200, 6).drop_duplicates()
    renamed = table.set_axis(shuffled(table).index)
    assert by_data(table).merge == by_data(renamed).merge == by_data(table.to_numpy()).merge


@pytest.mark.parametrize("name", ["square", "cube", "doubled-grid"])
def test_labels_only_pick_among_mirror_images(name):
    table = TABLES[name]
    trees = [by_data(table.set_axis(shuffled(table, x).index), "average") for x in range(6)]
    assert len({tree.intervals.to_numpy().tobytes() for tree in trees}) == 1


def test_distant_differences_are_passed_along():
    """On a path with one branch, items differ only in who their neighbours' neighbours are."""
    matrix = 2.0 - 2 * np.eye(12)
    for i, j in [*itertools.pairwise(range(11)), (3, 11)]:
        matrix[i, j] = matrix[j, i] = 1
    order = np.random.default_rng(0).permutation(12)
    one, other = by_data(matrix), by_data(matrix[np.ix_(order, order)])
    assert one.order.tolist() == order[other.order].tolist()


def test_members_and_similarities():
    table = grid(5, 5)
    sizes = pd.Series(np.arange(25) % 3 + 1, table.index)
    assert_same_bits(*(by_data(x, "ward.D2", members=sizes) for x in (table, shuffled(table))))
    similar = [md.as_dist(9 - md.dist(x), kind="similarity") for x in (table, shuffled(table))]
    assert_same_bits(*map(by_data, similar))


def test_threads_vector_widths_and_sources_change_nothing(many_cores, vector_widths):
    table = ratings(900, 40)
    expected = by_data(md.dist(table), threads=1)
    for _ in vector_widths():
        assert_same_bits(by_data(table, threads=4), expected)


@pytest.mark.filterwarnings("ignore:all the distances are equal")
@pytest.mark.parametrize("name", ["square", "simplex", "doubled-grid"])
def test_position_deciding_is_warned_of(name):
    table = TABLES[name]
    for data in (table.to_numpy(), table.set_axis(["x"] * len(table))):
        with pytest.warns(md.TieWarning, match="only their position.*label"):
            by_data(data)


def test_position_among_duplicates_or_without_ties_is_not():
    rows = np.array([0, 0, 0, 1, 2, 2, 7])[:, None]
    assert by_data(rows).cutree(2).tolist() == [1] * 6 + [2]
    assert by_data(md.as_dist(9 - md.dist(rows), kind="similarity")).height[0] == 9
    assert by_data([[0], [1]]).merge == ((-1, -2),)
    assert by_data([[0]]).merge == ()


def test_errors_name_the_callers_rows():
    with pytest.raises(ValueError, match="rows 'b' and 'c' share no column"):
        by_data(pd.DataFrame([[1, 2], [1, np.nan], [np.nan, 2]], list("abc")))
    with pytest.raises(ValueError, match=r"between '[bd]' and '[bd]' is negative"):
        by_data(md.as_dist([5, 6, 7, 8, -1, 9], list("abcd")), "ward.D")
    with pytest.raises(ValueError, match="unknown tiebreak"):
        md.hclust([1], tiebreak=None)
    with pytest.raises(ValueError, match="digits says which ties to merge"):
        md.compare_methods(grid(3), tiebreak="data", digits=2)


def test_it_is_saved(tmp_path):
    by_data(grid(4)).save(tmp_path / "tree.json")
    assert "broken by the data" in repr(md.load(tmp_path / "tree.json"))


def test_other_functions_take_it():
    table = ratings(40)
    tree = by_data(table, "average")
    compared = md.compare_methods(table, ["average"], tiebreak="data")
    assert compared.iloc[0].equals(md.measures(tree, table))
    assert md.heatmap(table, "average", tiebreak="data", col_tree=False).row_tree.equals(tree)
    with pytest.raises(ValueError, match='tiebreak="data"'):
        md.hclust_multi(points(0, 2, 4, 7)).cutree(3)
