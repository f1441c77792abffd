"""What the caller has said about a table."""

from dataclasses import dataclass
from typing import Any

from ..._base.advice import advise
from ..._base.checks import check_number
from ..grid import find_columns
from ..guesses import FileError


@dataclass(frozen=True)
class TableHints:
    alleles: bool = False
    label_column: str | int | bool | None = None
    drop: Any = ()
    text: Any = ()
    min_called: float | None = None
    loci: frozenset[str] = frozenset()  # known from another file
    keep: frozenset[str] = frozenset()  # even if they are a tool's bookkeeping

    def __post_init__(self) -> None:
        if self.min_called is None:
            return
        if not 0 <= check_number("min_called", self.min_called) <= 1:
            raise FileError(advise("{} is a share, from 0 to 1", "min_called"))
        if not self.alleles:
            raise FileError(advise("{} goes with {}", "min_called", ("alleles", True)))

    def labels_in(self, names: list[Any]) -> int | None:
        """The column that the caller has chosen."""
        if self.label_column is False:
            return None
        return find_columns([0 if self.label_column is True else self.label_column], names)[0]
