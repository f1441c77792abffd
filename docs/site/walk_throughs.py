"""Runs a walk-through, which saves its pictures beside it, and checks what it prints."""

import io
import os
import re
import warnings
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt

_BLOCK = re.compile(r"^```python\n(.*?)^```\n(?:\s*^```text\n(.*?)^```)?", re.S | re.M)


def run(page: Path) -> None:
    text, before = page.read_text("utf-8"), os.getcwd()
    names: dict[str, Any] = {}
    os.chdir(page.parent)
    try:
        for block in _BLOCK.finditer(text):
            above = text.count("\n", 0, block.start(1))
            with redirect_stdout(io.StringIO()) as printed, warnings.catch_warnings():
                warnings.simplefilter("error")
                exec(compile("\n" * above + block[1], page, "exec"), names)
            plt.close("all")
            if _lines(printed.getvalue()) != _lines(block[2] or ""):
                raise SystemExit(f"{page.name}, line {above}, now prints:\n{printed.getvalue()}")
    finally:
        os.chdir(before)


def _lines(text: str) -> list[str]:
    return [line.rstrip() for line in text.rstrip().splitlines()]
