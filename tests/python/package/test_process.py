"""Living in someone else's process: signals, threads, forks, imports and memory."""

import os
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import multidendro as md
from multidendro import _core
from multidendro._base import memory as _memory
from multidendro._base import system as _system
from support import assert_same_bits, in_python, linux_only, posix_only, ratings


def test_importing_loads_no_plotting_and_no_extra():
    heavy = "matplotlib sklearn scipy dask distributed openpyxl pyreadstat tqdm"
    code = f"import sys; md.hclust_multi([1]); print(set({heavy!r}.split()) & set(sys.modules))"
    assert in_python(code) == "set()\n"


def test_the_public_names():
    assert {name for name in dir(md) if not name.startswith("_")} - {"sklearn"} == set(md.__all__)


@posix_only
def test_ctrl_c_stops_every_path_and_leaves_the_process_usable():
    # Each call would run far longer than the timer, so each ends by the interrupt.
    out = in_python("""
        import os, signal, threading
        signal.signal(signal.SIGINT, signal.default_int_handler)
        rng = np.random.default_rng(0)
        tall, wide = rng.random((600_000, 10)), rng.random((4000, 3000))
        calls = [
            lambda: md.hclust_multi(tall, "single"),
            lambda: md.hclust_multi(tall, "ward.D2"),
            lambda: md.hclust_multi(tall[:200_000], "average", metric="canberra"),
            lambda: md.dist(wide, "minkowski", p=2.7),
            lambda: md.stability(md.hclust_multi(tall[:2000]), tall[:2000], 2, repeats=20_000),
        ]
        for call in calls:
            threading.Timer(0.7, os.kill, (os.getpid(), signal.SIGINT)).start()
            try:
                call()
            except KeyboardInterrupt:
                print(md.hclust_multi([2, 6, 5]).height[-1])
    """)
    assert out.split() == ["6.0"] * 5


@posix_only
def test_ctrl_c_stops_a_run_to_a_threshold_in_the_midst_of_each_stage():
    # The signal is sent once the stage has reported progress, and has to end it before it is done.
    out = in_python("""
        import contextlib, os, signal, pandas as pd
        from multidendro._cluster import job
        signal.signal(signal.SIGINT, signal.default_int_handler)
        rng = np.random.default_rng(0)
        star = pd.DataFrame({0: 0, 1: np.arange(1, 100_000), 2: rng.random(99_999) / 2})
        for stage, data, until in [
            ("short pairs", rng.random((300_000, 30)), 0.5),
            ("merging", rng.random((400_000, 2)), 0.003),
            ("merging", md.Dist.from_pairs(star, fill=1), 1),
        ]:
            seen = []
            def report(name, done):
                if name == stage and done > 0:
                    seen.append(done)
                    os.kill(os.getpid(), signal.SIGINT)
            job.reporting = lambda _: contextlib.nullcontext(report)
            try:
                md.hclust_multi(data, "average", until=until)
            except KeyboardInterrupt:
                print(len(seen), seen[-1] < 0.9)
    """)
    assert out.split() == ["1", "True"] * 3


def test_several_python_threads():
    given = md.dist(ratings(700, 6))
    methods = ["single", "average", "ward.D2"] * 3
    with ThreadPoolExecutor(4) as pool:
        trees = list(pool.map(lambda method: md.hclust_multi(given, method), methods))
    for method, tree in zip(methods, trees, strict=True):
        assert_same_bits(tree, md.hclust_multi(given, method))


@posix_only
def test_a_forked_child():
    out = in_python("""
        import os
        rows = np.random.default_rng(0).random((1500, 3))
        tree = md.hclust_multi(rows, "average", threads=2)
        if os.fork() == 0:
            os._exit(7 * tree.equals(md.hclust_multi(rows, "average", threads=2), rtol=0))
        print(os.waitstatus_to_exitcode(os.wait()[1]))
    """)
    assert out == "7\n"


def test_progress(capsys):
    md.hclust_multi(ratings(10), progress=True)
    assert "left" in capsys.readouterr().err
    md.hclust_multi(ratings(10))
    assert capsys.readouterr().err == ""


