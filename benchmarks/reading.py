"""The readers beside `pandas.read_csv`, and how soon they refuse what is beyond their limits."""

import bz2
import gzip
import lzma
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import inputs
import numpy as np
import pandas as pd
from timing import Rows, in_new_process, measured, seconds

import multidendro as md


def _named(cells: Any) -> pd.DataFrame:
    return pd.DataFrame(cells).add_prefix("s", axis=0).add_prefix("v")


def _calls(rows: int, loci: int) -> pd.DataFrame:
    cells = inputs.alleles(rows, loci).astype(object)
    chance = np.random.default_rng(0).random(cells.shape)
    cells[chance < 0.005] = [f"INF-{x}" for x in cells[chance < 0.005]]
    cells[chance > 0.99] = "LNF"
    return _named(cells)


def _pairs(n: int) -> pd.DataFrame:
    i, j = np.triu_indices(n, 1)
    names = np.array([f"isolate_{x}" for x in range(n)], object)
    values = np.asarray(md.dist(inputs.mixture(n))).round(4)
    return pd.DataFrame({"from": names[i], "to": names[j], "distance": values}).set_index("from")


def _mixed(rows: int) -> pd.DataFrame:
    table = _named(inputs.mixture(rows, 3).round(3))
    return table.assign(colour=np.array(["red", "green", "dark blue"])[np.arange(rows) % 3])


def _square(n: int, digits: int) -> pd.DataFrame:
    return md.dist(_named(inputs.mixture(n))).to_frame().round(digits)


def _shapes(times: int) -> Iterator[tuple[str, Callable[[], pd.DataFrame], Callable[..., object]]]:
    """Each has `times` as many cells as the plain one."""
    side = times**0.5
    alleles = partial(md.read_table, alleles=True)
    yield (
        "table of 20 × 10,000",
        lambda: _named(inputs.mixture(20, 10_000 * times).round(4)),
        md.read_table,
    )
    yield "table of 200,000 × 4, with text", lambda: _mixed(200_000 * times), md.read_table
    yield "alleles of 1,000 × 3,000", lambda: _calls(1000 * times, 3000), alleles
    yield "499,500 pairs", lambda: _pairs(int(1000 * side)), md.read_dist
    for digits in (4, 17):
        yield (
            f"matrix of 1,500, {digits} decimals",
            partial(_square, int(1500 * side), digits),
            md.read_dist,
        )


def _extra_memory(reader: Callable[..., object], path: Path) -> float:
    return measured(partial(reader, path))[2] / 1e6


def reading() -> Rows:
    yield [
        "File",
        "Seconds",
        "Times `read_csv`",
        "MB",
        "At ten times the size",
        "Times `read_csv`",
        "MB",
    ]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "data.csv"
        for sizes in zip(_shapes(1), _shapes(10), strict=True):
            row: list[object] = [sizes[0][0]]
            for (_, make, reader), rounds in zip(sizes, (15, 5), strict=True):
                make().to_csv(path)
                own, peer = seconds(
                    partial(reader, path), partial(pd.read_csv, path), rounds=rounds
                )
                row += [own, own / peer, round(in_new_process(_extra_memory, reader, path))]
            yield row


def _refusal(path: Path) -> tuple[float, float, float]:
    def read() -> None:
        with suppress(ValueError):
            md.read_table(path)
            raise RuntimeError("the file was not refused")

    return measured(read)


def limits() -> Rows:
    yield ["File", "Seconds to refuse it", "Whole process, GB"]
    contents = {"one line": b"1,", "rows": b"1,2\n", "empty lines": b"\n"}
    files = {
        f"10 GB of {name}, as gzip": gzip.compress(text * (10**7 // len(text))) * 1000
        for name, text in contents.items()
    }
    for name, packer in {"bzip2": bz2, "xz": lzma}.items():
        files[f"10 GB of rows, as {name}"] = packer.compress(b"1,2\n" * 2_500_000) * 1000
    files["one word of 200 MB"] = b"id,x\n" + b"a" * 200_000_000 + b",1\nb,2\n"
    with tempfile.TemporaryDirectory() as folder:
        for name, content in files.items():
            (path := Path(folder) / "data").write_bytes(content)
            time, peak, _ = in_new_process(_refusal, path)
            yield [name, time, peak / 1e9]
