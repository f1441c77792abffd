import os
import re
import shutil
import sys
from pathlib import Path

import pytest

from multidendro import _core
from multidendro._base import system as _system

os.environ.setdefault("MPLBACKEND", "Agg")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """Where the reference data are given, as in CI, nothing has a reason to be skipped."""
    report = yield
    is_for_another_system = os.name == "nt" and re.search(
        "needs (POSIX|Linux)", report.longreprtext
    )
    if (
        report.skipped
        and not is_for_another_system
        and os.environ.get("CI")
        and os.environ.get("MULTIDENDRO_REFERENCE")
    ):
        report.outcome = "failed"
    return report


@pytest.fixture(scope="session")
def reference():
    """Other people's data, which is not part of the project. A missing file is a failure."""
    if not (folder := os.environ.get("MULTIDENDRO_REFERENCE")):
        pytest.skip("MULTIDENDRO_REFERENCE is not set")
    return Path(folder)


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import expect, sync_playwright

    if (path := shutil.which("chromium") or shutil.which("chromium-browser")) is None:
        pytest.skip("the page is tested in Chromium, which is not installed")
    expect.set_options(timeout=30_000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture
def many_cores(monkeypatch):
    """Let `threads` exceed the cores of the machine."""
    monkeypatch.setattr(_system, "cores", lambda: 5)


@pytest.fixture
def vector_widths():
    """Iterating over this switches to each instruction set that the processor has."""
    levels = list(_core.Simd.__members__.values())
    yield lambda: (level for level in levels if _core.use_simd(level) == level)
    _core.use_simd(levels[-1])


@pytest.fixture(autouse=True)
def no_figures_left():
    yield
    if plt := sys.modules.get("matplotlib.pyplot"):
        plt.close("all")
