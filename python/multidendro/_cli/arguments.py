"""The command's options."""

import argparse
import os
import re
import shlex
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NoReturn

from .._analysis.stability import REPEATS_OF
from .._base.advice import Option
from .._base.labels import printable
from .._cluster.job import TIEBREAKS
from .._cluster.methods import LINKAGES
from .._core import version
from .._data.condensed import SYMMETRIZERS
from .._data.metrics import ALIASES, METRICS
from .._read.proximities import LAYOUTS
from .._read.words import is_number
from .._tree.cut import TIES

TABLES = {
    "clusters": "each item's cluster, for every --k and --height, and for --min-size",
    "describe": "tell what the clusters of the first cut are; OUT gets the means of their columns",
    "assigned": "the clusters of the rows of --assign, which are otherwise printed",
    "intervals": "one row a node, with its fusion interval",
    "cophenetic": "the square matrix of the heights at which items join",
    "measures": "how well the tree fits the data",
    "cuts": "silhouettes and other figures for each k up to 20",
    "addresses": "names that last for the clusters at every --height",
    "support": "resample the columns, for each node's bootstrap support; with or without OUT, it "
    "is added to --intervals, and its au to --newick and --plot",
}
OUTPUTS = TABLES | {
    "newick": "the tree, for a tree viewer",
    "json": "the tree, for multidendro.load",
    "plot": "a picture: .png, .svg or .pdf; or .html, to explore in a browser",
    "heatmap": "the table beside its trees, or the distances if its cells are no amounts",
}
_OUT_IS_OPTIONAL = ("support", "describe")

_EXAMPLES = """\
examples:
  multidendro cluster distances.csv --method average
  multidendro cluster survey.xlsx --scale --method ward.D2 --k 3 5 --clusters groups.csv
  multidendro cluster alleles.tsv --alleles --method single --height 5 10 --clusters -
  multidendro cluster mash.phylip --digits 3 --newick tree.nwk --plot tree.pdf
"""


class _UsageError(Exception):
    pass


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise _UsageError(f"{printable(message)} (see '{self.prog} --help')")


class _Formatter(argparse.RawDescriptionHelpFormatter):
    def _get_help_string(self, action: argparse.Action) -> str:
        text, default = action.help or "", action.default
        is_worth_saying = type(default) in (str, int, float) and default != argparse.SUPPRESS
        return f"{text} (default: {default})" if is_worth_saying else text


def parse(arguments: list[str]) -> argparse.Namespace:
    parser = build_parser()
    # argparse takes -inf and -1e-3 for options, unless they have a space.
    arguments = [f" {x}" if re.fullmatch(r"-(inf|[\d.]+e-?\d+)", x) else x for x in arguments]
    try:
        return parser.parse_args(arguments)
    except _UsageError as error:
        # An option that takes several values has swallowed FILE, if that came right after them.
        for at in _possible_files(arguments):
            with suppress(_UsageError):
                return parser.parse_args(
                    [arguments[0], arguments[at], *arguments[1:at], *arguments[at + 1 :]]
                )
        parser.exit(2, f"multidendro: error: {error}\n")


def _possible_files(arguments: list[str]) -> list[int]:
    """The places of the last of each run of two or more values; those of real files first."""
    is_value = [x == "-" or is_number(x) or not x.startswith("-") for x in [*arguments, "--"]]
    ends = [
        at for at in range(3, len(arguments)) if is_value[at - 1 : at + 2] == [True, True, False]
    ]
    ends += [
        at
        for at in range(2, len(arguments))
        if arguments[at - 1][2:] in _OUT_IS_OPTIONAL and is_value[at]
    ]
    real = [at for at in ends if arguments[at] == "-" or os.path.exists(arguments[at])]
    return real + [at for at in ends if not is_number(arguments[at])]


