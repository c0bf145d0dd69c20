"""Mee's and Miettinen and Nurminen's limits for p1 - p2, along the Lagrange multiplier.

Under p1 - p2 = d the likeliest q1 has x1 - n1 q1 = s q1 (1 - q1) for some s, and 1 - q2 likewise.
Then D - d = s V and the score is s sqrt(V). So the lower limit is D - z^2 / s, at the s for which
s^2 V = z^2. The textbook's cubic for q2 has no correct digit left at n = 10^9; this keeps them all.

s^2 V is a sum of two hyperbolas. It is convex and rises, so Newton's method cannot fail. The
score at a given d comes from the root of s^2 V - (D - d) s, which is approached from the right.
"""

from math import inf, sqrt
from typing import Any

from binomci.solvers._numerics._normal import critical_z, normal_tail, wilson_reach

# A step of this relative size leaves an error of about its square.
SETTLED = 1e-8


def spread(x: Any, y: Any, n: Any, s: Any) -> tuple[Any, Any]:
    """A group's part of V, and the slope of its part of s V. For floats or arrays."""
    w, product = s + (y - x), 4.0 * x * y
    root, size = (w * w + product) ** 0.5 + 1e-150, abs(w)
    # This is w + root, which would cancel. The odds q / (1 - q) are 2x over it.
    rest = (w + size) + product / (root + size)
    total = x + x + rest
    both = (x + x) * rest / (total * total)
    return both / n, both / root


def _reach(x1: float, y1: float, x2: float, y2: float, square: float) -> float:
    """How far the lower limit is below D. The second group comes with its failures first."""
    n1, n2 = x1 + y1, x2 + y2
    u, v = wilson_reach(x1, y1, n1, square), wilson_reach(x2, y2, n2, square)
    if not (u or v):
        return 0.0
    # Newcombe's limit is the first guess, and the larger Wilson distance is too little.
    s, most = square / sqrt(u * u + v * v), square / max(u, v)
    while True:
        (first, rise), (second, fall) = spread(x1, y1, n1, s), spread(x2, y2, n2, s)
        variance = first + second
        step = (s * variance - square / s) / (variance + (rise + fall)) if variance else -inf
        before, s = s, min(s - step, most)
        if abs(s - before) <= SETTLED * s:
            return square / s


def _limits(x1: int, n1: int, x2: int, n2: int, square: float) -> tuple[float, float]:
    estimate = (x1 * n2 - x2 * n1) / (n1 * n2)
    a, b, c, d = float(x1), float(n1 - x1), float(x2), float(n2 - x2)
    low, high = estimate - _reach(a, b, d, c, square), estimate + _reach(c, d, b, a, square)
    return max(low, -1.0), min(high, 1.0)


def mee_difference(x1: int, n1: int, x2: int, n2: int, alpha: float) -> tuple[float, float]:
    """The interval from the score test."""
    return _limits(x1, n1, x2, n2, critical_z(alpha) ** 2)


def miettinen_nurminen_difference(
    x1: int, n1: int, x2: int, n2: int, alpha: float
) -> tuple[float, float]:
    """The same with the variance times N / (N - 1)."""
    return _limits(x1, n1, x2, n2, critical_z(alpha) ** 2 * ((n1 + n2) / (n1 + n2 - 1)))


def multiplier_alone(x: Any, y: Any, n: Any, gap: Any) -> Any:
    """The s at which one group would make up the whole gap; vast if it cannot."""
    room = (x / n - gap) * (y / n + gap)
    return 2.0 * n * gap / (room + abs(room) + 1e-200)


def _score(x1: int, n1: int, x2: int, n2: int, d: float) -> float:
    if not (gap := (x1 * n2 - x2 * n1) / (n1 * n2) - d):
        return 0.0
    if not d:  # both groups then have the pooled rate
        return gap / sqrt((x1 + x2) * (n1 + n2 - x1 - x2) / ((n1 + n2) * n1 * n2))
    if gap < 0.0:
        return -_score(x2, n2, x1, n1, -d)
    a, b, n, c, e, m = map(float, (x1, n1 - x1, n1, n2 - x2, x2, n2))
    # A likeliest rate is at most its count over s, which gives the first bound.
    s = min((a + c) / (1.0 + d), multiplier_alone(a, b, n, gap), multiplier_alone(c, e, m, gap))
    while True:
        (first, rise), (second, fall) = spread(a, b, n, s), spread(c, e, m, s)
        excess = s * (first + second) - gap
        step = s * excess / (excess + s * (rise + fall)) if excess > 0.0 else 0.0
        s -= step
        if step <= SETTLED * s:
            return sqrt(s * gap)


def normal_p_value(z: float, side: str) -> float:
    """That of a score which is taken to be normal."""
    if side == "two-sided":
        return 2.0 * normal_tail(abs(z))
    return normal_tail(z if side == "lower" else -z)


def mee_difference_p_value(x1: int, n1: int, x2: int, n2: int, null: float, side: str) -> float:
    """That of the score test."""
    return normal_p_value(_score(x1, n1, x2, n2, null), side)


def miettinen_nurminen_difference_p_value(
    x1: int, n1: int, x2: int, n2: int, null: float, side: str
) -> float:
    """The same with the variance times N / (N - 1)."""
    return normal_p_value(_score(x1, n1, x2, n2, null) * sqrt((n1 + n2 - 1) / (n1 + n2)), side)
