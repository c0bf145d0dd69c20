"""The counts of two groups, or of pairs."""

from collections.abc import Sequence

from binomci._counts._checks import Counts, Group, read_counts
from binomci._methods import Method

_NOT_WHOLE = "; two proportions are compared from whole counts"
_GROUPS = Group("x1", "n1", not_whole=_NOT_WHOLE), Group("x2", "n2", not_whole=_NOT_WHOLE)
_ALL_PAIRS = "n={n}, which must count all pairs, those that agree too"
_PAIRS = (
    Group("first_only", "n", _ALL_PAIRS, _NOT_WHOLE),
    Group("second_only", "n", _ALL_PAIRS, _NOT_WHOLE, beside="first_only"),
)


def read_comparison(given: Sequence[object], method: Method, keep_labels: bool) -> Counts:
    """The checked columns (x1, n1, x2, n2), or (first_only, second_only, n)."""
    paired = len(given) == 3
    names = ("first_only", "second_only", "n") if paired else ("x1", "n1", "x2", "n2")
    named = dict(zip(names, given, strict=True))
    return read_counts(named, method, keep_labels, _PAIRS if paired else _GROUPS)
