"""The forms in which the engine reads proximities. Each is one array and a few settings."""

from dataclasses import dataclass
from typing import TypeAlias

from .. import _core
from .._base.types import Array, Integers


@dataclass(frozen=True)
class StoredMatrix:
    array: Array  # condensed
    items: int

    def open(self) -> _core.Proximities:
        return _core.condensed(self.array, self.items)


@dataclass(frozen=True)
class NumberTable:
    array: Array
    metric: _core.Metric
    p: float

    def open(self) -> _core.Proximities:
        return _core.number_table(self.array, self.metric, self.p)


@dataclass(frozen=True)
class GowerTable:
    array: Array
    asymmetric: list[bool]

    def open(self) -> _core.Proximities:
        return _core.gower_table(self.array, self.asymmetric)


@dataclass(frozen=True)
class BitTable:
    array: Array
    columns: int
    count: _core.Count

    def open(self) -> _core.Proximities:
        return _core.bit_table(self.array, self.columns, self.count)


@dataclass(frozen=True)
class CodeTable:
    array: Array
    count: _core.Count

    def open(self) -> _core.Proximities:
        return _core.code_table(self.array, self.count)


Table: TypeAlias = NumberTable | GowerTable | BitTable | CodeTable


@dataclass(frozen=True)
class Selection:
    whole: "Source"
    taken: Integers

    def open(self) -> _core.Proximities:
        return _core.select(self.whole.open(), self.taken)


Source: TypeAlias = StoredMatrix | Table | Selection
