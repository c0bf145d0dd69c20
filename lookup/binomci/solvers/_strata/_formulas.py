"""Mantel and Haenszel's estimates with their variances, and the stratified Newcombe interval."""

import numpy as np

from binomci._arrays._types import Floats, Integers
from binomci.solvers._strata._weights import Strata
from binomci.solvers._two_groups._formulas import below_wilson, estimate, rate_variance
from binomci.solvers._two_groups._normal import Spread, log_normal, normal, reaching


def _sato(*counts: Integers) -> Spread:
    """Sato's E P + Q is written as Wald's variance and (E - D) P, which cancels far less."""
    x1, n1, x2, n2, w = strata = Strata.of(*counts)
    common, size = strata.difference(), n1 + n2
    p = w * (n1 * (x2 / n2 - 0.5) - n2 * (x1 / n1 - 0.5)) / size
    between = ((common[:, None] - estimate(x1, n1, x2, n2)) * p).sum(axis=1)
    within = strata.variance(rate_variance(x1, n1) + rate_variance(x2, n2))
    total_weight = (n1 * (n2 / size) * (w > 0)).sum(axis=1)
    return Spread(common, np.sqrt(np.maximum(within + between / total_weight, 0)))


def _greenland_robins(*counts: Integers) -> Spread:
    """Their n1 n2 m - x1 x2 N is written as a sum."""
    x1, n1, x2, n2 = (column * 1.0 for column in counts)
    size = np.maximum(n1 + n2, 1)
    first, second = (x1 * n2 / size).sum(axis=1), (x2 * n1 / size).sum(axis=1)
    total = ((n1 * x1 * (n2 - x2) + n2 * x2 * (n1 - x1)) / size**2).sum(axis=1)
    return Spread(first / second, np.sqrt(total / first / second))


def _robins_breslow_greenland(*counts: Integers) -> Spread:
    x1, n1, x2, n2 = (column * 1.0 for column in counts)
    y1, y2, size = n1 - x1, n2 - x2, np.maximum(n1 + n2, 1)
    r, s, p, q = x1 * y2 / size, x2 * y1 / size, (x1 + y2) / size, (x2 + y1) / size
    sum_r, sum_s = r.sum(axis=1), s.sum(axis=1)
    twice = (
        (p * r).sum(axis=1) / sum_r**2
        + (p * s + q * r).sum(axis=1) / (sum_r * sum_s)
        + (q * s).sum(axis=1) / sum_s**2
    )
    return Spread(sum_r / sum_s, np.sqrt(twice / 2))


def _at_wilsons_limit(strata: Strata, x: Integers, n: Integers, z: Floats) -> Floats:
    """The variance of one group's weighted rate, at its stratified lower limit."""
    variances = rate_variance(x, n)
    shrinking = np.sqrt(strata.variance(variances)) / strata.mean(np.sqrt(variances))
    distances = below_wilson(x, n, (z * np.where(variances.any(axis=1), shrinking, 1))[:, None])
    low, rest = strata.mean(x / n - distances), strata.mean((n - x) / n + distances)
    variance: Floats = np.maximum(low * rest, 0) * strata.variance(1 / n)
    return variance


def _yan_su(x1: Integers, n1: Integers, x2: Integers, n2: Integers, z: Floats) -> Floats:
    x1, n1, x2, n2, _ = strata = Strata.of(x1, n1, x2, n2)
    first, second = _at_wilsons_limit(strata, x1, n1, z), _at_wilsons_limit(strata, n2 - x2, n2, z)
    reach: Floats = z * np.sqrt(first + second)
    return reach


mantel_haenszel_stratified_difference = normal(_sato)
mantel_haenszel_stratified_ratio = log_normal(_greenland_robins)
mantel_haenszel_stratified_odds_ratio = log_normal(_robins_breslow_greenland)
newcombe_stratified_difference = reaching(lambda *counts: Strata.of(*counts).difference(), _yan_su)
