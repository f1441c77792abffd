"""Saved JSON and pickles. Both hold the versioned record of docs/saved-format.md."""

from __future__ import annotations

import json
import math
import os
import zlib
from pathlib import Path
from typing import Any

import numpy as np

from .._base.checks import check_choice, check_number, check_whole
from .._base.errors import cited
from .._base.files import write_whole
from .._base.label_codec import (
    decode_value,
    encode_labels,
    encode_value,
    pickle_labels,
    unpickle_labels,
)
from .._base.types import Array
from .nodes import Nodes
from .record import PRECISIONS, Recipe, Tree

FORMAT, VERSION = "multidendro", 2
_SHAPE, _VALUES = ("offsets", "children", "step"), ("height", "far", "natural")
# Earlier releases pass over these, and need none. They are written where they say something.
_OPTIONAL = {"precision": "float64", "broken_ties": None, "has_members": False, "is_pruned": False}


def load(path: str | os.PathLike[str]) -> Tree:
    content = Path(path).read_bytes()
    try:
        record = json.loads(content)
    except (ValueError, RecursionError) as error:
        raise ValueError(f"{path} is damaged or is not a saved tree: {cited(error)}") from None
    _check_version(record, str(path))
    try:
        stated = record.pop("checksum")
        tree = _from_record(record)
        if stated != _checksum(record):
            raise ValueError("its content does not match its checksum")
    except (
        ValueError,
        TypeError,
        LookupError,
        ArithmeticError,
        AttributeError,
        RecursionError,
    ) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise ValueError(
            f"{path} is damaged ({cited(cause)}); restore it, or save it again"
        ) from None
    return tree


