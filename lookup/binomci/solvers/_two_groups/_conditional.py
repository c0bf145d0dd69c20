"""Odds ratios from the distribution of x1 given both margins.

K = k has the weight C(n1, k) C(n2, m - k) r^k. The weights overflow at small sizes already, so they
are kept as logarithms, and only as far from x1 as they count.
"""

from functools import partial
from math import exp, inf, log, sqrt
from typing import TypeAlias

import numpy as np

from binomci._arrays._rows import row_by_row
from binomci._arrays._types import Floats, Integers
from binomci.solvers._numerics._hypergeometric import at_least
from binomci.solvers._numerics._normal import critical_z
from binomci.solvers._numerics._search_floats import parabolic_root
from binomci.solvers._two_groups._score._odds_ratio_floats import likeliest_cell
from binomci.solvers._two_groups._solver import Rules

# The successes and failures of the first group, and those of the second.
Table: TypeAlias = tuple[int, int, int, int]

# Chances below exp(-depth) are lost beside 1, and are less than any double.
NEGLIGIBLE, BEYOND_DOUBLES = 40, 760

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
    width = int((z + 9) * (deviation + z + 9))
    j, logs = log_weights((x1, y1, x2, y2), guess, -width, width)
    powers, below = np.array((np.ones(j.size), j, j * j)), min(width, x1, y2)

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


def centre(table: Table, r: float) -> tuple[int, float]:
    """About the mode of K at the odds ratio r, less x1, and the standard deviation of K."""
    x1, y1, x2, y2 = table
    shift = min(max(round(likeliest_cell(*table, r)) - x1, -min(x1, y2)), min(y1, x2))
    cells = x1 + shift, y1 - shift, x2 - shift, y2 + shift
    return shift, 1 / sqrt(sum(1 / (cell + 1) for cell in cells))


def reach(deviation: float, depth: float) -> int:
    """K is so far to one side of its mode with a chance below exp(-depth), by Bernstein."""
    return int(sqrt(2 * depth) * deviation + depth)


def log_weights(table: Table, r: float, first: int, last: int) -> tuple[Floats, Floats]:
    """Those values of K - x1 in a range that can occur, and their weights up to a factor."""
    x1, y1, x2, y2 = table
    j = np.arange(max(first, -min(x1, y2)), min(last, y1, x2) + 1.0)
    ratios = (y1 + 1 - j) * (x2 + 1 - j) * r / ((x1 + j) * (y2 + j))
    ratios[0] = 1.0
    return j, np.log(ratios).cumsum()


def fisher_tail(x1: int, n1: int, x2: int, n2: int) -> float:
    """P(K >= x1) if there is no effect."""
    return at_least(x1, n1, x1 + x2, n1 + n2)


def _p_value(x1: int, n1: int, x2: int, n2: int, r: float, own_share: float) -> float:
    """P(K > x1), with a share of P(K = x1)."""
    if r == 1 and own_share == 1:
        return fisher_tail(x1, n1, x2, n2)
    table = x1, n1 - x1, x2, n2 - x2
    mode, deviation = centre(table, r)
    if abs(mode) > reach(deviation, BEYOND_DOUBLES):
        return float(mode > 0)
    margin = reach(deviation, NEGLIGIBLE)
    j, logs = log_weights(table, r, min(mode, 0) - margin, max(mode, 0) + margin)
    weights = np.exp(logs - logs.max())
    return float((weights[j > 0].sum() + own_share * weights[j == 0].sum()) / weights.sum())


def _rules(own_share: float) -> Rules:
    def limit(x1: Integers, n1: Integers, x2: Integers, n2: Integers, alpha: float) -> Floats:
        return row_by_row(partial(_lower, alpha=alpha, own_share=own_share), x1, n1, x2, n2)

    def p_value(x1: Integers, n1: Integers, x2: Integers, n2: Integers, null: float) -> Floats:
        return row_by_row(partial(_p_value, r=null, own_share=own_share), x1, n1, x2, n2)

    return Rules(limit, p_value)


conditional_odds_ratio = _rules(own_share=1.0)  # Cornfield's
mid_p_odds_ratio = _rules(own_share=0.5)
