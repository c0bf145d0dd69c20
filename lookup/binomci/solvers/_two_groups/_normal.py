"""The rules that follow from a statistic that is taken to be normal."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from binomci._arrays._types import Floats
from binomci.solvers._numerics._normal import critical_z, normal_tail
from binomci.solvers._numerics._search_arrays import bisect
from binomci.solvers._two_groups._solver import Rules

# The normal tail beyond this is less than any double.
_FARTHEST = 39.0


def tails(z: Floats) -> Floats:
    """The chances that a standard normal variable is above these."""
    return np.array([normal_tail(value) for value in z.tolist()])


def standardized(gap: Floats, error: Floats) -> Floats:
    """A gap in standard errors. No gap is 0, even if there is no error either."""
    return np.where(gap == 0, 0.0, gap / error)


class Spread(NamedTuple):
    """An estimate and its standard error, which is NaN or infinite where the data give none."""

    centre: Floats
    error: Floats
    divisor: Any = 1
    """Of both, for a statistic that is a count."""


def normal(spread: Callable[..., Spread]) -> Rules:
    """For a difference whose limit is the centre less z standard errors."""

    def limit(*arguments: Any) -> Floats:
        *counts, alpha = arguments
        centre, error, divisor = spread(*counts)
        return np.where(error < np.inf, (centre - critical_z(alpha) * error) / divisor, -1.0)

    def p_value(*arguments: Any) -> Floats:
        *counts, null = arguments
        centre, error, divisor = spread(*counts)
        z = standardized(centre / divisor - null, error / divisor)
        return np.where(error < np.inf, tails(z), 1.0)

    return Rules(limit, p_value)


def log_normal(spread: Callable[..., Spread]) -> Rules:
    """For a ratio, from the standard error of its logarithm."""

    def limit(*arguments: Any) -> Floats:
        *counts, alpha = arguments
        centre, error, _ = spread(*counts)
        return np.where(error < np.inf, centre * np.exp(-critical_z(alpha) * error), 0.0)

    def p_value(*arguments: Any) -> Floats:
        *counts, null = arguments
        centre, error, _ = spread(*counts)
        return np.where(error < np.inf, tails(standardized(np.log(centre / null), error)), 1.0)

    return Rules(limit, p_value)


def reaching(estimate: Callable[..., Floats], reach: Callable[..., Floats]) -> Rules:
    """For a difference whose limit is ``reach(*counts, z)`` below its estimate.

    The reach must rise with z, and the z of a tail above 1/2 is negative.
    """

    def limit(*arguments: Any) -> Floats:
        *counts, alpha = arguments
        return estimate(*counts) - reach(*counts, np.float64(critical_z(alpha)))

    def p_value(*arguments: Any) -> Floats:
        *counts, null = arguments
        gap = estimate(*counts) - null
        far = np.full(gap.size, _FARTHEST)
        return tails(bisect(lambda z: reach(*counts, z) >= gap, -far, far, steps=58))

    return Rules(limit, p_value)
