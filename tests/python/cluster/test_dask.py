import asyncio
import os
import pickle
import re
import signal
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster
from scipy import sparse

import multidendro as md
from multidendro._cli import main
from multidendro._cluster import remote
from multidendro._data.metrics import measured_items
from support import MANY_ROUNDS, assert_same_bits, no_warnings, ratings, tuned


def local_cluster(workers=2, **options):
    return LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        **options,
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


@pytest.mark.parametrize(
    "options",
    [
        {"method": "complete", "metric": "mismatch"},
        {"method": "average", "metric": "cosine"},
        {"method": "harmonic", "metric": "gower"},
        {"method": "mcquitty", "digits": 1},
        {"method": "energy", "members": np.arange(1100) % 3 + 1},
        {"method": "centroid", "metric": "manhattan"},
    ],
    ids=lambda options: options["method"],
)
def test_sweeps_give_the_local_tree_bit_for_bit(client, options, monkeypatch):
    table, stages, send = ratings(1100, 9).assign(one=1), [], remote.Remote.send
    monkeypatch.setattr(remote.Remote, "send", lambda *x: (stages.append(x[1]), send(*x)))
    with tuned(**MANY_ROUNDS | {"row_pair": 60, "pairs_an_item": 4}), no_warnings():
        tree = md.hclust_multi(table, client=client, **options)
        assert_same_bits(tree, md.hclust_multi(table, **options))
    assert set(stages) == {"short pairs", "folding"}


@pytest.mark.parametrize("method", ["single", "complete", "average"])
def test_ties_broken_by_the_data(client, method, monkeypatch):
    table, stages, run = ratings(1100, 9), set(), remote.Workers.run
    monkeypatch.setattr(remote.Workers, "run", lambda *x: (stages.add(x[1]), run(*x))[1])
    with tuned(**MANY_ROUNDS | {"row_pair": 60, "pairs_an_item": 8}):
        tree = md.hclust(table, method, tiebreak="data", client=client)
        assert_same_bits(tree, md.hclust(table, method, tiebreak="data"))
    assert {"ordering", "spanning tree" if method == "single" else "short pairs"} <= stages
    with pytest.raises(ValueError, match="by row order"):
        md.hclust(table, method, client=client)


@pytest.mark.parametrize("make", [sparse.csr_matrix, np.float32, lambda x: md.Bits(np.uint8(x))])
def test_tables_travel_as_they_are_held(client, make):
    table = make(ratings(600, 9).to_numpy())
    assert_same_bits(
        md.hclust_multi(table, "single", client=client), md.hclust_multi(table, "single")
    )


@pytest.mark.parametrize("method", ["single", "average"])
def test_a_threshold(client, method, monkeypatch):
    table, stages, send = ratings(1100, 9), [], remote.Remote.send
    monkeypatch.setattr(remote.Remote, "send", lambda *x: (stages.append(x[1]), send(*x)))
    with tuned(**MANY_ROUNDS | {"row_pair": 60, "pairs_an_item": 4}):
        tree = md.hclust_multi(table, method, until=1.5, client=client)
        assert_same_bits(tree, md.hclust_multi(table, method, until=1.5))
    assert stages and "folding" not in stages
    assert md.cutree(tree).equals(md.cutree(md.hclust_multi(table, method), h=1.5))


@pytest.mark.parametrize("method", ["average", "complete"])
def test_screens_and_centres(client, method, monkeypatch):
    rng, stages, send = np.random.default_rng(0), [], remote.Remote.send
    table = (
        rng.normal(size=(9, 40))[rng.integers(9, size=900)] + rng.normal(size=(900, 40))
    ).astype("f4")
    monkeypatch.setattr(remote.Remote, "send", lambda *x: (stages.append(x[1]), send(*x)))
    with tuned(**MANY_ROUNDS | {"row_pair": 300, "pairs_an_item": 4, "least_screened_blocks": 0}):
        tree = md.hclust(table, method, metric="cosine", tiebreak="data", client=client)
        assert_same_bits(tree, md.hclust(table, method, metric="cosine", tiebreak="data"))
    assert stages.count("short pairs") > 1


def test_a_worker_opens_the_table_once():
    source = measured_items(ratings(5).astype(float), "cosine", None).source
    shared = remote._SharedTable(source, {})
    assert shared.open()[0] is shared.open()[0]
    assert pickle.loads(pickle.dumps(shared)).open()[0] is not shared.open()[0]


def test_errors(client):
    table = ratings(5)
    for data, options in [
        (table, {"method": "flexible"}),
        (md.dist(table), {"method": "single"}),
        (table, {"method": "single", "metric": max}),
    ]:
        with pytest.raises(ValueError, match=r"runs only observations.*drop client"):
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


