"""A call that lacks some of its counts, as when it gives a 2 by 2 table."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from binomci._counts._containers import as_array
from binomci._kinds._designs import Design
from binomci._words._phrases import listed, shown


class _Required:
    def __repr__(self) -> str:
        return "<required>"


# The default of a count, so that a call with one 2 by 2 table can be told how to write it.
REQUIRED: Any = _Required()


def check_complete(design: Design, given: Sequence[object], function: str) -> None:
    """Refuse a call that lacks a count, and show the call for a table."""
    present = [value for value in given if value is not REQUIRED]
    if design.of_table is None or len(present) == len(given):
        return
    missing = [name for name, value in design.named(given).items() if value is REQUIRED]
    try:
        cells = as_array("the table", present[0] if len(present) == 1 else present)
    except ValueError:  # they are ragged
        cells = np.empty(0)
    is_table = cells.shape == (2, 2) and cells.dtype.kind in "iuf"
    a, b, c, d = cells.ravel().tolist() if is_table else (5, 15, 8, 12)
    raise TypeError(
        f"{function}() lacks {listed(missing)}. It takes counts, and {design.totals}: for the "
        f"table [[{shown(a)}, {shown(b)}], [{shown(c)}, {shown(d)}]], with {design.table_holds}, "
        f"call {function}({', '.join(map(shown, design.of_table(a, b, c, d)))})"
    )