def to_json(tree: Tree) -> str:
    record = _to_record(tree, encode_labels(tree.labels))
    record["checksum"] = _checksum(record)
    lines = (f" {json.dumps(name)}: {json.dumps(value)}" for name, value in record.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


def save(tree: Tree, path: str | os.PathLike[str]) -> None:
    text = to_json(tree)
    with write_whole(path) as stream:
        stream.write(text.encode())


def pickle_state(tree: Tree) -> dict[str, Any]:
    return _to_record(tree, pickle_labels(tree.labels))


def from_pickle_state(record: dict[str, Any]) -> Tree:
    _check_version(record, "this pickle")
    return _from_record(record)


def _checksum(record: dict[str, Any]) -> str:
    """Of the content and not of the text, which may be indented anew."""
    return f"{zlib.crc32(json.dumps(record, sort_keys=True).encode()):08x}"


def _check_version(record: Any, name: str) -> None:
    if not isinstance(record, dict) or record.get("format") != FORMAT:
        raise ValueError(f"{name} is not a tree saved by multidendro")
    version = record.get("version")
    if type(version) is not int or version < 1:
        raise ValueError(f"{name} is damaged: its format version is {version!r}")
    if version > VERSION:
        raise ValueError(
            f"{name} has format version {version}, which is newer than the {VERSION} that this "
            "multidendro reads; upgrade multidendro"
        )


def _to_record(tree: Tree, labels: Any) -> dict[str, Any]:
    recipe, nodes = tree.recipe, tree.nodes
    # Whatever version 1 can say is written in it, so that earlier releases can read it.
    is_plain = not nodes.is_in_parts and np.isfinite(nodes.far).all()
    return {
        "format": FORMAT,
        "version": 1 if is_plain else 2,
        "function": recipe.function,
        "method": recipe.method,
        "dist_method": recipe.dist_method,
        "kind": recipe.kind,
        "base": recipe.base,
        "options": {name: encode_value(value) for name, value in recipe.options.items()},
        **{x: getattr(recipe, x) for x in _OPTIONAL if getattr(recipe, x) != _OPTIONAL[x]},
        **({} if recipe.until is None else {"until": encode_value(recipe.until)}),
        "labels": labels,
        **{name: _listed(getattr(nodes, name)) for name in _SHAPE + _VALUES},
        **({} if is_plain else {"roots": nodes.roots.tolist()}),
    }


def _listed(values: Array) -> Any:
    """JSON has no infinity."""
    is_infinite = np.isinf(values)
    return (np.where(is_infinite, np.array(None), values) if is_infinite.any() else values).tolist()


def _from_record(record: dict[str, Any]) -> Tree:
    method, dist_method = record["method"], record["dist_method"]
    if not isinstance(method, str) or not isinstance(dist_method, str | None):
        raise ValueError("its method is not text")
    precision, broken, has_members, is_pruned = (
        record.get(name, x) for name, x in _OPTIONAL.items()
    )
    until = decode_value(record.get("until"))
    recipe = Recipe(
        check_choice("function", record["function"], ("hclust_multi", "hclust")),
        method,
        dist_method,
        check_choice("kind", record["kind"], ("observations", "distance", "similarity")),
        check_number("base", record["base"]),
        {name: decode_value(value) for name, value in record["options"].items()},
        check_choice("precision", precision, PRECISIONS),
        None if broken is None else check_whole("broken_ties", broken, 0),
        bool(has_members),
        bool(is_pruned),
        None if until is None else check_number("until", until, finite=False),
    )
    sign = -1 if recipe.kind == "similarity" else 1
    if record["version"] == 1:
        record = record | {"roots": [len(record["children"])]}
    arrays = {name: _numbers(record, name, sign) for name in (*_SHAPE, *_VALUES, "roots")}
    if len(arrays["roots"]) == 0 or (len(arrays["roots"]) > 1 and until is None):
        raise ValueError("it has no root, or several and no until")
    nodes = Nodes(len(arrays["children"]) + len(arrays["roots"]) - len(arrays["height"]), **arrays)
    _check_nodes(nodes, sign)
    labels = unpickle_labels(record["labels"])
    if len(labels) != nodes.n_leaves:
        raise ValueError(f"it has {len(labels)} labels for {nodes.n_leaves} items")
    return Tree(nodes, labels, recipe)


def _numbers(record: dict[str, Any], name: str, sign: int) -> Array:
    values = record[name]
    kinds: set[type] = {int, float} if name in _VALUES else {int}
    if name in ("far", "natural") and record["version"] > 1:
        kinds.add(type(None))
    if (
        type(values) is not list
        or set(map(type, values)) - kinds
        or not all(map(math.isfinite, filter(None, values)))
    ):
        raise ValueError(f"{name} is not a list of finite numbers")
    array: Array = np.array(values, dtype=np.float64 if name in _VALUES else np.int64)
    return np.nan_to_num(array, nan=sign * np.inf)


def _check_nodes(nodes: Nodes, sign: int) -> None:
    def require(holds: Any, flaw: str) -> None:
        if not holds:
            raise ValueError(flaw)

    count, n, offsets = len(nodes), nodes.n_leaves, nodes.offsets
    lengths = {len(offsets) - 1, len(nodes.step), len(nodes.far), len(nodes.natural)}
    require(lengths == {count} and n >= 1, "its arrays differ in length")
    within = offsets[0] == 0 and offsets.min() >= 0 and offsets[-1] == len(nodes.children)
    require(within and (nodes.n_children >= 2).all(), "a node has fewer than two children")
    is_tree = np.array_equal(np.sort(np.append(nodes.children, nodes.roots)), np.arange(n + count))
    require(is_tree, "not every cluster has exactly one parent")
    rises = np.diff(nodes.step, prepend=0)
    require(np.isin(rises, (0, 1)).all() and rises[:1].all(), "its steps do not count up from 1")
    formed = np.concatenate([np.zeros(n, np.int64), nodes.step])
    require((formed[nodes.children] < nodes.step[nodes.owner]).all(), "a node precedes its child")
    height, natural, far = (sign * values for values in (nodes.height, nodes.natural, nodes.far))
    require(((height <= natural) & (natural <= far)).all(), "a fusion interval is out of order")
