"""How good each answer to ties is: python benchmarks/answers.py

For each data set and method, the adjusted Rand index (ARI) of a cut with the known classes and, in
brackets, between row orders. Needs MULTIDENDRO_REFERENCE, and takes a few minutes.
"""

import warnings
from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import inputs
import numpy as np
import pandas as pd
from sklearn.metrics import adjusted_rand_score
from timing import Rows, print_table

import multidendro as md

ANSWERS = ["Multidendrogram", "One R order", '`tiebreak="data"`', "Consensus"]


class Case(NamedTuple):
    table: pd.DataFrame
    classes: pd.Series | None
    k: int
    metric: str = "euclidean"


def data_sets() -> Iterator[tuple[str, list[Case], int]]:
    """A name, the cases to average over, and how many row orders each gets."""
    for questions in (5, 10):
        cases = [Case(*inputs.planted_survey(600, questions, seed), 3) for seed in range(20)]
        yield f"planted, {questions} questions", cases, 3
    answers = inputs.real("samples/bfi.csv")
    yield "bfi, 5 items", [Case(answers.iloc[:, :5].dropna(), None, 4)], 4
    yield "bfi, 25 items", [Case(answers.dropna(), None, 4)], 4
    votes = inputs.real("samples/house_votes.csv").dropna(thresh=10)
    yield "house votes", [Case(votes.iloc[:, 1:], votes["Class"], 2, "hamming")], 10
    zoo = inputs.real("data/zoo.csv").reset_index(drop=True)
    yield "zoo", [Case(zoo.iloc[:, :-1], zoo["type"], 7, "hamming")], 10
    letters = inputs.real("samples/letters.csv.gz").iloc[:3000]
    yield "letters, first 3,000", [Case(letters.iloc[:, 1:], letters["lettr"], 26)], 4


def cuts(case: Case, method: str, seed: int) -> list[pd.Series]:
    given = md.dist(case.table.sample(frac=1, random_state=seed), case.metric)
    trees = [
        md.hclust_multi(given, method),
        md.hclust(given, method),
        md.hclust(given, method, tiebreak="data"),
    ]
    found = [tree.cutree(case.k, ties="fewer") for tree in trees]
    found.append(md.stability(trees[0], given, case.k).consensus)
    return [groups.loc[case.table.index] for groups in found]


def scores(case: Case, method: str, orders: int) -> list[tuple[float, float]]:
    """For each answer, its agreement with the classes and between row orders."""
    found = []
    for runs in zip(*(cuts(case, method, seed) for seed in range(orders)), strict=True):
        truth = [
            np.nan if case.classes is None else adjusted_rand_score(case.classes, x) for x in runs
        ]
        mutual = [adjusted_rand_score(*pair) for pair in combinations(runs, 2)]
        found.append((float(np.mean(truth)), float(np.mean(mutual))))
    return found


def answers() -> Rows:
    yield ["Data", "Method", *ANSWERS]
    for name, cases, orders in data_sets():
        for method in ("complete", "average", "ward.D2"):
            means = np.mean([scores(case, method, orders) for case in cases], axis=0)
            yield [name, method, *(f"{x:.2f} ({y:.2f})".replace("nan ", "") for x, y in means)]


if __name__ == "__main__":
    warnings.simplefilter("ignore", md.MultidendroWarning)
    print_table(answers())
