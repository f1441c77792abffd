import pandas as pd
import pytest

import multidendro as md
from multidendro._cli import main
from support import no_warnings, ratings, shuffled


def named(previous=None, h=(2, 10), **values):
    return md.addresses(md.hclust_multi(pd.Series(values), "single"), h, previous=previous)


FIRST = named(k=0, m=3, p=40, q=55)


def test_the_table():
    assert FIRST.columns.tolist() == [10, 2, "address", "serial"]
    assert FIRST["address"].tolist() == ["1.1", "1.2", "3.3", "4.4"]


def test_a_growing_cluster_keeps_its_name():
    found = named(FIRST, a=41, q=55, p=40, m=3, k=0)
    assert found["address"].tolist() == ["3.3", "4.4", "3.3", "1.2", "1.1"]
    assert found["was"].isna().all()


def test_a_merger_keeps_the_oldest_and_a_split_is_counted():
    with pytest.warns(md.DataWarning, match="1 merger and 0 splits"):
        merged = named(FIRST, k=0, m=3, p=40, q=55, a=47)
    assert merged.loc["q", ["address", "was"]].tolist() == ["3.4", "4.4"]
    with pytest.warns(md.DataWarning, match="0 mergers and 1 split"):
        assert named(merged, k=0, m=3, p=40, q=55).loc["q", "address"] == "4.4"


def test_a_removed_item_frees_no_name(tmp_path):
    named(FIRST, k=0, m=3, p=40).to_csv(tmp_path / "second.csv")
    third = named(named(tmp_path / "second.csv", k=0, m=3), k=0, m=3, z=900)
    assert third.loc["z", "address"] == "5.5"


def test_groups_are_cutrees_and_row_order_has_no_say():
    table = ratings(120, 8)
    first = md.addresses(md.hclust_multi(table[:80], "single", metric="mismatch"), [1, 2])
    tree, other = (
        md.hclust_multi(x, "single", metric="mismatch") for x in (table, shuffled(table))
    )
    with no_warnings():
        found = md.addresses(tree, [1, 2], previous=first)
        assert found.equals(md.addresses(other, [2, 1], previous=shuffled(first)).loc[table.index])
    for h in (1, 2):
        assert (pd.factorize(found[h])[0] + 1).tolist() == tree.cutree(h=h).tolist()


@pytest.mark.parametrize(
    ("previous", "h", "message"),
    [
        (FIRST, [10, 3], "heights 10, 2"),
        (None, [2, 2], "each once"),
        (FIRST.iloc[[0, 0]], [10, 2], "'k' repeats in previous"),
        (FIRST.assign(serial=1), [10, 2], "share a serial"),
        (FIRST.assign(serial=[1, 2, None, 4]), [10, 2], "'p' has no whole number"),
        (FIRST.reset_index(), [10, 2], "none of the tree's items"),
    ],
)
def test_errors(previous, h, message):
    with pytest.raises(ValueError, match=message):
        named(previous, h, k=0, m=3)


@pytest.mark.parametrize("name", ["names.csv", "names.xlsx"])
def test_a_weekly_update_on_the_command(name, tmp_path, monkeypatch, capsys):
    def week(labels, more):
        pd.DataFrame({"x": range(0, 50 * len(labels), 50)}, labels).to_csv(
            "t.csv", index_label="id"
        )
        return main(
            f"cluster t.csv --method single --height 10 2 --addresses {name} {more}".split()
        )

    monkeypatch.chdir(tmp_path)
    labels = ["-b", "007", *(f"s{x:03}" for x in range(120))]
    assert week(labels, "") == week(labels, "") == 0
    before = (tmp_path / name).read_bytes()
    assert week(["+new", *labels], "") == week(labels, f"--previous {name} --clusters {name}") == 1
    assert "would be lost" in capsys.readouterr().err
    assert (tmp_path / name).read_bytes() == before
    assert (
        week(["+new", *labels], f"--previous {name}")
        == week(["+new", *labels], f"--previous {name}")
        == 0
    )
    found = md.read_table(name, text=["address", "was"])
    assert found["address"][["+new", "-b", "007", "s097"]].tolist() == [
        "123.123",
        "1.1",
        "2.2",
        "100.100",
    ]
