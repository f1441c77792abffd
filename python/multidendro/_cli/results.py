"""What the command computes from a tree, each thing once and only if it is wanted."""

import os
import warnings
from argparse import Namespace
from contextlib import suppress
from functools import cached_property

import pandas as pd

from .._analysis.addresses import addresses, read_addresses
from .._analysis.assign import assigned
from .._analysis.describe import described
from .._analysis.description import Description
from .._analysis.measures import measures
from .._analysis.silhouette import cuts_compared
from .._analysis.support import node_support
from .._base.errors import DataWarning
from .._base.files import is_stream
from .._base.labels import label_text
from .._base.progress import reporting
from .._base.system import thread_count
from .._data.input import read_input
from .._data.metrics import recorded_metric
from .._tree.multidendrogram import Multidendrogram
from .._tree.record import tree_record
from . import tables
from .cuts import branches, cluster_table, height_name
from .reading import Reading

_SUPPORT_REPEATS = 1000


class Results:
    def __init__(self, tree: Multidendrogram, reading: Reading, options: Namespace) -> None:
        self.tree, self.reading, self.options = tree, reading, options
        self._record, self._threads = tree_record(tree), thread_count(options.threads)
        self.clusters, self.reports = cluster_table(
            self._record, reading.data, reading.members, options
        )

    @cached_property
    def support(self) -> pd.DataFrame | None:
        if self.options.support is None:
            return None
        how = _SUPPORT_REPEATS, 0, True, None, self.reading.members, self.options.connectivity
        with reporting(self.options.progress) as report:
            return node_support(self._record, self.reading.data, *how, self._threads, report)

    @cached_property
    def branches(self) -> pd.Series | None:
        """Those of --min-size, unless a --k or a --height comes first."""
        options = self.options
        is_first = options.min_size and not options.k and not options.height
        return branches(self._record, options) if is_first else None

    @cached_property
    def description(self) -> Description:
        groups = self.clusters.iloc[:, 0] if self.branches is None else self.branches
        data, metric = self.reading.data, recorded_metric(self.tree.dist_method)
        if self.reading.unscaled is not None and metric == "euclidean":
            data, metric = self.reading.unscaled, "seuclidean"  # the same, in the table's own units
        metric = metric if self._record.recipe.kind == "observations" else None
        given = read_input(data, "auto", metric)
        with reporting(self.options.progress) as report:
            return described(groups, given, metric, self._threads, report)

    def _assigned(self) -> pd.DataFrame:
        reading, h = self.reading, None if self.options.k else self.options.height[0]
        given = reading.data, reading.new, self.clusters.iloc[:, 0].to_numpy()
        with reporting(self.options.progress) as report:
            found = assigned(self._record, *given, h, None, reading.members, self._threads, report)
        return found.assign(also=[" ".join(map(str, x)) for x in found["also"]])

    @property
    def node_labels(self) -> pd.Series | None:
        return None if self.support is None else self.support["au"].round(2)

    def rows(self, name: str) -> tables.Rows:
        if name == "cophenetic":
            return tables.matrix_rows(
                self.tree.cophenetic(self.options.fusion), self._record.recipe.base
            )
        if name == "measures":
            return tables.frame_rows(
                measures(self.tree, self.reading.data).to_frame("value"), "measure"
            )
        if name in ("intervals", "support"):
            return tables.frame_rows(pd.concat([self.tree.intervals, self.support], axis=1), "node")
        if name == "assigned":
            return tables.frame_rows(self._assigned(), "label")
        if name == "describe":
            means = self.description.columns
            found = self.description.groups if means is None else means.reset_index(1)
            named = "medoid" if means is None else found.columns[0]
            return tables.frame_rows(
                found.assign(**{named: found[named].map(label_text)}), "cluster"
            )
        if name == "cuts":
            with reporting(self.options.progress) as report:
                found = cuts_compared(self._record, self.reading.data, None, self._threads, report)
            return tables.frame_rows(found, "k")
        return tables.frame_rows(
            self._addresses() if name == "addresses" else self.clusters, "label"
        )

    def _addresses(self) -> pd.DataFrame:
        table = addresses(self.tree, self.options.height, previous=self.reading.previous)
        if self.reading.previous is None:
            _keep_names_in_use(self.options.addresses, table)
        return table.rename(columns=lambda x: x if isinstance(x, str) else height_name(x))


def _keep_names_in_use(path: str, table: pd.DataFrame) -> None:
    """Forgetting --previous once must not cost a lab its names."""
    old = None
    if os.path.isfile(path) and not is_stream(path):
        with suppress(ValueError, KeyError), warnings.catch_warnings():
            warnings.simplefilter("ignore", DataWarning)
            old = read_addresses(path)["serial"].to_dict()
    new = {str(label): serial for label, serial in table["serial"].items()}
    if old is not None and any(new.get(str(label)) != serial for label, serial in old.items()):
        raise ValueError(
            f"--addresses {path} holds names that would be lost; add --previous {path} to keep "
            "them, or remove the file to start anew"
        )
