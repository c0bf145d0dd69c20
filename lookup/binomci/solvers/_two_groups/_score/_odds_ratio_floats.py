"""Miettinen and Nurminen's limits for the odds ratio.

The likeliest table of a given odds ratio has the observed margins, so it is some s away in each
cell. The squared score is s^2 times the sum of its cells' reciprocals. Each term is convex and
rises, so Newton's method cannot fail from the right.
"""

from math import inf, sqrt
from typing import Any

from binomci.solvers._numerics._normal import critical_z
from binomci.solvers._two_groups._score._difference_floats import SETTLED, normal_p_value
from binomci.solvers._two_groups._score._ratio_floats import from_lower_limits


def odds_ratio_step(s: Any, x1: Any, y1: Any, x2: Any, y2: Any, square: Any) -> Any:
    """Newton's, toward the s at which the squared score is `square`. For floats or arrays."""
    a, b, c, d = s / (x1 - s), s / (y1 + s), s / (x2 + s), s / (y2 - s)
    total = (a + d) + (b + c)
    return (s * total - square) / (2.0 * total + (a * a + d * d) - (b * b + c * c))


def _lower(x1: float, y1: float, x2: float, y2: float, square: float) -> float:
    if not (x1 and y2):
        return 0.0
    if not square:
        return x1 * y2 / (y1 * x2) if y1 and x2 else inf
    # Where the smaller falling cell, or the smaller rising one, alone reaches z^2.
    falling, rising = min(x1, y2), min(y1, x2)
    s = min(
        2.0 * falling / (1.0 + sqrt(1.0 + 4.0 * falling / square)),
        (square + sqrt(square * (square + 4.0 * rising))) / 2.0,
    )
    while True:
        step: float = odds_ratio_step(s, x1, y1, x2, y2, square)
        s -= step
        if step <= SETTLED * min(s, falling - s):
            return (x1 - s) * (y2 - s) / ((y1 + s) * (x2 + s))


def miettinen_nurminen_odds_ratio(
    x1: int, n1: int, x2: int, n2: int, alpha: float
) -> tuple[float, float]:
    """The interval from the score test, with the variance times N / (N - 1)."""
    square = critical_z(alpha) ** 2 * ((n1 + n2) / (n1 + n2 - 1))
    first, second = (float(x1), float(n1 - x1)), (float(x2), float(n2 - x2))
    return from_lower_limits(_lower(*first, *second, square), _lower(*second, *first, square))


def likeliest_cell(x1: int, y1: int, x2: int, y2: int, r: float) -> float:
    """n1 q1, for the q1 and q2 that have the odds ratio r and the observed total."""
    n1, total, lead, lag = x1 + y1, x1 + x2, y2 - x1, r * (y1 - x2)
    root = sqrt(lead * lead + lag * lag + 2.0 * r * (n1 * (x2 + y2) + total * (y1 + y2)))
    if (middle := lead + r * (n1 + total)) > 0.0:
        return 2.0 * r * n1 * total / (root + middle)
    return (root - middle) / (2.0 - 2.0 * r)


def miettinen_nurminen_odds_ratio_p_value(
    x1: int, n1: int, x2: int, n2: int, null: float, side: str
) -> float:
    """That of the score test."""
    y1, y2, (top, bottom) = n1 - x1, n2 - x2, null.as_integer_ratio()
    if not (cross := (x1 * y2 * bottom - y1 * x2 * top) / bottom):
        return normal_p_value(0.0, side)
    a, d = likeliest_cell(x1, y1, x2, y2, null), likeliest_cell(y2, x2, y1, x1, null)
    b, c = likeliest_cell(y1, x1, y2, x2, 1.0 / null), likeliest_cell(x2, y2, x1, y1, 1.0 / null)
    # That a d = r b c makes x1 y2 - r y1 x2 a multiple of s.
    s = cross / ((a + y2) + null * (b + x2))
    information = (1.0 / a + 1.0 / d) + (1.0 / b + 1.0 / c)
    return normal_p_value(s * sqrt(information * (n1 + n2 - 1) / (n1 + n2)), side)
