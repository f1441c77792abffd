"""A page for each public name, from its docstring, and the links that lead there."""

import inspect
import re
from itertools import takewhile
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.addnodes import pending_xref
from sphinx.application import Sphinx

import multidendro as md
from multidendro._cli.arguments import build_parser
from multidendro.sklearn import MultiClustering

_PUBLIC = {f"multidendro.{name}": getattr(md, name) for name in sorted(md.__all__, key=str.lower)}
_PUBLIC["multidendro.sklearn.MultiClustering"] = MultiClustering
_TERMS = {
    "step": "a-step",
    "fusion interval": "a-fusion-interval",
    "natural value": "the-natural-value",
    "base(?! of every)": "the-base",
}


def write_pages(docs: Path) -> None:
    (folder := docs / "reference").mkdir()
    for path, thing in _PUBLIC.items():
        module, _, name = path.rpartition(".")
        kind = "class" if inspect.isclass(thing) else "function"
        members = "   :members:\n" * inspect.isclass(thing)
        (folder / f"{name}.rst").write_text(
            f"{name}\n{'=' * len(name)}\n\n.. currentmodule:: {module}\n\n"
            f".. auto{kind}:: {name}\n{members}"
        )
    (folder / "command.md").write_text(
        f"# multidendro cluster\n\n```text\n{_usage()}```\n", "utf-8"
    )
    pages = [f"reference/{path.rpartition('.')[2]}" for path in (*_PUBLIC, "command")]
    with (docs / "api.md").open("a", encoding="utf-8") as api:
        api.write("\n".join(["\n```{toctree}", ":hidden:", *pages, "```\n"]))


def _usage() -> str:
    (commands,) = (x.choices for x in build_parser()._actions if isinstance(x.choices, dict))
    return str(commands["cluster"].format_help())


def link_terms(
    app: Sphinx, what: str, name: str, thing: Any, options: Any, lines: list[str]
) -> None:
    """In a docstring, the first use of each term leads to its definition."""
    prose = takewhile(lambda at: "Examples" not in lines[at], range(len(lines)))
    unseen = dict(_TERMS)
    for at in prose:
        for term, anchor in list(unseen.items()):
            link = rf"`\g<0> <../how-it-works.html#{anchor}>`__"
            lines[at], count = re.subn(rf"(?<![`*\w-]){term}s?\b(?![`*])", link, lines[at], count=1)
            if count:
                del unseen[term]


def link_names(app: Sphinx, page: nodes.document) -> None:
    """Code such as `md.cutree(...)` leads to its page, as does a bare name that R does not have."""
    for code in list(page.findall(nodes.literal)):
        found = re.fullmatch(r"(md\.|multidendro\.)?([\w.]+)(\(.*)?", code.astext(), re.S)
        if not found or isinstance(code.parent, pending_xref | nodes.reference | nodes.title):
            continue
        path = next((x for x in _PUBLIC if x.endswith(f".{found[2]}")), None)
        if path and (found[1] or not re.fullmatch("[a-z]+", found[2])):
            link = pending_xref("", code.deepcopy(), refdomain="py", reftype="obj", reftarget=path)
            code.replace_self(link)
