import numpy as np
import pandas as pd
import pytest

import multidendro as md
from support import points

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
