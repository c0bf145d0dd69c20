"""Score intervals. Those for two groups are derived in `_scalar`."""

from collections.abc import Callable
from typing import Any

import numpy as np

from binomci._arrays._types import Floats, Integers, Mask
from binomci.solvers._comparisons._formulas import estimate, paired_variance
from binomci.solvers._comparisons._normal import standardized, tails
from binomci.solvers._comparisons._score_tests import of_difference, of_odds_ratio, of_ratio
from binomci.solvers._numerics._search import find_root
from binomci.solvers._scalar._logits import critical_z
from binomci.solvers._scalar._score import SETTLED, spread, wilson_reach
from binomci.solvers._scalar._score_odds_ratio import odds_ratio_step
from binomci.solvers._scalar._score_ratio import ratio_step
from binomci.solvers._solver import Rules


def widening(n1: Integers, n2: Integers) -> Floats:
    """Miettinen and Nurminen's factor for the variance."""
    factor: Floats = (n1 + n2) / (n1 + n2 - 1)
    return factor


def _inverted(
    limit_at: Callable[..., Floats], statistic: Callable[..., tuple[Floats, Floats]], widened: bool
) -> Rules:
    """From the value at which the squared score is a given one, and the score at a given value."""

    def factor(n1: Integers, n2: Integers) -> Floats:
        return widening(n1, n2) if widened else np.ones(n1.size)

    def limit(x1: Integers, n1: Integers, x2: Integers, n2: Integers, alpha: float) -> Floats:
        return limit_at(x1, n1, x2, n2, critical_z(alpha) ** 2 * factor(n1, n2))

    def p_value(x1: Integers, n1: Integers, x2: Integers, n2: Integers, null: float) -> Floats:
        gap, error = statistic(x1, n1, x2, n2, null)
        return tails(standardized(gap, error * np.sqrt(factor(n1, n2))))

    return Rules(limit, p_value)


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


def _start(falling: Any, a: Any, rising: Any, b: Any, square: Floats) -> Floats:
    """The least s at which a s^2 / (falling - s) or b s^2 / (rising + s) alone is `square`."""
    first = 2 * falling / (1 + np.sqrt(1 + 4 * a * falling / square))
    second = (square + np.sqrt(square * (square + 4 * b * rising))) / (2 * b)
    return np.where(square > 0, np.minimum(first, second), 0.0)


def _from_the_right(
    step_at: Callable[..., Floats], s: Floats, pole: Any, going: Mask, *arguments: Any
) -> Floats:
    """Newton's method. A row stays as it is once it is settled."""
    while going.any():
        step = np.where(going, step_at(s, *arguments), 0.0)
        s = s - step
        going = going & (step > SETTLED * np.minimum(s, pole - s))
    return s


def _ratio(x1: Integers, n1: Integers, x2: Integers, n2: Integers, square: Floats) -> Floats:
    a, b, going = (n1 - x1) / n1, (n2 - x2) / n2, (x1 > 0) & (x1 < n1) & (square > 0)
    s = _from_the_right(ratio_step, _start(x1, a, x2, b, square), x1, going, x1, x2, a, b, square)
    q1 = np.where(s < x1, (x1 - s) / (n1 - s), n1 / (n1 + square - b * s * s / (x2 + s)))
    return np.where(x1 > 0, q1 * (n2 + s) / (x2 + s), 0.0)


def _odds_ratio(x1: Integers, n1: Integers, x2: Integers, n2: Integers, square: Floats) -> Floats:
    y1, y2 = n1 - x1, n2 - x2
    falling, rising = np.minimum(x1, y2), np.minimum(y1, x2)
    start, going = _start(falling, 1, rising, 1, square), (falling > 0) & (square > 0)
    s = _from_the_right(odds_ratio_step, start, falling, going, x1, y1, x2, y2, square)
    return np.where(falling > 0, (x1 - s) * (y2 - s) / ((y1 + s) * (x2 + s)), 0.0)


def _tango_variance(b: Any, c: Any, n: Any, reach: Floats) -> tuple[Floats, Floats]:
    """2q + d (1 - d) at d = D - reach and the likeliest q = P(second only), and its slope in d.

    A negative d is mirrored, so that every term is positive.
    """
    sign = np.where((b - c) / n < reach, -1.0, 1.0)
    b, c = np.where(sign < 0, c, b), np.where(sign < 0, b, c)
    d, rest = (b - c) / n - sign * reach, np.maximum((n - b + c) / n + sign * reach, 0)
    h = np.where(d < 0.5, (2 * n - b + c) * d - (b + c), 2 * (n - b) - (2 * n - b + c) * rest)
    product = c * d * rest
    root = np.sqrt(h * h + 8 * n * product)
    q = np.where(h > 0, 2 * product / (root + h), (root - h) / (4 * n))
    slope = 2 * (c * (1 - 2 * d) - q * (2 * n - b + c)) / root + 1 - 2 * d
    return 2 * q + d * rest, sign * slope


def _tango(b: Integers, c: Integers, n: Integers, alpha: float) -> Floats:
    """The d at which the score is z. The unknown is the logarithm of its distance below D."""
    square = critical_z(alpha) ** 2

    def excess(t: Floats, b: Any, c: Any, n: Any) -> tuple[Floats, Floats]:
        reach = np.exp(t)
        variance, slope = _tango_variance(b, c, n, reach)
        return np.log(n * reach * reach / (square * variance)), 2 + reach * slope / variance

    limit: Floats = (b - c) / n
    if (rows := (c < n) & (square > 0)).any():
        b, c, n = b[rows], c[rows], n[rows]
        guess = np.log(np.sqrt(square * (paired_variance(b, c, n) + square)) / n)
        limit[rows] -= np.exp(
            find_root(excess, guess, guess - 60, np.log((n + b - c) / n), b, c, n)
        )
    return limit


def _tango_p_value(b: Integers, c: Integers, n: Integers, null: float) -> Floats:
    reach = (b - c) / n - null
    variance, _ = _tango_variance(b, c, n, reach)
    return tails(standardized(reach, np.sqrt(variance / n)))


mee_difference = _inverted(_difference, of_difference, widened=False)
miettinen_nurminen_difference = _inverted(_difference, of_difference, widened=True)
koopman_ratio = _inverted(_ratio, of_ratio, widened=False)
miettinen_nurminen_ratio = _inverted(_ratio, of_ratio, widened=True)
miettinen_nurminen_odds_ratio = _inverted(_odds_ratio, of_odds_ratio, widened=True)
tango_paired_difference = Rules(_tango, _tango_p_value)
