import os
import signal

import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster

import multidendro as md
from multidendro._cli import main
from multidendro._cluster import dask as _dask
from support import assert_same_bits, ratings


def local_cluster():
    return LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    )


@pytest.fixture(scope="module")
def client():
    with local_cluster() as cluster, Client(cluster, set_as_default=False) as client:
        yield client


@pytest.mark.parametrize("rows", [1, 5, 1500])
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"metric": "mismatch"},
        {"metric": "jaccard", "digits": 1},
        {"metric": "gower", "atol": 0.01},
        {"metric": "cosine"},
    ],
)
def test_the_local_tree_bit_for_bit(client, options, rows):
    table = ratings(rows, 9).assign(one=1)
    assert_same_bits(
        md.hclust_multi(table, "single", client=client, **options),
        md.hclust_multi(table, "single", **options),
    )


def test_errors(client):
    table = ratings(5)
    for data, options in [
        (table, {"method": "average"}),
        (md.dist(table), {"method": "single"}),
        (table, {"method": "single", "metric": max}),
    ]:
        with pytest.raises(ValueError, match="client runs only single linkage of observations"):
            md.hclust_multi(data, client=client, **options)
    with pytest.raises(ValueError, match=r"must be a dask\.distributed\.Client"):
        md.hclust_multi(table, "single", client="127.0.0.1")
    gaps = pd.DataFrame([[1, np.nan], [np.nan, 2], [1, 2]], index=list("abc"))
    with pytest.raises(ValueError, match="rows 'a' and 'b' share no column"):
        md.hclust_multi(gaps, "single", client=client)


def test_the_command(client, tmp_path, capsys):
    ratings(300).add_prefix("q").to_csv(tmp_path / "t.csv")
    options = ["--method", "single", "--newick", "-", "--scheduler", client.scheduler.address]
    assert main(["cluster", str(tmp_path / "t.csv"), *options]) == 0
    assert capsys.readouterr().out == md.hclust_multi(ratings(300), "single").to_newick() + "\n"


def test_a_worker_that_stops_midway(monkeypatch):
    table = ratings(6000, 12)
    with local_cluster() as cluster, Client(cluster, set_as_default=False) as client:
        join, victims = _dask._core.join_forests, list(client.run(os.getpid).values())[:1]

        def kill_a_worker_then_join(*forests):
            while victims:
                os.kill(victims.pop(), getattr(signal, "SIGKILL", signal.SIGTERM))
            return join(*forests)

        monkeypatch.setattr(_dask._core, "join_forests", kill_a_worker_then_join)
        tree = md.hclust_multi(table, "single", client=client)
    assert not victims
    assert_same_bits(tree, md.hclust_multi(table, "single"))
