"""Koopman's and Miettinen and Nurminen's limits for p1 / p2, along the Lagrange multiplier s.

The likeliest rates of a given ratio are q1 = (x1 - s) / (n1 - s) and q2 = (x2 + s) / (n2 + s). The
squared score is then s^2 (a / (x1 - s) + b / (x2 + s)), with a and b the shares of failures. Both
terms are convex and rise, so Newton's method cannot fail from the right.
"""

from math import inf, sqrt
from typing import Any

from binomci.solvers._numerics._normal import critical_z
from binomci.solvers._two_groups._score._difference_floats import SETTLED, normal_p_value


def ratio_step(s: Any, x1: Any, x2: Any, a: Any, b: Any, square: Any) -> Any:
    """Newton's, toward the s at which the squared score is `square`. For floats or arrays."""
    rest, more = x1 - s, x2 + s
    first, second = a * s / rest, b * s / more
    return (s * (first + second) - square) / (
        first * (1.0 + x1 / rest) + second * (1.0 + x2 / more)
    )


def _lower(x1: float, n1: float, x2: float, n2: float, square: float) -> float:
    if not x1:
        return 0.0
    if not square:
        return x1 / n1 * n2 / x2 if x2 else inf
    a, b = (n1 - x1) / n1, (n2 - x2) / n2
    # Where each term alone reaches z^2.
    s = 2.0 * x1 / (1.0 + sqrt(1.0 + 4.0 * a * x1 / square))
    if b:
        s = min(s, (square + sqrt(square * (square + 4.0 * b * x2))) / (2.0 * b))
    if not a:
        # With no failure in the first group, q1 leaves 1 only once s has reached x1.
        q1 = 1.0 if s < x1 else n1 / (n1 + square - b * s * s / (x2 + s))
        return q1 * (n2 + s) / (x2 + s)
    while True:
        step: float = ratio_step(s, x1, x2, a, b, square)
        s -= step
        if step <= SETTLED * min(s, x1 - s):
            return (x1 - s) / (n1 - s) * (n2 + s) / (x2 + s)


def _limits(x1: int, n1: int, x2: int, n2: int, square: float) -> tuple[float, float]:
    first, second = (float(x1), float(n1)), (float(x2), float(n2))
    return from_lower_limits(_lower(*first, *second, square), _lower(*second, *first, square))


def from_lower_limits(own: float, swapped: float) -> tuple[float, float]:
    """Inverting twice leaves a lower limit whose inverse is exactly the swapped upper limit."""
    return _inverse(_inverse(own)), _inverse(swapped)


def _inverse(value: float) -> float:
    return 1.0 / value if value else inf


def koopman_ratio(x1: int, n1: int, x2: int, n2: int, alpha: float) -> tuple[float, float]:
    """The interval from the score test."""
    return _limits(x1, n1, x2, n2, critical_z(alpha) ** 2)


def miettinen_nurminen_ratio(
    x1: int, n1: int, x2: int, n2: int, alpha: float
) -> tuple[float, float]:
    """The same with the variance times N / (N - 1)."""
    return _limits(x1, n1, x2, n2, critical_z(alpha) ** 2 * ((n1 + n2) / (n1 + n2 - 1)))


def _score(x1: int, n1: int, x2: int, n2: int, r: float) -> float:
    """The likeliest q2 and 1 - q2 are each the root of a quadratic, so that neither cancels."""
    top, bottom = r.as_integer_ratio()
    if top > bottom:  # swapped, a ratio above 1 is one below 1
        sign, x1, n1, x2, n2, top, bottom = -1.0, x2, n2, x1, n1, bottom, top
    else:
        sign = 1.0
    if not (gap := (x1 * n2 * bottom - x2 * n1 * top) / (n1 * n2 * bottom)):
        return 0.0
    r, rest, y2, size = top / bottom, (bottom - top) / bottom, n2 - x2, n1 + n2
    middle = rest * (x1 + n2) - r * (n1 - x1 + y2)
    root = sqrt(middle * middle + 4.0 * r * rest * size * y2)
    q2 = 2.0 * (x1 + x2) / (r * (n1 + x2) + (x1 + n2) + root)
    if middle > 0.0:
        not_q2 = 2.0 * rest * y2 / (root + middle)
    else:
        not_q2 = (root - middle) / (2.0 * r * size)
    return sign * gap / sqrt(r * q2 * ((rest + r * not_q2) / n1 + r * not_q2 / n2))


def koopman_ratio_p_value(x1: int, n1: int, x2: int, n2: int, null: float, side: str) -> float:
    """That of the score test."""
    return normal_p_value(_score(x1, n1, x2, n2, null), side)


def miettinen_nurminen_ratio_p_value(
    x1: int, n1: int, x2: int, n2: int, null: float, side: str
) -> float:
    """The same with the variance times N / (N - 1)."""
    return normal_p_value(_score(x1, n1, x2, n2, null) * sqrt((n1 + n2 - 1) / (n1 + n2)), side)