def build_parser() -> argparse.ArgumentParser:
    # Without abbreviations, a later option cannot break a script.
    style: dict[str, Any] = {
        "epilog": _EXAMPLES,
        "formatter_class": _Formatter,
        "allow_abbrev": False,
    }
    about = "Hierarchical clustering that does not depend on row order."
    parser = _Parser(prog="multidendro", description=about, **style)
    parser.add_argument("--version", action="version", version=f"multidendro {version}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="{demo,cluster}")
    commands.add_parser("demo", help="show on a small table that row order does not matter")
    about = "cluster a distance matrix or a table"
    _add_cluster_options(
        commands.add_parser("cluster", help=about, usage="%(prog)s FILE [options]", **style)
    )
    return parser


def as_flag(option: Option) -> str:
    """An option that a message advises, as the command spells it."""
    flag = option.name.replace("_", "-")
    if option.value is None or isinstance(option.value, bool):
        return f"--no-{flag}" if option.value is False else f"--{flag}"
    return f"--{flag} {shlex.quote(str(option.value))}"


def defaults() -> dict[str, object]:
    return vars(build_parser().parse_args(["cluster", "-"]))


def _with_aliases(name: str, aliases: Sequence[str]) -> str:
    return f"{name} ({', '.join(aliases)})" if aliases else name


def _add_cluster_options(parser: argparse.ArgumentParser) -> None:
    switch = argparse.BooleanOptionalAction
    parser.add_argument(
        "file",
        metavar="FILE",
        help="text, aligned FASTA, .xlsx, .npy, Parquet, Feather, Stata or SPSS, compressed or "
        "not; - for standard input",
    )

    add = parser.add_argument_group("clustering").add_argument
    methods = ", ".join(_with_aliases(linkage.name, linkage.aliases) for linkage in LINKAGES)
    add("--method", default="complete", metavar="M", help=f"{methods}; or the start of one")
    add(
        "--kind",
        default="auto",
        choices=("auto", "observations", "distance", "similarity"),
        help="what FILE holds",
    )
    metrics = (_with_aliases(x, [y for y in ALIASES if ALIASES[y] == x]) for x in METRICS)
    defaults = (
        "euclidean; sqeuclidean for centroid and median; mismatch for alleles and alignments; "
        "jaccard for bits"
    )
    add("--metric", metavar="M", help=f"{', '.join(metrics)} (default: {defaults})")
    add("--p", type=float, metavar="X", help="the power of minkowski (default: 2)")
    add(
        "--until",
        type=float,
        metavar="H",
        help="stop at this height, and give the clusters there unless --k or --height asks for "
        "others",
    )
    add(
        "--connectivity",
        metavar="FILE|sequence",
        help="only neighbours merge: a file of two columns of labels, or each row and the next",
    )
    add("--rtol", type=float, default=1e-10, metavar="X", help="relative width of a tie")
    add("--atol", type=float, default=0.0, metavar="X", help="absolute width of a tie")
    add("--digits", type=int, metavar="N", help="distances tie if equal to N decimals")
    add(
        "--tiebreak",
        choices=TIEBREAKS,
        help="instead of merging ties, break them by the data, or by row order as R does "
        "(default: merge them)",
    )
    add(
        "--members",
        metavar="COLUMN|FILE",
        help="each item's size: a column, or a file of labels and sizes",
    )
    add("--weighted", action="store_true", help="every cluster counts as one")
    add("--alpha", type=float, metavar="X", help="of energy (default: 1)")
    add("--beta", type=float, metavar="X", help="of flexible (default: -0.25)")
    add("--power", type=float, metavar="X", help="of versatile")
    add("--threads", type=int, metavar="N", help="default: OMP_NUM_THREADS, or all cores")
    add("--scheduler", metavar="ADDRESS", help="go through the pairs on this Dask cluster")
    add("--progress", action=switch, help="default: on a terminal, after two seconds")

    add = parser.add_argument_group("cutting").add_argument
    add("--k", type=int, nargs="+", action="extend", default=[], help="numbers of clusters")
    add(
        "--height",
        type=float,
        nargs="+",
        action="extend",
        default=[],
        metavar="H",
        help="heights of cuts",
    )
    add(
        "--min-size",
        type=int,
        metavar="M",
        help="branches of at least M items; 0 is for items in none",
    )
    add(
        "--assign",
        metavar="FILE",
        help="new rows to place in the clusters of the first --k or --height; for a matrix, a "
        "table of their distances to the old items",
    )
    add("--ties", default="raise", choices=TIES, help="for a k that a tie skips")
    add(
        "--bound",
        default="height",
        choices=("height", "interval"),
        help="a tied group is joined once H reaches its height, or only once H passes "
        "its whole interval",
    )
    add(
        "--numbering",
        default="canonical",
        choices=("canonical", "appearance"),
        help="by size and label, or by first row",
    )
    add(
        "--stability",
        action="store_true",
        help="cluster again 100 times; report the agreement, and add each item's share and the "
        "consensus to the clusters",
    )
    add(
        "--resample",
        default="order",
        choices=tuple(REPEATS_OF),
        help="for --stability: shuffle the rows, or draw bootstrap samples of them",
    )

    about = (
        "OUT may be - for standard output. Tables are CSV; they have tabs if OUT is\n"
        ".tsv or .txt, and are a workbook if it is .xlsx."
    )
    add = parser.add_argument_group("output", about).add_argument
    for name, what in OUTPUTS.items():
        optional: dict[str, Any] = {"nargs": "?", "const": True} if name in _OUT_IS_OPTIONAL else {}
        add(f"--{name}", metavar="OUT", help=what, **optional)
    add("--previous", metavar="FILE", help="the last --addresses, which may be the same file")
    add(
        "--fusion",
        default="height",
        choices=("height", "lower", "upper", "natural"),
        help="where --plot and --cophenetic put a tied node: where its tie began, at either end "
        "of its interval, or at its method's own value for all its children",
    )
    add(
        "--orientation",
        default="top",
        choices=("top", "bottom", "left", "right", "circular"),
        help="the side of the root in --plot",
    )
    add("--height-scale", default="linear", choices=("linear", "log"), help="in --plot")
    add(
        "--robust",
        action="store_true",
        help="clip the colours of --heatmap at the 2nd and 98th percentiles",
    )

    about = "A COLUMN is a name, or a position from 0."
    add = parser.add_argument_group("tables of observations", about).add_argument
    add("--alleles", action="store_true", help="the cells are allele calls")
    add("--bits", action="store_true", help="the cells are bytes of packed bits")
    add(
        "--min-called",
        type=float,
        metavar="X",
        help="leave out samples with a lower share of loci called",
    )
    add("--label-column", metavar="COLUMN", help="the column of labels")
    add(
        "--no-label-column",
        dest="label_column",
        action="store_const",
        const=False,
        help="there is none",
    )
    add(
        "--drop",
        nargs="+",
        action="extend",
        default=[],
        metavar="COLUMN",
        help="columns to leave out",
    )
    add(
        "--text",
        nargs="+",
        action="extend",
        default=[],
        metavar="COLUMN",
        help="columns to keep as text",
    )
    add(
        "--strips",
        nargs="+",
        action="extend",
        default=[],
        metavar="COLUMN",
        help="columns to show as colours in pictures, and not to cluster",
    )
    add("--transpose", action="store_true", help="cluster the columns")
    add("--scale", action="store_true", help="turn each variable into z-scores")

    add = parser.add_argument_group(
        "reading", "From --layout on, these are recognised unless in doubt."
    ).add_argument
    add(
        "--fill",
        type=float,
        metavar="X",
        help="the value of absent pairs; inf (-inf for similarities) means too far to list",
    )
    add(
        "--symmetrize",
        choices=tuple(SYMMETRIZERS),
        help="what to make of the two directions of a pair",
    )
    add("--labels", metavar="FILE", help="for the rows of a matrix, one a line")
    add("--layout", choices=LAYOUTS, help="of distances or similarities")
    add("--columns", nargs=3, metavar=("FIRST", "SECOND", "VALUE"), help="of a list of pairs")
    add("--header", action=switch, help="labels on top")
    add("--row-labels", action=switch, help="labels on the left of a matrix")
    add("--diagonal", action=switch, help="in a triangle")
    add("--sep", metavar="CHAR", help="between cells; also tab or space")
    add("--decimal", choices=(".", ","), metavar="MARK", help=". or ,")
    add("--thousands", metavar="MARK", help="what separates thousands, such as , or .")
    add("--encoding", metavar="NAME", help="such as cp1251")
    add("--sheet", metavar="NAME", help="of a workbook")
    add("--skip", type=int, default=0, metavar="N", help="lines to pass over at the top")