def interrupt_once(monkeypatch, action):
    """Calls `action` as the first part of a sweep comes back."""
    attempt, actions = remote.Workers._attempt, [action]

    def interrupted(*arguments):
        for result in attempt(*arguments):
            yield result
            while actions:
                actions.pop()()

    monkeypatch.setattr(remote.Workers, "_attempt", interrupted)
    return actions


@pytest.mark.parametrize(("workers", "method"), [(2, "single"), (1, "average")])
def test_a_worker_that_stops_midway(workers, method, monkeypatch):
    table = ratings(6000, 12)
    with local_cluster(workers) as cluster, Client(cluster, set_as_default=False) as client:
        victim = next(iter(client.run(os.getpid).values()))
        deadly = getattr(signal, "SIGKILL", signal.SIGTERM)
        left = interrupt_once(monkeypatch, lambda: os.kill(victim, deadly))
        tree = md.hclust_multi(table, method, client=client)
    assert not left
    assert_same_bits(tree, md.hclust_multi(table, method))


class Deadly:
    """Kills the worker that is the second to receive it."""

    def __init__(self, log):
        self.log = log

    def __reduce__(self):
        return arrive, (self.log,)


def arrive(log):
    with log.open("a") as file:
        file.write("x")
    if len(log.read_text()) == 2:
        os._exit(1)
    return Deadly(log)


def slow_part(table, errand, part, parts):
    time.sleep(0.02)
    return part


@pytest.mark.parametrize("sent", ["table", "errand"])
def test_a_worker_that_stops_while_receiving(client, sent, tmp_path):
    client.wait_for_workers(2, timeout=60)
    values = {"table": 0, "errand": 0, sent: Deadly(tmp_path / "log")}
    parts = remote.Workers(client, values["table"], None).run("", slow_part, values["errand"], 0, 8)
    pool = ThreadPoolExecutor()
    assert pool.submit(sorted, parts).result(timeout=60) == list(range(8))
    assert len((tmp_path / "log").read_text()) >= 2
    client.wait_for_workers(2, timeout=60)


def install(version):
    """Make this process seem to have that version, or none."""
    md.__version__ = version
    sys.modules["multidendro"] = version and md


@pytest.mark.parametrize(
    ("version", "fault"), [(None, "cannot import multidendro"), ("0.0", "has multidendro 0.0")]
)
@pytest.mark.parametrize("who", ["worker", "late worker", "scheduler"])
def test_the_same_multidendro_everywhere(client, who, version, fault, monkeypatch):
    own, address = md.__version__, min(client.nthreads())
    if who == "scheduler":
        # It shares this process, so a worker answers in its place.
        def ask(function, worker=address):
            return client.run(function, workers=[worker])[worker]

        monkeypatch.setattr(client, "run_on_scheduler", ask)
    if who == "late worker":
        nthreads, send = client.nthreads, remote.Workers._send
        monkeypatch.setattr(client, "nthreads", lambda: {max(nthreads()): 1})
        monkeypatch.setattr(remote.Workers, "_send", lambda *x: (monkeypatch.undo(), send(*x))[1])
    named = f"{who.split()[-1]} at {client.scheduler.address if who == 'scheduler' else address}"
    client.run(install, version, workers=[address])
    try:
        said = f"{re.escape(named)} {fault}.*; install multidendro=={own} there"
        with pytest.raises(ImportError, match=said):
            md.hclust_multi(ratings(5), "single", client=client)
    finally:
        client.run(install, own, workers=[address])


def test_a_cluster_without_workers_yet():
    table = ratings(3000, 12)
    with (
        local_cluster(0, processes=False, protocol="tcp://") as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        with pytest.raises(ValueError, match="no workers"):
            md.hclust_multi(table, client=client)
        cluster.adapt(minimum=0, maximum=1, interval="50ms")
        assert_same_bits(md.hclust_multi(table, client=client), md.hclust_multi(table))


def test_a_lost_scheduler(monkeypatch):
    with (
        local_cluster(1, processes=False, protocol="tcp://") as cluster,
        Client(cluster.scheduler_address, set_as_default=False, timeout=1) as client,
    ):
        interrupt_once(monkeypatch, cluster.close)
        with pytest.raises(ConnectionError, match="lost its scheduler"):
            md.hclust_multi(ratings(3000, 12), client=client)


def test_an_asynchronous_client(client):
    async def call():
        async with Client(client.scheduler.address, asynchronous=True, set_as_default=False) as own:
            md.hclust_multi(ratings(5), client=own)

    with pytest.raises(ValueError, match="asynchronous"):
        asyncio.run(call())
