import copy
import datetime
import decimal
import json
import os
import pickle

import numpy as np
import pandas as pd
import pytest

import multidendro as md
from support import AWKWARD_LABELS, SAVED, points, ratings

INDEXES = [
    pd.RangeIndex(5, 11, 2, name="n"),
    pd.Index([3, 1, 2], dtype="uint8", name=("a", 1)),
    pd.Index([0.1, np.nan, np.inf]),
    pd.Index([0.1, 0.2, 0.3], dtype="float32"),
    pd.Index([True, False, True]),
    pd.Index(["007", None, "a\nb"]),
    pd.Index(["a", None, "é"], dtype="string"),
    pd.Index([1, None, 2**62], dtype="Int64"),
    pd.Index([1, None, 3], dtype="int32[pyarrow]"),
    pd.Index([1, "1", 1.5], dtype=object),
    pd.Index([(1, "a"), None, b"\xff"], dtype=object),
    pd.Index([datetime.date(2024, 2, 29), decimal.Decimal("1.10"), datetime.timedelta(3)]),
    pd.CategoricalIndex(["b", None, "a"], categories=["z", "b", "a"], ordered=True),
    pd.date_range("2024-10-27", periods=3, freq="h", tz="Europe/Madrid"),
    pd.DatetimeIndex(["2024-01-01 00:00:00.000000001+05:30", None, "2024-01-02 00:00+05:30"]),
    pd.DatetimeIndex(np.array(["2024-01-01", "NaT", "1500-01-01"], dtype="datetime64[s]")),
    pd.to_timedelta([1, 2, 5], "D"),
    pd.period_range("2024-01", periods=3, freq="M"),
    pd.interval_range(0, 3),
    pd.Index(pd.cut([1, 5, 9], 2)),
    pd.MultiIndex.from_arrays(
        [list("aab"), pd.to_datetime(["2024", "2025", "2024"])], names=["x", None]
    ),
]


def reloaded(tree, folder):
    tree.save(folder / "tree.json")
    return [md.load(folder / "tree.json"), pickle.loads(pickle.dumps(tree)), copy.deepcopy(tree)]


def assert_identical(one, other):
    pd.testing.assert_index_equal(one.labels, other.labels, exact=True)
    assert list(map(type, one.labels)) == list(map(type, other.labels))
    assert one.intervals.equals(other.intervals)
    assert (one.merge, one.order.tolist(), one.summary()) == (
        other.merge,
        other.order.tolist(),
        other.summary(),
    )
    assert np.array_equal(one.to_scipy(), other.to_scipy())


@pytest.mark.parametrize("index", INDEXES, ids=lambda index: str(index.dtype))
def test_labels_come_back_with_their_types(index, tmp_path):
    tree = md.hclust_multi(pd.Series([0, 1, 5], index=index))
    for found in reloaded(tree, tmp_path):
        assert_identical(found, tree)


@pytest.mark.parametrize(
    "tree",
    [
        md.hclust_multi([[1]]),
        md.hclust(points(0, 1, 5)),
        md.hclust_multi(points(*range(10), labels=AWKWARD_LABELS), "versatile", power=np.inf),
        md.hclust_multi(9 - md.dist(ratings(30)), kind="similarity", digits=1).reorder("canonical"),
    ],
    ids=["one", "pairs", "awkward", "similarity"],
)
def test_all_of_a_tree_comes_back(tree, tmp_path):
    for found in reloaded(tree, tmp_path):
        assert_identical(found, tree)
        assert not found.height.flags.writeable


def test_labels_that_json_cannot_hold(tmp_path):
    tree = md.hclust_multi(points(0, 1, labels=[frozenset("a"), frozenset("b")]))
    with pytest.raises(ValueError, match="type frozenset"):
        tree.save(tmp_path / "tree.json")
    assert pickle.loads(pickle.dumps(tree)).labels.equals(tree.labels)


def test_what_format_version_1_stored_still_opens():
    """Never make these files anew: they stand for what users have saved."""
    tree, given = pickle.loads((SAVED / "version-1.pickle").read_bytes())
    for found in (tree, md.load(SAVED / "version-1.json")):
        assert found.labels.tolist() == [("a", 1), ("b", 2), ("é", 3), ("d", 4)]
        assert found.labels.names == ["site", "number"]
        assert (found.merge, found.order.tolist()) == (((-1, -2, -3), (-4, 1)), [0, 1, 2, 3])
        assert found.intervals[["lower", "upper", "natural"]].to_numpy().tolist() == [
            [2, 4, 2.667],
            [5, 5, 5],
        ]
        assert "average (digits=3)" in repr(found)
        assert (found.kind, found.dist_method) == ("distance", "manhattan")
    assert (np.asarray(given).tolist(), given.method) == ([2, 4, 7, 2, 5, 3], "manhattan")
    assert given.labels.equals(tree.labels)


def test_a_failed_save_leaves_the_old_file(tmp_path, monkeypatch):
    def full_disk(descriptor):
        raise OSError(28, "No space left on device")

    path = tmp_path / "tree.json"
    path.write_text("old")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(OSError, match="No space"):
        md.hclust_multi([1]).save(path)
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("tree.json", "old")]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 3}, "newer.*upgrade"),
        ({"version": "1"}, "damaged"),
        ({"format": "other"}, "not a tree"),
        ({"children": [0, 1, 1, 4, 3]}, "exactly one parent"),
        ({"children": [0, 1, 4, 2, 3]}, "precedes its child"),
        ({"offsets": [0, 1, 5]}, "fewer than two"),
        ({"step": [1, 3]}, "steps"),
        ({"far": [1, 5]}, "out of order"),
        ({"height": [2, None]}, "finite numbers"),
        ({"height": [1.5, 5]}, "checksum"),
        ({"labels": {"name": None, "range": [0, 10**15, 1]}}, "labels for 4 items"),
    ],
)
def test_inconsistent_files(change, message, tmp_path):
    record = json.loads((SAVED / "version-1.json").read_text())
    (tmp_path / "tree.json").write_text(json.dumps(record | change))
    with pytest.raises(ValueError, match=message):
        md.load(tmp_path / "tree.json")


def test_a_file_indented_anew_still_opens(tmp_path):
    record = json.loads((SAVED / "version-1.json").read_text())
    (tmp_path / "tree.json").write_text(json.dumps(record, indent=4, sort_keys=True), "utf-16")
    assert md.load(tmp_path / "tree.json").equals(md.load(SAVED / "version-1.json"))


def test_damage_gives_the_same_tree_or_an_error(tmp_path):
    rng, path = np.random.default_rng(0), tmp_path / "tree.json"
    for index in INDEXES:
        tree = md.hclust_multi(pd.Series([0, 1, 2], index=index))
        tree.save(path)
        content = path.read_bytes()
        for _ in range(60):
            at = rng.integers(len(content))
            path.write_bytes(
                content[:at]
                + bytes([rng.choice(list(b'019-e[]{},"x \xff'))])
                + content[at + rng.integers(3) :]
            )
            try:
                assert_identical(md.load(path), tree)
            except ValueError as error:
                assert "tree.json" in str(error)
