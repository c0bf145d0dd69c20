"""Odds ratios from the distribution of x1 given both margins.

K = k has the weight C(n1, k) C(n2, m - k) r^k. The weights overflow at small sizes already, so they
are kept as logarithms, relative to that of x1, and only as far from x1 as they count.
"""

from functools import partial
from math import exp, inf, log, sqrt

import numpy as np

from binomci._arrays import Floats, Integers, row_by_row
from binomci.solvers._scalar import critical_z, parabolic_root

# More than the error of the root, so that the doubles keep the level.
_MARGIN = 1e-13


def _lower(x1: int, n1: int, x2: int, n2: int, alpha: float, own_share: float) -> float:
    """The r at which P(K > x1), with a share of P(K = x1), is alpha / 2."""
    y1, y2, z = n1 - x1, n2 - x2, critical_z(alpha)
    if not (x1 and y2):
        return 0.0
    if not (y1 and x2) and alpha / 2 >= own_share:
        return inf  # K cannot exceed x1, so the tail stays below that share at every r
    deviation = 1 / sqrt(1 / x1 + 1 / (y1 + 1) + 1 / (x2 + 1) + 1 / y2)
    guess = x1 / (y1 + own_share) * y2 / (x2 + own_share) * exp(-z / deviation)
    reach = int((z + 9) * (deviation + z + 9))
    below, above = min(reach, x1, y2), min(reach, y1, x2)
    powers = np.empty((3, below + above + 1))
    powers[0], powers[1] = 1.0, np.arange(-below, above + 1.0)
    j, powers[2] = powers[1], powers[1] ** 2
    ratios = (y1 + 1 - j) * (x2 + 1 - j) * guess / ((x1 + j) * (y2 + j))
    ratios[0] = 1.0
    logs = np.log(ratios).cumsum()

    def excess(t: float) -> tuple[float, float, float]:
        tilted = logs + t * j
        weights = np.exp(tilted - tilted.max())
        total, first, second = (powers @ weights).tolist()
        weights[below] *= own_share
        tail, tail_first, tail_second = (powers[:, below:] @ weights[below:]).tolist()
        if tail < 1e-300:
            return -inf, 0.0, 0.0
        mean, tail_mean = first / total, tail_first / tail
        bend = (tail_second / tail - tail_mean**2) - (second / total - mean**2)
        return log(2 * tail / (total * alpha)), tail_mean - mean, bend

    return guess * exp(parabolic_root(excess, 0.0, -60.0, 60.0) - _MARGIN)


def conditional_odds_ratio(
    x1: Integers, n1: Integers, x2: Integers, n2: Integers, alpha: float
) -> Floats:
    """Cornfield's limit, at which P(K >= x1) = alpha / 2."""
    return row_by_row(partial(_lower, alpha=alpha, own_share=1.0), x1, n1, x2, n2)


def mid_p_odds_ratio(
    x1: Integers, n1: Integers, x2: Integers, n2: Integers, alpha: float
) -> Floats:
    """The same, counting half of P(K = x1)."""
    return row_by_row(partial(_lower, alpha=alpha, own_share=0.5), x1, n1, x2, n2)
