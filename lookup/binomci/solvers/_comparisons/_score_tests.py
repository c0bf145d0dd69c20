"""The score statistics at a given value, from the likeliest proportions that have that value.

The value is one number, or an array that broadcasts with the counts.
"""

from typing import Any

import numpy as np

from binomci._arrays._types import Floats, Integers
from binomci.solvers._comparisons._formulas import estimate, rate_variance
from binomci.solvers._scalar._score import SETTLED, multiplier_alone, spread


def of_difference(x1: Any, n1: Any, x2: Any, n2: Any, d: Any) -> tuple[Floats, Floats]:
    """D - d and its standard error. `_scalar/_score.py` derives it."""
    gap = estimate(x1, n1, x2, n2) - d
    size, sign = np.abs(gap), np.where(gap < 0, -1.0, 1.0)
    # A negative gap is a positive one of the other outcome.
    a, c = np.where(gap < 0, n1 - x1, x1) * 1.0, np.where(gap < 0, x2, n2 - x2) * 1.0
    one, other = (a, n1 - a, n1), (c, n2 - c, n2)
    alone = np.minimum(multiplier_alone(*one, size), multiplier_alone(*other, size))
    s, going = np.minimum((a + c) / (1 + sign * d), alone), size > 0
    while going.any():
        (first, rise), (second, fall) = spread(*one, s), spread(*other, s)
        excess = s * (first + second) - size
        step = np.where(going & (excess > 0), s * excess / (excess + s * (rise + fall)), 0.0)
        s = s - step
        going = step > SETTLED * s
    at_the_estimate = rate_variance(x1, n1) + rate_variance(x2, n2)
    return gap, np.sqrt(np.where(size > 0, size / s, at_the_estimate))


def of_ratio(x1: Any, n1: Any, x2: Any, n2: Any, r: Any) -> tuple[Floats, Floats]:
    """r1 - r r2 and its standard error, both divided by an r above 1.

    The likeliest q2 and 1 - q2 are each the root of a quadratic, so that neither cancels.
    """
    # Swapped, a ratio above 1 is one below 1.
    above = r > 1
    x1, x2 = np.where(above, x2, x1), np.where(above, x1, x2)
    n1, n2 = np.where(above, n2, n1), np.where(above, n1, n2)
    r, rest = np.minimum(r, 1 / r), np.abs(1 - r) / np.maximum(r, 1)
    y1, y2, size = n1 - x1, n2 - x2, n1 + n2
    middle = rest * (x1 + n2) - r * (y1 + y2)
    root = np.sqrt(middle * middle + 4 * r * rest * size * y2)
    q2 = 2 * (x1 + x2) / (r * (n1 + x2) + (x1 + n2) + root)
    not_q2 = np.where(middle > 0, 2 * rest * y2 / (root + middle), (root - middle) / (2 * r * size))
    error = np.sqrt(r * q2 * ((rest + r * not_q2) / n1 + r * not_q2 / n2))
    gap = np.where(r > 0.5, estimate(x1, n1, x2, n2) + rest * (x2 / n2), x1 / n1 - r * (x2 / n2))
    return np.where(above, -gap, gap), error


def of_odds_ratio(
    x1: Integers, n1: Integers, x2: Integers, n2: Integers, r: float
) -> tuple[Floats, Floats]:
    """x1 - n1 q1 and its standard error."""
    y1, y2 = n1 - x1, n2 - x2
    a, b, c, d = (
        _likeliest_cell(x1, y1, x2, y2, r),
        _likeliest_cell(y1, x1, y2, x2, 1 / r),
        _likeliest_cell(x2, y2, x1, y1, 1 / r),
        _likeliest_cell(y2, x2, y1, x1, r),
    )
    # That a d = r b c makes x1 y2 - r y1 x2 a multiple of the gap.
    if 0.5 < r < 2:
        cross: Floats = estimate(x1, n1, x2, n2) * n1 * n2 + (1 - r) * y1 * x2
    else:
        cross = x1 * (y2 * 1.0) - r * y1 * x2
    return cross / ((a + y2) + r * (b + x2)), 1 / np.sqrt((1 / a + 1 / d) + (1 / b + 1 / c))


def _likeliest_cell(x1: Any, y1: Any, x2: Any, y2: Any, r: Any) -> Floats:
    """n1 q1, for the q1 and q2 that have the odds ratio r and the observed total."""
    n1, n2, total = (x1 + y1) * 1.0, (x2 + y2) * 1.0, (x1 + x2) * 1.0
    lead, lag = (y2 - x1) * 1.0, r * (y1 - x2)
    root = np.sqrt(lead * lead + lag * lag + 2 * r * (n1 * n2 + total * (y1 + y2)))
    middle = lead + r * (n1 + total)
    cell: Floats = np.where(
        middle > 0, 2 * r * n1 * total / (root + middle), (root - middle) / (2 - 2 * r)
    )
    return cell
