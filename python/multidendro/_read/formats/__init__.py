"""One module a format. Those of proximities have `recognises` and `read`, and are asked in this
order; `matrix` takes whatever is left. `table` reads observations.
"""

from typing import Protocol

from ..sheet import Sheet
from . import arrays, clustal, matrix, mega, nexus, pairs, phylip
from .shapes import Found, Hints


class Format(Protocol):
    def recognises(self, sheet: Sheet, hints: Hints) -> bool: ...
    def read(self, sheet: Sheet, hints: Hints) -> Found: ...


SELF_DECLARING: tuple[Format, ...] = (arrays, nexus, mega, clustal)  # and need no cells
PROXIMITY_FORMATS: tuple[Format, ...] = (*SELF_DECLARING, phylip, pairs, matrix)
