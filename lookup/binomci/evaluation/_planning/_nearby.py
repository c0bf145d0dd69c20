"""Sparing the search for a number of pairs most of the limits of `exact`.

The search looks at the same discordant counts among slightly different numbers of pairs. The order
of `exact` does not depend on that number, so a limit stays almost the same number of standard
errors below the estimate. A table is solved again only if that puts its limit close to the null
value. This only steers the search: the power at the size that it finds is computed afresh.

The exception is a table with few concordant pairs. Its box then holds the case that all pairs are
discordant, where the limit depends on whether n is odd or even.
"""

from typing import Any

import numpy as np

from binomci._arrays._types import Floats, Integers
from binomci._methods._registry import Request
from binomci.evaluation._planning._dips import clearance, z_standard_errors
from binomci.evaluation._planning._excluded import solved_limits
from binomci.solvers._numerics._normal import critical_z
from binomci.solvers._two_groups._exact._box import SHARE

# With fewer concordant pairs than this, a verdict or a power can zigzag from one size to the next.
FEW_CONCORDANT = 25
# A limit is carried to another n if the change is at most this share of its spare concordant pairs.
_GREATEST_CHANGE = 0.25
# It then moves, in z standard errors, by less than this times that share and the discordant share.
# The most that was seen beyond `clearance`, in 22,000 tables, is about half as much.
_DRIFT = 0.2


def spare_concordant_pairs(request: Request, first_only: Any, second_only: Any, n: Any) -> Any:
    """Return about how many pairs are concordant at the point of a table's box that has fewest."""
    z = critical_z(request.alpha * SHARE / 4)
    deviations = sum(np.sqrt(count * (1 - count / n)) for count in (first_only, second_only))
    return n - first_only - second_only - z * deviations - z * z


class NearbyLimits:
    """The lower limits of `exact` for pairs, from a nearby size wherever that settles the verdict.

    An instance is called as `solved_limits` is, always with one request.
    """

    def __init__(self) -> None:
        # For each two discordant counts: the last n that was solved, its spare concordant pairs,
        # and how many z standard errors the limit was below the estimate.
        self._known: dict[tuple[int, int], tuple[float, float, float]] = {}

    def __call__(self, request: Request, null: float, counts: tuple[Integers, ...]) -> Floats:
        first, second, n = counts
        keys = list(zip(first.tolist(), second.tolist(), strict=True))
        known = [self._known.get(key, (np.nan,) * 3) for key in keys]
        earlier_n, spare, below = np.reshape(known, (-1, 3)).T
        estimates, errors = (first - second) / n, z_standard_errors(request, counts)
        limits: Floats = estimates - below * errors

        change = np.abs(n - earlier_n) / spare
        doubt = clearance(request, counts) + _DRIFT * change * (first + second) / n
        is_carried = (spare >= FEW_CONCORDANT) & (change <= _GREATEST_CHANGE)
        new = np.flatnonzero(~(is_carried & (np.abs(limits - null) > doubt * errors)))

        unsettled = tuple(column[new] for column in counts)
        limits[new] = solved_limits(request, null, unsettled)
        below = (estimates - limits)[new] / errors[new]
        records = zip(n[new], spare_concordant_pairs(request, *unsettled), below, strict=True)
        self._known.update(zip((keys[row] for row in new), records, strict=True))
        return limits
