"""Closed formulas from the normal approximation."""

from typing import Any

import numpy as np

from binomci._arrays import Floats, Integers, Mask
from binomci.solvers._scalar import critical_z, wilson_reach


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


def _variance(x: Integers, n: Integers) -> Floats:
    variance: Floats = (x / n) * ((n - x) / n) / n
    return variance


def wald_difference(x1: Integers, n1: Integers, x2: Integers, n2: Integers, alpha: float) -> Floats:
    """The estimate less z standard errors."""
    error: Floats = np.sqrt(_variance(x1, n1) + _variance(x2, n2))
    return estimate(x1, n1, x2, n2) - critical_z(alpha) * error


def agresti_caffo_difference(
    x1: Integers, n1: Integers, x2: Integers, n2: Integers, alpha: float
) -> Floats:
    """Wald after adding a success and a failure to each group."""
    return wald_difference(x1 + 1, n1 + 2, x2 + 1, n2 + 2, alpha)


def wald_cc_difference(
    x1: Integers, n1: Integers, x2: Integers, n2: Integers, alpha: float
) -> Floats:
    """Wald less half a trial of each group."""
    limit: Floats = wald_difference(x1, n1, x2, n2, alpha) - (1 / n1 + 1 / n2) / 2
    return limit


def hauck_anderson_difference(
    x1: Integers, n1: Integers, x2: Integers, n2: Integers, alpha: float
) -> Floats:
    """Unbiased variances, less half a trial of the smaller group. One trial gives no variance."""
    error = np.sqrt(_variance(x1, n1) * (n1 / (n1 - 1)) + _variance(x2, n2) * (n2 / (n2 - 1)))
    smaller = np.minimum(n1, n2)
    limit = estimate(x1, n1, x2, n2) - 0.5 / smaller - critical_z(alpha) * error
    return np.where(smaller > 1, limit, -1.0)


def newcombe_cc_difference(
    x1: Integers, n1: Integers, x2: Integers, n2: Integers, alpha: float
) -> Floats:
    """Newcombe's, from Wilson's limits with the continuity correction."""
    down, up = (
        np.where(x > 0, 0.5 / n + wilson_reach(x - 0.5, n - x + 0.5, n, critical_z(alpha) ** 2), 0)
        for x, n in ((x1, n1), (n2 - x2, n2))
    )
    reach: Floats = np.sqrt(down * down + up * up)
    return estimate(x1, n1, x2, n2) - reach


def newcombe_difference(
    x1: Integers, n1: Integers, x2: Integers, n2: Integers, alpha: float
) -> Floats:
    """The distances to the two Wilson limits, added as errors are."""
    square = critical_z(alpha) ** 2
    down = wilson_reach(x1 * 1.0, n1 - x1, n1, square)
    up = wilson_reach(n2 - x2, x2 * 1.0, n2, square)
    reach: Floats = np.sqrt(down * down + up * up)
    return estimate(x1, n1, x2, n2) - reach


def katz_ratio(x1: Integers, n1: Integers, x2: Integers, n2: Integers, alpha: float) -> Floats:
    """Normal on the log scale, and no limit if a group has no success."""
    error = np.sqrt((n1 - x1) / n1 / x1 + (n2 - x2) / n2 / x2)
    limit = (x1 / n1) / (x2 / n2) * np.exp(-critical_z(alpha) * error)
    return np.where((x1 > 0) & (x2 > 0), limit, 0.0)


def woolf_odds_ratio(
    x1: Integers, n1: Integers, x2: Integers, n2: Integers, alpha: float
) -> Floats:
    """Normal on the log scale, and no limit if a cell is empty."""
    y1, y2 = n1 - x1, n2 - x2
    error = np.sqrt((1 / x1 + 1 / y1) + (1 / x2 + 1 / y2))
    limit = (x1 / y1) / (x2 / y2) * np.exp(-critical_z(alpha) * error)
    return np.where(error < np.inf, limit, 0.0)


def paired_variance(b: Integers, c: Integers, n: Integers) -> Floats:
    """The estimated variance of b - c, which is b + c - (b - c)^2 / n, with nothing to cancel."""
    variance: Floats = (b + c) * ((n - b - c) / n) + 4.0 * b * c / n
    return variance


def wald_paired_difference(b: Integers, c: Integers, n: Integers, alpha: float) -> Floats:
    """The estimate less z standard errors."""
    limit: Floats = (b - c - critical_z(alpha) * np.sqrt(paired_variance(b, c, n))) / n
    return limit


def bonett_price_paired_difference(b: Integers, c: Integers, n: Integers, alpha: float) -> Floats:
    """Wald after adding one pair of each discordant kind."""
    return wald_paired_difference(b + 1, c + 1, n + 2, alpha)
