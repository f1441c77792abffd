"""Limits well above real use, so that a hostile or broken file is refused soon."""

from .._base.memory import format_size
from .guesses import FileError

LONGEST_CELL = 100_000  # bytes
WIDEST_ROW = 5_000_000  # cells
LONGEST_LINE = 100_000_000  # bytes
UNPACKED = 2_000_000_000  # bytes


def check_unpacked(size: int, packed: int, packer: str = "") -> None:
    # Near-identical profiles shrink a thousandfold, so the ratio alone says nothing.
    least = UNPACKED // 2 if packer == "bzip2" else UNPACKED  # which is slow to unpack
    if size > (limit := max(least, 20 * packed)):
        raise FileError(
            f"the file expands to more than {format_size(limit)}, which is the limit for one of "
            "its size; if that is no mistake, unpack it first"
        )
