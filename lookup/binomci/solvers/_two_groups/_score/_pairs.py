"""Tango's score interval for the difference of matched pairs, for arrays."""

from typing import Any

import numpy as np

from binomci._arrays._types import Floats, Integers
from binomci.solvers._numerics._normal import critical_z
from binomci.solvers._numerics._search_arrays import find_root
from binomci.solvers._two_groups._formulas import paired_variance
from binomci.solvers._two_groups._normal import standardized, tails
from binomci.solvers._two_groups._solver import Rules


def _tango_variance(b: Any, c: Any, n: Any, reach: Floats) -> tuple[Floats, Floats]:
    """2q + d (1 - d) at d = D - reach and the likeliest q = P(second only), and its slope in d.

    A negative d is mirrored, so that every term is positive.
    """
    sign = np.where((b - c) / n < reach, -1.0, 1.0)
    b, c = np.where(sign < 0, c, b), np.where(sign < 0, b, c)
    d, rest = (b - c) / n - sign * reach, np.maximum((n - b + c) / n + sign * reach, 0)
    h = np.where(d < 0.5, (2 * n - b + c) * d - (b + c), 2 * (n - b) - (2 * n - b + c) * rest)
    product = c * d * rest
    root = np.sqrt(h * h + 8 * n * product)
    q = np.where(h > 0, 2 * product / (root + h), (root - h) / (4 * n))
    slope = 2 * (c * (1 - 2 * d) - q * (2 * n - b + c)) / root + 1 - 2 * d
    return 2 * q + d * rest, sign * slope


def _tango(b: Integers, c: Integers, n: Integers, alpha: float) -> Floats:
    """The d at which the score is z. The unknown is the logarithm of its distance below D."""
    square = critical_z(alpha) ** 2

    def excess(t: Floats, b: Any, c: Any, n: Any) -> tuple[Floats, Floats]:
        reach = np.exp(t)
        variance, slope = _tango_variance(b, c, n, reach)
        return np.log(n * reach * reach / (square * variance)), 2 + reach * slope / variance

    limit: Floats = (b - c) / n
    if (rows := (c < n) & (square > 0)).any():
        b, c, n = b[rows], c[rows], n[rows]
        guess = np.log(np.sqrt(square * (paired_variance(b, c, n) + square)) / n)
        limit[rows] -= np.exp(
            find_root(excess, guess, guess - 60, np.log((n + b - c) / n), b, c, n)
        )
    return limit


def _tango_p_value(b: Integers, c: Integers, n: Integers, null: float) -> Floats:
    reach = (b - c) / n - null
    variance, _ = _tango_variance(b, c, n, reach)
    return tails(standardized(reach, np.sqrt(variance / n)))


tango_paired_difference = Rules(_tango, _tango_p_value)
