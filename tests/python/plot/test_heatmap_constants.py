import numpy as np
import pandas as pd
import pytest

import multidendro as md
from support import nodes_of

GENES = pd.DataFrame(np.random.default_rng(0).normal(size=(40, 6))).add_prefix("g", axis=0)
FLAT = pd.DataFrame([[3.0] * 6, [0, np.nan, 0, 0, 0, 0]], ["flat", "zero"])


@pytest.mark.parametrize("options", [{}, {"tiebreak": "data"}, {"metric": "correlation"}], ids=str)
@pytest.mark.parametrize("scale", ["row", "column"])
def test_constants_do_not_shape_the_trees(scale, options, tmp_path):
    def trees(table):
        drawn = md.heatmap(table if scale == "row" else table.T, scale=scale, **options)
        return drawn[2:] if scale == "row" else drawn[:1:-1]

    with pytest.warns(md.DataWarning, match=f"drawn last: {scale} 'flat', 'zero'"):
        tree, across = trees(pd.concat([FLAT, GENES]))
    expected, expected_across = trees(GENES)
    assert nodes_of(tree).items() >= nodes_of(expected).items()
    assert across.equals(expected_across)
    assert tree.labels[tree.order].tolist() == [*expected.labels[expected.order], "flat", "zero"]
    assert tree.is_binary == ("tiebreak" in options)
    assert tree.height[-1] == expected.height.max()
    tree.save(tmp_path / "tree.json")
    assert md.load(tmp_path / "tree.json").equals(tree)


@pytest.mark.filterwarnings("ignore:all the distances are equal")
@pytest.mark.parametrize("others", [0, 1, 3])
def test_few_other_rows_and_members(others):
    table = pd.concat([FLAT, GENES[:others]])
    with pytest.warns(md.DataWarning, match="constant"):
        tree = md.heatmap(table, scale="row", members=range(1, others + 3)).row_tree
    assert tree.labels[tree.order][-2:].tolist() == ["flat", "zero"]
