"""Jeffreys' interval for one row, in plain floats."""

from binomci.solvers._one_group._tails_floats import equal_tails


def jeffreys(x: float, n: float, alpha: float) -> tuple[float, float]:
    """Equal tails under the Beta(1/2, 1/2) prior."""
    return equal_tails(float(x), float(n - x), alpha, 0.5, 0.5)
