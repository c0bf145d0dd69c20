"""The score intervals for p1 - p2, for arrays. `_difference_floats.py` derives them."""

from typing import Any

import numpy as np

from binomci._arrays._types import Floats, Integers
from binomci.solvers._numerics._normal import wilson_reach
from binomci.solvers._two_groups._formulas import estimate, rate_variance
from binomci.solvers._two_groups._score._difference_floats import SETTLED, multiplier_alone, spread
from binomci.solvers._two_groups._score._inversion import inverted


def of_difference(x1: Any, n1: Any, x2: Any, n2: Any, d: Any) -> tuple[Floats, Floats]:
    """D - d and its standard error. `_difference_floats.py` derives it."""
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


def _difference(x1: Integers, n1: Integers, x2: Integers, n2: Integers, square: Floats) -> Floats:
    """Newton's method for the multiplier s. A row drops out when it is settled."""
    groups: list[Any] = [count.astype(np.float64) for count in (x1, n1 - x1, n1, n2 - x2, x2, n2)]
    u, v = (wilson_reach(x, y, n, square) for x, y, n in (groups[:3], groups[3:]))
    s, most = square / np.sqrt(u * u + v * v), square / np.maximum(u, v)
    reach, going = np.zeros(x1.size), s < np.inf
    rows: Any = np.arange(x1.size)
    while going.any():
        if not going.all():
            kept = np.flatnonzero(going)
            rows, s, most, square = rows[kept], s[kept], most[kept], square[kept]
            groups = [column[kept] for column in groups]
        x, y, n, other_x, other_y, other_n = groups
        (first, rise), (second, fall) = spread(x, y, n, s), spread(other_x, other_y, other_n, s)
        variance = first + second
        before, s = (
            s,
            np.minimum(s - (s * variance - square / s) / (variance + (rise + fall)), most),
        )
        reach[rows], going = square / s, np.abs(s - before) > SETTLED * s
    return estimate(x1, n1, x2, n2) - reach


mee_difference = inverted(_difference, of_difference, widened=False)
miettinen_nurminen_difference = inverted(_difference, of_difference, widened=True)
