import warnings

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import multidendro as md
from multidendro._cli import main
from multidendro.sklearn import MultiClustering
from support import no_warnings, points

pytestmark = pytest.mark.filterwarnings("error::multidendro.ChainWarning")


def chain(length, others):
    return points(*range(length), *(100 * 2.0 ** np.arange(others)))


def test_the_warning_gives_the_share_the_interval_and_the_ways_out():
    wanted = r'10 clusters with 53% of the items.*\[1, 9\].*tiebreak="data".*stability'
    with pytest.warns(md.ChainWarning, match=wanted) as caught:
        tree = md.hclust_multi(chain(10, 9), "average")
    assert [warning.filename for warning in caught] == [__file__]
    assert "Widest tie       : 53% of the items, on [1, 9]" in tree.summary()
    with pytest.warns(md.ChainWarning, match=r"\[1, 9\]"):
        md.hclust_multi(10 - md.dist(chain(10, 1)), kind="similarity")


@pytest.mark.parametrize(
    ("data", "options", "share"),
    [
        (chain(10, 10), {}, "50%"),
        (chain(9, 1), {}, "90%"),
        (chain(30, 1), {"method": "single"}, "97%"),
        (chain(30, 1), {"method": "versatile", "power": -np.inf}, "97%"),
        (points(*[0] * 300, 5), {}, "over 99%"),
        (points(0, 1, 5), {}, "none"),
    ],
)
def test_what_is_no_chain(data, options, share):
    assert f"Widest tie       : {share}" in md.hclust_multi(data, **options).summary()


@pytest.mark.parametrize("method", ["complete", "average"])
def test_five_items_of_a_real_survey(reference, method):
    answers = pd.read_csv(reference / "samples/bfi.csv", index_col=0).iloc[:, :5].dropna()
    with pytest.warns(md.ChainWarning, match="91% of the items"):
        md.hclust_multi(answers, method)


def sites():
    grid = 100 * np.indices((10, 30)).reshape(2, -1).T
    return pd.DataFrame(np.concatenate([grid + away for away in (0, 50_000, 130_000)]))


def widths(groups, given):
    square = given.to_frame().to_numpy()
    return [square[np.ix_(x, x)].max() for x in groups.groupby(groups).indices.values()]


@pytest.mark.parametrize("method", ["complete", "average", "ward.D2", "centroid"])
def test_chains_count_together(method):
    with pytest.warns(md.ChainWarning, match="3 chains of them hold 100%.*300 clusters with 33%"):
        md.hclust_multi(sites(), method)


def test_a_chain_within_another_counts_once():
    nested = points(*range(10), *(100 * np.arange(1, 11) + 9), *(1e4 * 2.0 ** np.arange(20)))
    assert md.hclust_multi(nested, digits=0, method="harmonic").intervals["n_children"].max() == 10


def test_a_cut_through_a_tie_and_its_ways_out():
    table = sites()
    with no_warnings():
        tree = md.hclust_multi(table)
    wanted = r'at 250 .* 3 groups .* up to 3036.*bound="interval".*tiebreak="data"'
    for cut in (lambda: tree.cutree(h=250), lambda: md.cutree(tree, h=[50, 250, 260])):
        with pytest.warns(md.ChainWarning, match=wanted) as caught:
            cut()
        assert [warning.filename for warning in caught] == [__file__]
    binary = md.hclust(table.add_prefix("p", axis=0), tiebreak="data")
    for groups in (tree.cutree(h=250, bound="interval"), binary.cutree(h=250)):
        assert max(widths(groups, md.dist(table))) <= 250
    assert [tree.cutree(h=h).max() for h in (99, 3037)] == [900, 3]


def test_every_cut_at_a_height_warns():
    line = points(0, 2, 4, 9, labels="abcd")
    tree = md.hclust_multi(line)
    for cut in (
        lambda: md.addresses(tree, 3),
        lambda: md.stability(tree, line, h=3, repeats=2),
        lambda: plt.close(tree.plot(h=3).figure),
        lambda: tree.explore(h=3),
        lambda: md.hclust_multi(line, "versatile", power=np.inf).cutree(h=3),
        lambda: MultiClustering(None, linkage="complete", distance_threshold=3).fit(
            line.to_frame()
        ),
    ):
        with pytest.warns(md.ChainWarning, match="at 3 .* 1 group wider.*up to 4"):
            cut()
    with pytest.warns(md.ChainWarning, match="similarities down to 6"):
        md.hclust_multi(10 - md.dist(line), kind="similarity").cutree(h=7)
    assert md.hclust_multi(line, "average").cutree(h=3).max() == 2
    narrow = MultiClustering(None, linkage="complete", distance_threshold=3, bound="interval")
    assert narrow.fit_predict(line.to_frame()).tolist() == [0, 1, 2, 3]
    with pytest.raises(ValueError, match="bound applies to distance_threshold"):
        MultiClustering(bound="interval").fit(line.to_frame())


def test_the_command_warns_once(tmp_path, capsys):
    warnings.simplefilter("always", md.ChainWarning)
    points(0, 2, 4, 9, labels="abcd").to_frame("x").to_csv(tmp_path / "t.csv")
    command = ["cluster", str(tmp_path / "t.csv"), "--height", "3"]
    assert main([*command, "--plot", str(tmp_path / "t.png")]) == 0
    said = capsys.readouterr().err
    assert said.count("warning") == 1
    assert "use --bound interval or --tiebreak data" in said
    for way_out in (["--bound", "interval"], ["--tiebreak", "data"]):
        assert main([*command, *way_out]) == 0
        assert "warning" not in capsys.readouterr().err


def test_a_real_series_of_molecules(reference):
    bits = np.unpackbits(np.load(reference / "fields/morgan.npz")["series"], axis=1)
    with pytest.warns(md.ChainWarning, match=r"4 groups .* up to 0\.5657"):
        md.hclust_multi(bits, metric="jaccard").cutree(h=0.4)
