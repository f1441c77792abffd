"""Seeded inputs for the benchmarks."""

import os
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

import multidendro as md

Floats = NDArray[np.float64]


def mixture(n: int, dimensions: int = 10) -> Floats:
    rng = np.random.default_rng(0)
    centres = rng.normal(0, 4, (20, dimensions))
    return centres[rng.integers(0, len(centres), n)] + rng.normal(size=(n, dimensions))


def surveys(n: int) -> Floats:
    return np.random.default_rng(0).integers(1, 6, (n, 20)).astype(float)


def alleles(n: int, loci: int) -> NDArray[np.uint16]:
    """Each profile is an earlier one with new alleles at a few loci, and 1 in 100 is a founder."""
    rng = np.random.default_rng(0)
    table = np.empty((n, loci), np.uint16)
    for row in range(n):
        is_founder = row % 100 == 0
        table[row] = rng.integers(1, 40, loci) if is_founder else table[rng.integers(row)]
        changed = rng.integers(0, loci, rng.poisson(4))
        table[row, changed] = rng.integers(1, 2000, len(changed))
    return table


def bits() -> NDArray[np.bool_]:
    return np.random.default_rng(0).random((1500, 1024)) < 0.1


def real(name: str) -> pd.DataFrame:
    """One of the real files, which are not part of the project."""
    path = Path(os.environ["MULTIDENDRO_REFERENCE"]) / name
    return pd.read_csv(path, sep="\t" if ".tsv" in name else ",", index_col=0)


def sequence_types() -> Floats:
    """The root of the Hamming distance between the 7,856 sequence types of S. aureus."""
    loci = real("data/mlst_saureus.tsv").iloc[:, :7]
    return np.sqrt(np.asarray(md.dist(loci, "hamming")))


def condensed(table: Floats) -> Floats:
    # A writable array, so that no peer has to copy it for that reason.
    return np.array(md.dist(table))


def _star(n: int) -> Floats:
    arms = np.random.default_rng(0).uniform(1, 2, n)
    return np.concatenate([arms[i] + arms[i + 1 :] for i in range(n)])


def grid(n: int) -> Floats:
    return np.column_stack(np.divmod(np.arange(n), int(n**0.5))).astype(float)


def _one_huge_tie(n: int) -> Floats:
    """Half the points on a grid, and the rest in far-flung pairs that tie with it."""
    centres = np.random.default_rng(0).integers(1000, 1_000_000, (n // 4, 2))
    return np.concatenate([grid(n // 2), centres, centres + np.array([0, 1])])


SHAPES: dict[str, Callable[[int], Floats]] = {
    "mixture": lambda n: condensed(mixture(n)),
    "all equal": lambda n: np.ones(n * (n - 1) // 2),
    "chain": lambda n: condensed(np.arange(n, dtype=float)[:, None] ** 2),
    "star": _star,
    "grid": lambda n: condensed(grid(n)),
    "noise, 50 dimensions": lambda n: condensed(noise(n, 50)),
    "duplicates": lambda n: condensed(np.repeat(mixture(n // 50), 50, axis=0)),
    "one huge tie": lambda n: condensed(_one_huge_tie(n)),
}


def planted_survey(people: int, questions: int, seed: int) -> tuple[pd.DataFrame, pd.Series]:
    """Answers from 1 to 5 by three groups, each of which leans its own way on each question."""
    rng = np.random.default_rng(seed)
    groups = rng.integers(0, 3, people)
    leanings = rng.uniform(1.5, 4.5, (3, questions))[groups]
    answers = np.rint(leanings + rng.normal(0, 0.8, leanings.shape)).clip(1, 5)
    names = [f"person {number}" for number in range(people)]
    return pd.DataFrame(answers, names), pd.Series(groups, names)


def embeddings(n: int, dimensions: int = 384) -> Floats:
    """Topics of very unequal size within themes, and noise that is the larger part of each row."""
    rng = np.random.default_rng(0)
    themes = rng.normal(size=(30, dimensions))
    topics = themes[rng.integers(0, 30, 1000)] + rng.normal(size=(1000, dimensions))
    shares = 1 / np.arange(10, 1010)
    own = rng.normal(size=(n, 24)) @ rng.normal(0, 0.2, (24, dimensions))
    return topics[rng.choice(1000, n, p=shares / shares.sum())] + own + rng.normal(size=own.shape)


def on_a_grid(n: int, dimensions: int) -> Floats:
    """As many draws as the grid has places, so that over a third are duplicates."""
    return np.random.default_rng(0).integers(0, round(n ** (1 / dimensions)), (n, dimensions)) * 1.0


def yersinia() -> pd.DataFrame:
    """EnteroBase's profiles, but for those in which a tenth of the loci are not called."""
    calls = real("samples/cgmlst_yersinia.tsv.gz").apply(pd.to_numeric, errors="coerce")
    return calls.where(calls > 0).dropna(thresh=calls.shape[1] * 9 // 10)


def hubs(n: int, dimensions: int = 60) -> Floats:
    """Noise with a log-normal spread for each row, by falling variance, as genes often come."""
    table = noise(n, dimensions) * np.random.default_rng(1).lognormal(0, 0.5, (n, 1))
    return table[np.argsort(-table.var(axis=1))]


def with_crowd(n: int, share: float, dimensions: int = 2, width: float = 1e-5) -> Floats:
    """Even points, a share of which lie in one crowd."""
    table = np.random.default_rng(0).random((n, dimensions))
    table[: int(n * share)] *= width
    return np.random.default_rng(1).permutation(table)


def with_outlier(n: int, cell: float) -> Floats:
    table = mixture(n)
    table[17, 3] = cell
    return table


def letters(n: int) -> Floats:
    return real("samples/letters.csv.gz").drop(columns="lettr").iloc[:n].to_numpy(float)


def noise(n: int, dimensions: int) -> Floats:
    return np.random.default_rng(0).normal(size=(n, dimensions))


def scored_pairs(n: int) -> pd.DataFrame:
    """Three pairs a record: four fifths within families of eight, and the others at random."""
    rng = np.random.default_rng(0)
    first, second = (np.arange(0, n, 8)[:, None] + x for x in np.triu_indices(8, 1))
    taken = rng.choice(first.size, 12 * n // 5, replace=False)
    strangers = rng.integers(0, n, (2, 3 * n // 5))
    ends = np.c_[[first.flat[taken], second.flat[taken]], strangers]
    scores = np.r_[rng.beta(2, 12, len(taken)), rng.uniform(0.2, 1, strangers.shape[1])]
    one, other = rng.permutation(n)[np.sort(ends, axis=0)]
    frame = pd.DataFrame({"one": one, "other": other, "distance": scores})
    return frame[one != other].drop_duplicates(["one", "other"]).sample(frac=1, random_state=0)


def with_missing_calls(profiles: NDArray[np.uint16], share: float) -> pd.DataFrame:
    rng = np.random.default_rng(0)
    columns = (pd.arrays.IntegerArray(x.copy(), rng.random(len(x)) < share) for x in profiles.T)
    return pd.DataFrame(dict(enumerate(columns)), copy=False)


def fingerprints(n: int | None = None) -> NDArray[np.uint8]:
    """Real ones, packed; or so many crossings, which have a fifth of the bytes of a second one."""
    packed = np.load(Path(os.environ["MULTIDENDRO_REFERENCE"]) / "fields/morgan.npz")["library"]
    if n is None:
        return packed
    rng = np.random.default_rng(0)
    one, other = packed[rng.integers(len(packed), size=(2, n))]
    return np.where(rng.random(one.shape) < 0.2, other, one)