def test_what_cannot_fit_is_refused_with_its_size():
    rows = np.zeros((1_000_000, 1))
    with pytest.raises(MemoryError, match="needs 4 TB"):
        md.dist(rows)
    with pytest.raises(ValueError, match="needs 4 TB"):
        md.hclust(rows)
    with pytest.raises(MemoryError, match=r"needs 2\.8 TB.*single linkage"):
        md.hclust_multi(rows, "flexible")


def test_data_that_do_not_shrink_are_refused_after_one_round(monkeypatch):
    arms = np.linspace(1, 2, 4000)
    star = np.concatenate([arms[i] + arms[i + 1 :] for i in range(len(arms))])
    monkeypatch.setenv("MULTIDENDRO_MEMORY_LIMIT", "30MB")
    with pytest.raises(MemoryError, match=r"needs 44\.8 MB"):
        md.hclust_multi(star, "average")


@linux_only
def test_a_limit_on_the_process_is_heeded():
    out = in_python("""
        import resource
        rows = np.random.default_rng(0).random((20_000, 2))
        used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_AS, (used + 500_000_000,) * 2)
        tree = md.hclust_multi(rows, "ward.D2", threads=1)
        print(len(md.hclust_multi(rows, "average", threads=1).merge))
        for call in (lambda: md.hclust_multi(rows, "flexible"), tree.cophenetic):
            try:
                call()
            except MemoryError as error:
                print(error)
    """)
    assert out.startswith("19999")
    assert "20,000 items needs 1.12 GB" in out
    assert "cophenetic matrix of 20,000 items needs 1.6 GB" in out


def test_a_run_that_outgrows_its_estimate_stops_cleanly(monkeypatch):
    # Every leaf pairs up before any pair joins another, which keeps the most rows alive.
    centres = 100.0 * np.arange(1500)
    rows = np.r_[centres, centres + np.linspace(1, 2, 1500)]
    monkeypatch.setattr(_memory, "available", lambda: int(0.71 * 4 * 3000**2))
    with pytest.raises(MemoryError, match="ran out of memory, and may need up to 36 MB"):
        md.hclust_multi(rows, "flexible", kind="observations")


@pytest.mark.parametrize(
    ("groups", "files"),
    [
        (
            "0::/a/b",
            {
                "a/memory.max": "1000",
                "a/memory.current": "700",
                "a/memory.stat": "inactive_file 30\nslab_reclaimable 20",
                "a/b/memory.max": "max",
                "a/b/memory.current": "9",
                "a/b/cpu.max": "150000 100000",
            },
        ),
        (
            "0::/",
            {"memory.max": "max", "memory.high": "400", "memory.current": "50", "cpu.max": "2 1"},
        ),
        (
            "4:memory:/gone\n2:cpu,cpuacct:/",
            {
                "memory/memory.limit_in_bytes": "1000",
                "memory/memory.usage_in_bytes": "700",
                "memory/memory.stat": "total_inactive_file 50",
                "cpu/cpu.cfs_quota_us": "200000",
                "cpu/cpu.cfs_period_us": "100000",
            },
        ),
    ],
    ids=["version 2", "memory.high", "version 1"],
)
def test_container_limits(groups, files, tmp_path):
    for name, text in {
        "proc/self/cgroup": groups,
        **{f"sys/fs/cgroup/{x}": y for x, y in files.items()},
    }.items():
        os.makedirs((tmp_path / name).parent, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    assert list(_memory.container_limits(tmp_path)) == [350]
    assert _system.container_cores(tmp_path) == 2


def test_the_widest_vectors_are_found_where_numpy_finds_them():
    core = np._core if hasattr(np, "_core") else np.core
    has = core._multiarray_umath.__cpu_features__
    wide = all(has.get(f"AVX512{x}") for x in ("BW", "DQ", "VL", "VPOPCNTDQ"))
    # macOS lets a thread have AVX-512 only once it has tried to use it.
    expected = "avx512" if wide and sys.platform != "darwin" else "avx2"
    assert _core.use_simd(_core.Simd.avx512).name == (expected if has.get("AVX2") else "baseline")
