"""`multidendro demo`."""

import warnings

import numpy as np
import pandas as pd

from .._base.errors import TieWarning
from .._cluster.hclust import hclust, hclust_multi
from .writing import standard_output

_SHUFFLES = 50
_ASCII = str.maketrans("─│┘└┴┐┌┬┤├┼░", "-|+++++++++:")


def teas() -> pd.DataFrame:
    """Made-up tasting scores, from 1 to 5."""
    scores = {
        "Assam": (5, 4, 1, 2),
        "Ceylon": (4, 4, 2, 2),
        "Keemun": (4, 3, 2, 3),
        "Darjeeling": (3, 3, 4, 2),
        "Oolong": (2, 2, 4, 3),
        "Jasmine": (1, 2, 5, 3),
        "Sencha": (1, 4, 3, 1),
        "Rooibos": (3, 1, 1, 5),
        "Honeybush": (2, 1, 2, 5),
    }
    return pd.DataFrame.from_dict(
        scores, orient="index", columns=["body", "bitter", "floral", "sweet"]
    )


def run_demo() -> None:
    table = teas()
    tree = hclust_multi(table, "average", metric="manhattan")
    drawing = tree.reorder("canonical").to_text(60)
    try:
        drawing.encode(standard_output().encoding or "ascii")
    except UnicodeEncodeError:
        drawing = drawing.translate(_ASCII)

    rng = np.random.default_rng(0)
    shuffles = [table.iloc[rng.permutation(len(table))] for _ in range(_SHUFFLES)]
    ours = [hclust_multi(rows, "average", metric="manhattan") for rows in shuffles]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", TieWarning)
        theirs = {hclust(rows, "average", metric="manhattan").to_newick() for rows in shuffles}
    same = sum(tree.equals(other, rtol=0) for other in ours)

    print(f"Made-up tasting scores of {len(table)} teas:\n\n{table}\n")
    print('hclust_multi(teas, "average", metric="manhattan"), with fusion intervals shaded:\n')
    print(f"{drawing}\n")
    print(f"After shuffling the rows {_SHUFFLES} times:")
    print(f"  breaking ties by row order, as R and SciPy do, gave {len(theirs)} different trees;")
    print(f"  hclust_multi gave the same tree {same} times out of {_SHUFFLES}.")
    print("\nNext, try it on a table or a distance matrix of your own:")
    print("  multidendro cluster data.csv --method average --plot tree.pdf")
