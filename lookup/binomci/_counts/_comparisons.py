"""The counts of two groups, or of pairs."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from binomci._counts._checks import Counts, read_counts
from binomci._counts._containers import as_array
from binomci._kinds import Group
from binomci._methods import Method
from binomci._words import listed, shown

_NOT_WHOLE = "; two proportions are compared from whole counts"
_GROUPS = Group("x1", "n1", not_whole=_NOT_WHOLE), Group("x2", "n2", not_whole=_NOT_WHOLE)
_ALL_PAIRS = "n={n}, which must count all pairs, those that agree too"
_PAIRS = (
    Group("first_only", "n", _ALL_PAIRS, _NOT_WHOLE),
    Group("second_only", "n", _ALL_PAIRS, _NOT_WHOLE, beside="first_only"),
)


class _Required:
    def __repr__(self) -> str:
        return "<required>"


# The default of a count, so that a call with one 2 by 2 table can be told how to write it.
REQUIRED: Any = _Required()


def _named(given: Sequence[object]) -> dict[str, object]:
    names = ("first_only", "second_only", "n") if len(given) == 3 else ("x1", "n1", "x2", "n2")
    return dict(zip(names, given, strict=True))


def check_complete(function: str, given: Sequence[object]) -> None:
    """Refuse a call that lacks a count, and show the call for a table."""
    if not (missing := [name for name, value in _named(given).items() if value is REQUIRED]):
        return
    present = [value for value in given if value is not REQUIRED]
    try:
        cells = as_array("the table", present[0] if len(present) == 1 else present)
    except ValueError:  # they are ragged
        cells = np.empty(0)
    is_table = cells.shape == (2, 2) and cells.dtype.kind in "iuf"
    a, b, c, d = cells.ravel().tolist() if is_table else (5, 15, 8, 12)
    counts: tuple[Any, ...]
    if len(given) == 3:
        meaning = "the first result in its rows and the second in its columns, successes first"
        counts, totals = (b, c, a + b + c + d), "n counts all pairs"
    else:
        meaning = "the successes and failures of a group in each row"
        counts, totals = (a, a + b, c, c + d), "each n is a group's total, not its failures"
    raise TypeError(
        f"{function}() lacks {listed(missing)}. It takes counts, and {totals}: for the table "
        f"[[{shown(a)}, {shown(b)}], [{shown(c)}, {shown(d)}]], with {meaning}, call "
        f"{function}({', '.join(map(shown, counts))})"
    )


def read_comparison(given: Sequence[object], method: Method, keep_labels: bool) -> Counts:
    """The checked columns (x1, n1, x2, n2), or (first_only, second_only, n)."""
    return read_counts(_named(given), method, keep_labels, _PAIRS if len(given) == 3 else _GROUPS)
