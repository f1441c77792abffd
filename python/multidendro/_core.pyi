from collections.abc import Callable, Sequence
from typing import Any, ClassVar, TypeAlias

from ._base.types import Array, Floats, Integers

_Report: TypeAlias = Callable[[str, float], None] | None

version: str

class PairError(ValueError): ...
class ScanError(ValueError): ...

class Scanner:
    def __init__(
        self,
        separators: str,
        runs: bool,
        skip: int,
        longest_cell: int,
        widest_row: int,
        longest_line: int,
        first_words: Sequence[str],
        wanted: Integers | None,
        may_share: bool,
        /,
    ) -> None: ...
    def feed(self, chunk: bytes, /) -> tuple[Any, ...]: ...
    def take_words(self) -> Words: ...

class Words:
    def __len__(self) -> int: ...
    def spelled(self, words: Integers, /) -> list[str]: ...
    def packed(self, words: Integers, /) -> tuple[Integers, Array]: ...

def coded_words(
    forms: Array, values: Floats, cells: Integers, words: int, /
) -> tuple[Integers, Integers] | None: ...

class Method:
    single: ClassVar[Method]
    complete: ClassVar[Method]
    average: ClassVar[Method]
    centroid: ClassVar[Method]
    centroid_d2: ClassVar[Method]
    ward_d: ClassVar[Method]
    ward_d2: ClassVar[Method]
    energy: ClassVar[Method]
    versatile: ClassVar[Method]
    flexible: ClassVar[Method]
    @property
    def is_geometric(self) -> bool: ...
    @property
    def takes_weighted(self) -> bool: ...
    @property
    def takes_negatives(self) -> bool: ...

class Metric:
    __members__: ClassVar[dict[str, Metric]]

class Count:
    __members__: ClassVar[dict[str, Count]]

class Simd:
    __members__: ClassVar[dict[str, Simd]]

class Options:
    method: Method
    similarity: bool
    weighted: bool
    alpha: float
    beta: float
    power: float | None
    members: Sequence[float]
    rtol: float
    atol: float
    digits: int | None
    until: float | None
    threads: int
    memory_limit: int
    def connect(self, links: Integers, /) -> None: ...
    def check(self, items: int, /) -> None: ...

class Situation: ...

class Costs:
    def stores_first(self, now: Situation, /) -> bool: ...

class Proximities:
    @property
    def work(self) -> int: ...

def use_simd(wanted: Simd) -> Simd: ...
def condensed(array: Array, items: int) -> Proximities: ...
def number_table(array: Array, metric: Metric, p: float) -> Proximities: ...
def sparse_table(
    starts: Integers, columns: Array, values: Array, width: int, metric: Metric, /
) -> Proximities: ...
def gower_table(
    array: Floats, asymmetric: Sequence[int], weights: Sequence[float]
) -> Proximities: ...
def bit_table(array: Array, columns: int, count: Count) -> Proximities: ...
def code_table(array: Array, count: Count) -> Proximities: ...
def aligned_table(
    codes: Array, sites: int, starts: Integers, places: Array, words: Array, count: Count, /
) -> Proximities: ...
def pair_list(places: Integers, values: Floats, items: int, fill: float, /) -> Proximities: ...
def cophenetic(
    leaves: int, offsets: Integers, children: Integers, values: Floats, /
) -> Proximities: ...
def select(whole: Proximities, taken: Integers, /) -> Proximities: ...
def row_totals(
    source: Proximities, part: int, parts: int, threads: int, report: _Report, /
) -> tuple[Floats, float]: ...
def data_order(
    source: Proximities,
    sizes: Sequence[float],
    ranks: Sequence[int],
    totals: Floats,
    largest: float,
    threads: int,
    report: _Report,
    /,
) -> tuple[Array, tuple[float, float] | None, bool]: ...
def condense(source: Proximities, threads: int, report: _Report, /) -> Floats: ...
def fit(
    given: Proximities, tree: Proximities, factor: float, threads: int, report: _Report, /
) -> dict[str, float]: ...

lanes: int

def silhouettes(
    source: Proximities,
    fine: Sequence[int],
    coarse: Sequence[Sequence[int]],
    sign: float,
    offset: float,
    are_squares: bool,
    threads: int,
    report: _Report,
    /,
) -> tuple[Floats, Array, Floats]: ...
def within_groups(
    source: Proximities,
    members: Integers,
    offsets: Integers,
    squares: bool,
    threads: int,
    report: _Report,
    weights: Sequence[float] = (),
    power: float = 1,
) -> tuple[Floats, Floats, Floats]: ...
def block(source: Proximities, rows: Integers, columns: Integers, threads: int, /) -> Floats: ...
def optimal_order(
    square: Floats, children: Sequence[int], threads: int, report: _Report, /
) -> Array: ...
def resampled_angles(
    cells: Floats, centred: bool, counts: Floats, report: _Report, /
) -> Floats: ...
def cluster(
    source: Proximities,
    options: Options,
    *,
    costs: Costs,
    as_r: bool,
    ranks: Sequence[int],
    observations: bool,
    noise: float,
    report: _Report,
    send: Callable[[str, bytes, Callable[[bytes], None]], None] | None,
) -> dict[str, Any]: ...
def situation(source: Proximities, options: Options, costs: Costs, /) -> Situation: ...
def serve(
    source: Proximities, options: Options, request: bytes, part: int, parts: int, /
) -> bytes: ...
def is_single(options: Options, /) -> bool: ...
