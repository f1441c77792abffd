"""Branches beside those of R's cutreeDynamic: python benchmarks/branches.py

Both get the same distances, linkage and least size. Needs R with dynamicTreeCut, and
MULTIDENDRO_REFERENCE, and takes a few minutes.
"""

import subprocess
import tempfile
import warnings
from collections.abc import Iterator
from typing import NamedTuple

import inputs
import numpy as np
from scipy.spatial.distance import pdist, squareform
from sklearn import datasets
from sklearn.metrics import adjusted_rand_score
from timing import Rows, print_table, seconds

import multidendro as md

METHODS = ("average", "complete", "ward.D2")
# R's default deepSplit is 1, and WGCNA's is 2.
IN_R = """
args <- commandArgs(TRUE)
n <- as.integer(args[2])
d <- matrix(readBin(args[1], "double", n * n), n)
tree <- hclust(as.dist(d), args[3])
for (deep in 1:2) cat(dynamicTreeCut::cutreeDynamic(tree, minClusterSize = as.integer(args[4]),
  distM = d, deepSplit = deep, pamStage = FALSE, verbose = 0), "\\n")
"""


class Case(NamedTuple):
    name: str
    distances: np.ndarray  # condensed
    truth: np.ndarray  # the classes; or, where none are known, the network
    min_size: int


def overlap(table: np.ndarray) -> np.ndarray:
    """WGCNA's distance: one minus the topological overlap of the network |r|^6."""
    links = network(table)
    degree = links.sum(axis=1)
    shared = (links @ links + links) / (np.minimum.outer(degree, degree) + 1 - links)
    return squareform(1 - shared, checks=False)


def network(table: np.ndarray) -> np.ndarray:
    return np.corrcoef(table) ** 6 * (1 - np.eye(len(table)))


def planted(seed: int) -> Iterator[Case]:
    """Eight modules of 25 to 150 items, unequally tight, and 200 items in none."""
    random = np.random.default_rng(seed)
    classes = np.repeat(np.arange(9), [200, *random.integers(25, 150, 8)])
    inside = classes > 0
    profiles = random.normal(size=(9, 40)) + 0.6 * random.normal(size=(3, 40))[np.arange(9) % 3]
    profiles /= profiles.std(axis=1, keepdims=True)
    r = (inside * random.uniform(0.4, random.uniform(0.75, 0.95, 9)[classes]))[:, None]
    genes = r * profiles[classes] + np.sqrt(1 - r**2) * random.normal(size=(len(classes), 40))
    yield Case("Planted genes, 1 - r", pdist(genes, "correlation"), classes, 20)
    yield Case("Planted genes, overlap", overlap(genes), classes, 20)
    spread = random.uniform(0.4, 1.6, 9)[classes, None] * random.normal(size=(len(classes), 6))
    points = random.uniform(-6, 6, (9, 6))[classes] + spread
    points[~inside] = random.uniform(-9, 9, (200, 6))
    yield Case("Planted points", pdist(points), classes, 20)


def labelled() -> Iterator[Case]:
    for name, size in {"iris": 20, "wine": 20, "breast_cancer": 50, "digits": 50}.items():
        table, classes = getattr(datasets, f"load_{name}")(return_X_y=True)
        table = table if name in ("iris", "digits") else table / table.std(axis=0)
        yield Case(name.capitalize().replace("_", " "), pdist(table), classes, size)
    zoo = inputs.real("data/zoo.csv")
    yield Case("Zoo", pdist(zoo.drop(columns="type"), "hamming"), zoo["type"].to_numpy(), 5)
    votes = inputs.real("samples/house_votes.csv")
    party, cast = votes.pop("Class").to_numpy(), (votes == "y") * 1 - (votes == "n")
    yield Case("House votes", pdist(cast, "cityblock"), party, 50)
    letters = inputs.real("samples/letters.csv.gz").iloc[:2000]
    yield Case("Letters", pdist(letters.iloc[:, 1:]), letters["lettr"].to_numpy(), 20)
    items = inputs.real("samples/bfi.csv").corr().abs()
    scales = items.index.str[0].to_numpy()
    yield Case("Personality items", squareform(1 - items, checks=False), scales, 3)
    patients = inputs.real("fields/golub.csv.gz").T
    kinds = patients.index.str[:3].to_numpy()
    yield Case("Leukaemias", pdist(patients, "correlation"), kinds, 8)


def in_r(case: Case, method: str) -> list[np.ndarray]:
    square = squareform(case.distances)
    with tempfile.NamedTemporaryFile() as file:
        square.tofile(file.name)
        arguments = map(str, (file.name, len(square), method, case.min_size))
        run = subprocess.run(["Rscript", "-e", IN_R, *arguments], capture_output=True, check=True)
    return [np.array(line.split(), int) for line in run.stdout.splitlines()[-2:]]


def score(case: Case, groups: np.ndarray) -> float:
    """The ARI, with 0 as one more group; or the modularity, to which 0 adds nothing."""
    if case.truth.ndim == 1:
        return adjusted_rand_score(case.truth, groups)
    member, links = np.eye(groups.max() + 1)[groups, 1:], case.truth / case.truth.sum()
    return np.trace(member.T @ links @ member) - ((links.sum(axis=0) @ member) ** 2).sum()


def scores(case: Case, method: str) -> list[float]:
    tree = md.hclust_multi(squareform(case.distances), method, kind="distance")
    ours = tree.cutree(min_size=case.min_size).to_numpy()
    return [score(case, groups) for groups in (ours, *in_r(case, method))]


def comparison() -> Rows:
    yield ["Data", "`min_size`", *METHODS]
    genes = inputs.real("fields/golub.csv.gz").to_numpy()
    # The rule's shares were chosen on seeds 0 to 2.
    sets = [*zip(*map(planted, range(10, 20)), strict=True), *zip(labelled())]
    sets.append([Case("Golub's genes, 1 - r", pdist(genes, "correlation"), network(genes), 20)])
    sets.append([Case("Golub's genes, overlap", overlap(genes), network(genes), 20)])
    for cases in sets:
        means = (np.mean([scores(case, method) for case in cases], axis=0) for method in METHODS)
        cells = ("{:.2f} ({:.2f}, {:.2f})".format(*mean) for mean in means)
        yield [cases[0].name, cases[0].min_size, *cells]


if __name__ == "__main__":
    warnings.simplefilter("ignore", md.MultidendroWarning)
    print_table(comparison())
    large = md.hclust_multi(inputs.mixture(1_000_000, 2), "single")
    print(f"\nA million leaves: {seconds(lambda: large.cutree(min_size=100), rounds=1)[0]:.1f} s")
