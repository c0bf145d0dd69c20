"""The standard normal distribution, and Wilson's limit, on the standard library alone."""

from functools import lru_cache
from math import erfc, sqrt
from statistics import NormalDist
from typing import Any


@lru_cache(maxsize=256)
def critical_z(alpha: float) -> float:
    """The 1 - alpha/2 quantile of the standard normal distribution."""
    return -NormalDist().inv_cdf(alpha / 2.0)


def normal_tail(z: float) -> float:
    """The chance that a standard normal variable is above z."""
    return erfc(z / sqrt(2.0)) / 2.0


def wilson_reach(x: Any, y: Any, n: Any, square: Any) -> Any:
    """How far Wilson's lower limit is below x / n, for y failures and z^2 = `square`."""
    return (square * (x / n - 0.5) + (square * (x * y / n + 0.25 * square)) ** 0.5) / (n + square)
