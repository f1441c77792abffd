import numpy as np
import pandas as pd
import pytest
from sklearn.metrics.pairwise import haversine_distances

import multidendro as md
from support import assert_same_bits, assert_same_nodes, nodes_of, shuffled, tuned

RNG = np.random.default_rng(0)


def test_kilometres_from_degrees():
    places = np.c_[RNG.uniform(-90, 90, 40), RNG.uniform(-180, 360, 40)]
    expected = 6371.0088 * haversine_distances(np.radians(places))
    np.testing.assert_allclose(md.dist(places, "haversine").to_frame(), expected, 1e-12)
    for names in ["lon", "lat"], ["decimalLongitude", "decimalLatitude"], ["X", "Y"]:
        turned = pd.DataFrame(places[:, ::-1], columns=names)
        assert md.dist(turned, "haversine")[:].tolist() == md.dist(places, "haversine")[:].tolist()
    for same in [[10, 180], [10, -180]], [[90, 3], [90, 70]], [[0, -90], [0, 270]]:
        assert md.dist(same, "haversine")[0] == 0
    assert md.dist([[1, 2], [1, 3]], "ha")[0] == 0.5


def test_what_is_no_place():
    for cells, said in [
        ([[95, 0], [0, 0]], "row 0 has 95"),
        ([[0, 0], [0, np.nan]], "row 1 has nan"),
        ([[1, 2, 3]] * 2, "two columns"),
    ]:
        with pytest.raises(ValueError, match=said):
            md.dist(cells, "haversine")


@pytest.mark.parametrize("method", ["single", "complete", "average"])
def test_the_index_works_across_the_date_line(method):
    places = pd.DataFrame(
        {"lat": RNG.uniform(-1, 1, 600), "lon": (RNG.uniform(-1, 1, 600) + 360) % 360 - 180}
    )
    places = places.rename("p{}".format)
    with tuned(free_bytes=0, least_indexed=0, most_opened=2, pairs_an_item=2):
        tree = md.hclust_multi(places, method, metric="haversine", until=30)
        with tuned(most_opened=0):
            assert_same_bits(
                tree, md.hclust_multi(shuffled(places), method, metric="haversine", until=30)
            )
    assert_same_nodes(
        nodes_of(tree), nodes_of(md.hclust_multi(md.dist(places, "haversine"), method, until=30))
    )
    assert (np.sign(places["lon"]).groupby(tree.cutree()).nunique() == 2).any()
