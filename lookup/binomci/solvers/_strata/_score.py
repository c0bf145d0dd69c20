"""Miettinen and Nurminen's score, with Mantel and Haenszel's weights.

Unlike that of one table, it need not be monotone: a stratum with no event has no variance at no
effect, and gains it quickly on one side. So the accepted values can have a gap, and the limit is
the last root that a scan beyond the first one finds.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from binomci._arrays._rows import BLOCK, blocks
from binomci._arrays._types import Floats, Integers, Mask
from binomci.solvers._numerics._normal import critical_z
from binomci.solvers._numerics._search_arrays import bisect
from binomci.solvers._strata._weights import Strata
from binomci.solvers._two_groups._formulas import rate_variance
from binomci.solvers._two_groups._normal import standardized, tails
from binomci.solvers._two_groups._score._difference_arrays import of_difference
from binomci.solvers._two_groups._score._inversion import widening
from binomci.solvers._two_groups._score._ratio_arrays import of_ratio
from binomci.solvers._two_groups._solver import Rules

_SCANNED = 48


def _statistic(
    of_one: Callable[..., tuple[Floats, Floats]], strata: Strata, value: Any
) -> tuple[Floats, Floats]:
    """The weighted gap from a value, and its standard error."""
    x1, n1, x2, n2, _ = strata
    gaps, errors = of_one(x1, n1, x2, n2, value)
    return strata.mean(gaps), np.sqrt(strata.variance(errors * errors * widening(n1, n2)))


def _last_root(
    score: Callable[[Floats, Any], Floats], guess: Floats, z: float, strata: int
) -> Floats:
    """The greatest reach at which ``score(reach, rows)`` is z. The unknown is its logarithm.

    The score has kinks and flat stretches, between which Newton's method can go back and forth.
    """

    def is_rejected(t: Floats, rows: Any) -> Mask:
        parts = blocks(t.size, max(BLOCK // strata, 1))
        return np.concatenate([score(np.exp(t[own]), rows[own]) for own in parts]) > z

    rows, start = np.arange(guess.size), np.log(guess)
    t = bisect(partial(is_rejected, rows=rows), start - 64, start + 64, steps=58)
    # A stratum's variance grows no faster than the reach, so no root is many times farther out.
    step = np.log(2 + z) / _SCANNED
    beyond = t[:, None] + step * np.arange(_SCANNED, 0, -1)
    accepted = ~is_rejected(beyond.ravel(), rows.repeat(_SCANNED)).reshape(beyond.shape)
    if (rows := np.flatnonzero(accepted.any(axis=1))).size:
        last = beyond[rows, accepted[rows].argmax(axis=1)]
        right = last + np.where(accepted[rows, 0], 64, step)
        t[rows] = bisect(partial(is_rejected, rows=rows), last, right, steps=58)
    return np.exp(t)


def _difference(x1: Integers, n1: Integers, x2: Integers, n2: Integers, alpha: float) -> Floats:
    """The reach is the distance below the estimate."""
    strata, z = Strata.of(x1, n1, x2, n2), critical_z(alpha)
    limit = strata.difference()
    if not (z and (solved := limit > -1).any()):
        return limit
    strata, common = strata.at(solved), limit[solved]

    def score(reach: Floats, rows: Any) -> Floats:
        d = common[rows] - reach
        _, error = _statistic(of_difference, strata.at(rows), np.where(d > -1, d, 0)[:, None])
        return np.where(d > -1, reach / error, np.inf)

    x1, n1, x2, n2, _ = strata
    rough = rate_variance(x1 + 1, n1 + 2) + rate_variance(x2 + 1, n2 + 2)
    guess = np.minimum(z * np.sqrt(strata.variance(rough)), (1 + common) / 2)
    limit[solved] -= _last_root(score, guess, z, x1.shape[1])
    return limit


def _ratio(x1: Integers, n1: Integers, x2: Integers, n2: Integers, alpha: float) -> Floats:
    """The reach is how far the second rate must rise, to give that ratio with the first."""
    strata, z = Strata.of(x1, n1, x2, n2), critical_z(alpha)
    first, second = strata.mean(x1 / strata.n1), strata.mean(x2 / strata.n2)
    limit = np.where(first > 0, first / second, 0.0)
    if not (z and (solved := first > 0).any()):
        return limit
    strata, first, second = strata.at(solved), first[solved], second[solved]

    def score(reach: Floats, rows: Any) -> Floats:
        r = first[rows] / (second[rows] + reach)
        _, error = _statistic(of_ratio, strata.at(rows), r[:, None])
        scores: Floats = np.minimum(r, 1) * reach / error
        return scores

    x1, n1, x2, n2, _ = strata
    rough = strata.variance((x2 + 1) / n2 / n2 + (second / first)[:, None] ** 2 * x1 / n1 / n1)
    limit[solved] = first / (second + _last_root(score, z * np.sqrt(rough), z, x1.shape[1]))
    return limit


def _p_value(of_one: Callable[..., tuple[Floats, Floats]]) -> Callable[..., Floats]:
    def p_value(x1: Integers, n1: Integers, x2: Integers, n2: Integers, null: float) -> Floats:
        return tails(standardized(*_statistic(of_one, Strata.of(x1, n1, x2, n2), null)))

    return p_value


miettinen_nurminen_stratified_difference = Rules(_difference, _p_value(of_difference))
miettinen_nurminen_stratified_ratio = Rules(_ratio, _p_value(of_ratio))
