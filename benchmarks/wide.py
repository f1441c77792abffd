"""Wide rows, from the table to the tree, beside a BLAS or sparse product and then fastcluster."""

import os
import subprocess
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import fastcluster
import inputs
import numpy as np
from scipy import sparse
from scipy.spatial.distance import squareform
from sklearn.feature_extraction.text import TfidfVectorizer
from timing import Rows, in_new_process, measured, seconds

import multidendro as md

HEADER: list[object] = ["Table", "Method", "Seconds", "GB beside it", "Peer", "×", "Gram matrices"]


def _tree(square: Any, method: str) -> object:
    condensed = squareform(square, checks=False).astype(float, copy=False)
    return fastcluster.linkage(
        np.maximum(condensed, 0, out=condensed), method, preserve_input=False
    )


def _dense_peer(table: Any, method: str) -> object:
    squares = np.einsum("ij,ij->i", table, table)
    if method != "ward.D2":
        units = table / np.sqrt(squares)[:, None]
        gram = units @ units.T
        return _tree(np.subtract(1, gram, out=gram), method)
    gram = table @ table.T
    gram *= -2
    gram += squares
    gram += squares[:, None]
    return _tree(np.sqrt(np.abs(gram, out=gram), out=gram), "ward")


def _sparse_peer(table: Any, method: str) -> object:
    gram = (table @ table.T).toarray()
    return _tree(np.subtract(1, gram, out=gram), method)


def _bits_peer(packed: Any, method: str) -> object:
    bits = np.unpackbits(packed, axis=1).astype(np.float32)
    both, sizes = bits @ bits.T, bits.sum(axis=1)
    either = sizes + sizes[:, None]
    either -= both
    return _tree(np.subtract(1, np.divide(both, either, out=both), out=both), method)


def descriptions(count: int) -> list[str]:
    """Debian's one-line descriptions of its packages."""
    listing = subprocess.run(["apt-cache", "dumpavail"], capture_output=True, text=True, check=True)
    lines = listing.stdout.splitlines()
    texts = sorted({line[13:] for line in lines if line.startswith("Description: ")})
    return [texts[at] for at in np.random.default_rng(0).permutation(len(texts))[:count]]


def _sentence_embeddings() -> Any:
    """Of those descriptions, by all-MiniLM-L6-v2; kept in the file that this variable names."""
    path = Path(os.environ.get("MULTIDENDRO_EMBEDDINGS", "build/embeddings.npy"))
    if not path.exists():
        from sentence_transformers import SentenceTransformer

        np.save(path, SentenceTransformer("all-MiniLM-L6-v2").encode(descriptions(20_000)))
    return np.load(path)


def _documents(count: int, terms: int) -> Any:
    """TF-IDF of 150 words each, half of them from the document's topic, all by Zipf's law."""
    rng = np.random.default_rng(0)
    shares = 1 / np.arange(10, terms + 10)
    words = rng.choice(terms, (count, 150), p=shares / shares.sum())
    words[:, 75:] = (words[:, 75:] + 997 * rng.integers(1, 100, (count, 1))) % terms
    places = np.repeat(np.arange(count), 150), words.ravel()
    table = sparse.csr_array((np.ones(words.size), places), (count, terms))
    table.data *= np.log(count / np.bincount(table.indices)[table.indices]) + 1
    return sparse.csr_array(table / sparse.linalg.norm(table, axis=1)[:, None])


def _real_documents() -> Any:
    table = TfidfVectorizer().fit_transform(descriptions(15_000))
    return table[np.diff(table.indptr) > 0]


def _made_up(rows: int) -> Any:
    return inputs.embeddings(rows).astype(np.float32)


def _beside(make: Callable[[], Any], method: str, peer: Any, rounds: int) -> list[object]:
    warnings.simplefilter("ignore", md.MultidendroWarning)
    table = make()
    metric = "jaccard" if peer is _bits_peer else "euclidean" if method == "ward.D2" else "cosine"
    given = md.Bits(table) if peer is _bits_peer else table
    own = partial(md.hclust_multi, given, method, metric=metric, threads=2)
    time, _, size = measured(own)
    if peer is None:
        return [time, size / 1e9, "", "", ""]
    floor = [lambda: table @ table.T] if peer is _dense_peer else []
    time, theirs, *gram = seconds(own, partial(peer, table, method), *floor, rounds=rounds)
    return [time, size / 1e9, theirs, theirs / time, time / gram[0] if gram else ""]


def wide() -> Rows:
    yield HEADER
    methods, made_up = ("average", "complete", "ward.D2"), partial(_made_up, 20_000)
    for name, *call in [
        *(("20,000 × 384, made up", made_up, x, _dense_peer, 1) for x in methods),
        *(("20,000 × 384, sentences", _sentence_embeddings, x, _dense_peer, 1) for x in methods),
        ("120,000 × 384, made up", partial(_made_up, 120_000), "average", None, 1),
    ]:
        yield [name, call[1], *in_new_process(_beside, *call)]


def fingerprint_pairs() -> Rows:
    yield ["Million pairs a second, on one thread"]
    bits = md.Bits(packed := inputs.fingerprints())
    yield [len(packed) ** 2 / 2e6 / seconds(partial(md.dist, bits, threads=1))[0]]


def sparse_and_bits() -> Rows:
    yield HEADER[:-1]
    for name, *call in [
        ("14,991 fingerprints", inputs.fingerprints, "complete", _bits_peer, 1),
        ("TF-IDF, 2,000 × 30,000", partial(_documents, 2000, 30_000), "average", _sparse_peer, 7),
        (
            "TF-IDF, 15,000 × 200,000",
            partial(_documents, 15_000, 200_000),
            "average",
            _sparse_peer,
            1,
        ),
        ("TF-IDF of 15,000 sentences", _real_documents, "average", _sparse_peer, 1),
    ]:
        yield [name, call[1], *in_new_process(_beside, *call)[:-1]]
