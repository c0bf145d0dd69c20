"""Closed formulas from the normal approximation."""

from typing import Any

import numpy as np

from binomci._arrays._types import Floats, Integers, Mask
from binomci.solvers._numerics._normal import wilson_reach
from binomci.solvers._two_groups._normal import Spread, log_normal, normal, reaching


def estimate(x1: Integers, n1: Integers, x2: Integers, n2: Integers) -> Floats:
    """x1 / n1 - x2 / n2, with all its digits however much of it cancels."""
    cross: Any = x1 * n2 - x2 * n1
    if max(n1.max(), n2.max()) > 3 * 10**9:
        # The integers have wrapped, and the doubles say how often.
        cross = cross + np.rint((x1 * (n2 * 1.0) - x2 * (n1 * 1.0) - cross) / 2.0**64) * 2.0**64
    difference: Floats = cross / (n1 * (n2 * 1.0))
    return difference


def turned(rows: Mask, x1: Integers, n1: Integers, x2: Integers, n2: Integers) -> Integers:
    """The counts with the groups and the outcomes swapped in some rows, which keeps p1 - p2."""
    return np.where(rows, (n2 - x2, n2, n1 - x1, n1), (x1, n1, x2, n2))


def rate_variance(x: Integers, n: Integers) -> Floats:
    """The estimated variance of x / n."""
    variance: Floats = (x / n) * ((n - x) / n) / n
    return variance


def _wald(x1: Integers, n1: Integers, x2: Integers, n2: Integers) -> Spread:
    return Spread(estimate(x1, n1, x2, n2), np.sqrt(rate_variance(x1, n1) + rate_variance(x2, n2)))


def _wald_cc(x1: Integers, n1: Integers, x2: Integers, n2: Integers) -> Spread:
    """Wald less half a trial of each group."""
    centre, error, _ = _wald(x1, n1, x2, n2)
    return Spread(centre - (1 / n1 + 1 / n2) / 2, error)


def _hauck_anderson(x1: Integers, n1: Integers, x2: Integers, n2: Integers) -> Spread:
    """Unbiased variances, less half a trial of the smaller group. One trial gives no variance."""
    variance = rate_variance(x1, n1) * (n1 / (n1 - 1)) + rate_variance(x2, n2) * (n2 / (n2 - 1))
    return Spread(estimate(x1, n1, x2, n2) - 0.5 / np.minimum(n1, n2), np.sqrt(variance))


def _agresti_caffo(x1: Integers, n1: Integers, x2: Integers, n2: Integers) -> Spread:
    """Wald after adding a success and a failure to each group."""
    return _wald(x1 + 1, n1 + 2, x2 + 1, n2 + 2)


def below_wilson(x: Any, n: Integers, z: Floats) -> Floats:
    """How far x / n is above Wilson's lower limit, which for a negative z is the upper one."""
    x, y = np.where(z < 0, (n - x, x * 1.0), (x * 1.0, n - x))
    distance: Floats = np.sign(z) * wilson_reach(x, y, n, z * z)
    return distance


def _added_as_errors(down: Floats, up: Floats) -> Floats:
    square = down * np.abs(down) + up * np.abs(up)
    return np.copysign(np.sqrt(np.abs(square)), square)


def _newcombe(x1: Integers, n1: Integers, x2: Integers, n2: Integers, z: Floats) -> Floats:
    """The distances to the two Wilson limits, added as errors are."""
    return _added_as_errors(below_wilson(x1, n1, z), below_wilson(n2 - x2, n2, z))


def _newcombe_cc(x1: Integers, n1: Integers, x2: Integers, n2: Integers, z: Floats) -> Floats:
    """The same from Wilson's limits with the continuity correction."""
    down, up = (
        np.where(x > 0, 0.5 / n + below_wilson(x - 0.5, n, z), 0.0)
        for x, n in ((x1, n1), (n2 - x2, n2))
    )
    return _added_as_errors(down, up)


def _katz(x1: Integers, n1: Integers, x2: Integers, n2: Integers) -> Spread:
    """There is no limit if a group has no success."""
    return Spread((x1 / n1) / (x2 / n2), np.sqrt((n1 - x1) / n1 / x1 + (n2 - x2) / n2 / x2))


def _woolf(x1: Integers, n1: Integers, x2: Integers, n2: Integers) -> Spread:
    """There is no limit if a cell is empty."""
    y1, y2 = n1 - x1, n2 - x2
    return Spread((x1 / y1) / (x2 / y2), np.sqrt((1 / x1 + 1 / y1) + (1 / x2 + 1 / y2)))


def paired_variance(b: Integers, c: Integers, n: Integers) -> Floats:
    """The estimated variance of b - c, which is b + c - (b - c)^2 / n, with nothing to cancel."""
    variance: Floats = (b + c) * ((n - b - c) / n) + 4.0 * b * c / n
    return variance


def _wald_of_pairs(b: Integers, c: Integers, n: Integers) -> Spread:
    return Spread((b - c) * 1.0, np.sqrt(paired_variance(b, c, n)), n)


def _bonett_price(b: Integers, c: Integers, n: Integers) -> Spread:
    """Wald after adding one pair of each discordant kind."""
    return _wald_of_pairs(b + 1, c + 1, n + 2)


wald_difference = normal(_wald)
wald_cc_difference = normal(_wald_cc)
hauck_anderson_difference = normal(_hauck_anderson)
agresti_caffo_difference = normal(_agresti_caffo)
newcombe_difference = reaching(estimate, _newcombe)
newcombe_cc_difference = reaching(estimate, _newcombe_cc)
katz_ratio = log_normal(_katz)
woolf_odds_ratio = log_normal(_woolf)
wald_paired_difference = normal(_wald_of_pairs)
bonett_price_paired_difference = normal(_bonett_price)
