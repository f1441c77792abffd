"""Reading and clustering aligned genomes, against the time that it takes to hash their file."""

import subprocess
import tempfile
import warnings
from functools import partial
from pathlib import Path

import numpy as np
from timing import Rows, in_new_process, measured, seconds

import multidendro as md


def write_genomes(path: Path, count: int, length: int, varying: int, width: int) -> None:
    """Each descends from an earlier one, and has ten runs of N and 1,000 single gaps."""
    rng, letters = np.random.default_rng(0), np.frombuffer(b"ACGT", np.uint8)
    bases = rng.integers(0, 4, length, np.uint8)
    sites = rng.choice(length, varying, replace=False)
    genomes = np.tile(bases[sites], (count, 1))
    for at, own in enumerate(np.array_split(np.arange(varying), count - 1), 1):
        genomes[at] = genomes[rng.integers(at)]
        genomes[at, own] = (genomes[at, own] + rng.integers(1, 4, len(own))) % 4
    with path.open("wb") as file:
        for at, genome in enumerate(genomes):
            bases[sites] = genome
            text = letters[bases]
            for start in rng.integers(0, length, 10):
                text[start : start + rng.integers(2000)] = ord("N")
            text[rng.integers(0, length, 1000)] = ord("-")
            lines = np.pad(text.reshape(-1, width), ((0, 0), (0, 1)), constant_values=ord("\n"))
            file.write(b">genome%d\n" % at + lines.tobytes())


def _read_and_cluster(path: Path, metric: str) -> tuple[float, float, float]:
    warnings.simplefilter("ignore", md.ChainWarning)
    return measured(lambda: md.hclust_multi(md.read_table(path), metric=metric, threads=2))


def alignments() -> Rows:
    yield ["1,000 genomes of a million bases", "Seconds", "Peak GB", "sha256sum", "×"]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "genomes.fasta")
        for lines, width in (("lines of 80", 80), ("one line each", 1_000_000)):
            write_genomes(path, 1000, 1_000_000, 20_000, width)
            hashed = partial(subprocess.run, ["sha256sum", path], check=True, capture_output=True)
            (theirs,) = seconds(hashed, rounds=1)
            for metric in ("mismatch", "hamming"):
                time, peak, _ = in_new_process(_read_and_cluster, path, metric)
                yield [f"{lines}, {metric}", time, peak / 1e9, theirs, time / theirs]
