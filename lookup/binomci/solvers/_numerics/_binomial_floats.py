"""Tails and cusps that keep their relative accuracy up to n = 10^15."""

from functools import lru_cache
from math import copysign, exp, log, log1p, pi, sqrt


def stirling_error(z: float) -> float:
    """The error of Stirling's formula for ln Gamma(z)."""
    if z < 32.0:
        return _small_stirling_error(z)
    r = 1.0 / (z * z)
    return (1.0 / 12.0 - r * (1.0 / 360.0 - r * (1.0 / 1260.0 - r / 1680.0))) / z


@lru_cache(maxsize=256)
def _small_stirling_error(z: float) -> float:
    # The error falls by (z + 1/2) ln(1 + 1/z) - 1 from z to z + 1.
    step = (z + 0.5) * log1p(1.0 / z) - 1.0 if z < 1.0 else _odd_series(1.0 / (2.0 * z + 1.0))
    return stirling_error(z + 1.0) + step


def _odd_series(v: float) -> float:
    """atanh(v) / v - 1, for v up to 1/3."""
    square = v * v
    total, power, divisor = 0.0, square, 3.0
    while (more := total + power / divisor) != total:
        total, power, divisor = more, power * square, divisor + 2.0
    return total


def deviance(count: float, mean: float, surplus: float) -> float:
    """Count ln(count / mean) - surplus, where surplus = count - mean (Loader 2000)."""
    v = surplus / (count + mean)
    if -0.2 < v < 0.2:
        return v * (surplus + 2.0 * count * _odd_series(v))
    return count * log(count / mean) - surplus


def logit_beta_tail(a: float, b: float, t: float) -> tuple[float, float, float]:
    """The Beta(a, b) distribution function at the logit t, and its two derivatives in t.

    With a = k and b = n - k + 1 this is P(X >= k).
    """
    odds = exp(-abs(t))
    small, large = odds / (1.0 + odds), 1.0 / (1.0 + odds)
    p, q = (small, large) if t < 0.0 else (large, small)
    size = a + b
    surplus = a - size * p if t < 0.0 else size * q - b
    distance = deviance(a, size * p, surplus) + deviance(b, size * q, -surplus)
    error = stirling_error(size) - stirling_error(a) - stirling_error(b)
    slope = sqrt(a * b / (2.0 * pi * size)) * exp(error - distance)
    if surplus >= 0.0:
        return slope * _tail_over_slope(a, b, p, q, surplus), slope, slope * surplus
    return 1.0 - slope * _tail_over_slope(b, a, q, p, -surplus), slope, slope * surplus


def _tail_over_slope(a: float, b: float, p: float, q: float, surplus: float) -> float:
    """Left of the mean. A narrow binomial's probabilities are quicker added up one by one."""
    if b % 1.0 or a * q > 300.0:
        return 1.0 / _fraction(a, b, p, q, surplus)
    odds, successes, failures, term, total = p / q, a, b, 1.0, 1.0
    while term > 1e-17:
        successes += 1.0
        failures -= 1.0
        term *= odds * failures / successes
        total += term
    return total / (a * q)


def _fraction(a: float, b: float, p: float, q: float, surplus: float) -> float:
    """The even part of the incomplete beta's continued fraction (DiDonato and Morris 1992).

    It is summed as a series of differences (Steed's method). Its length depends on the
    distance from the mean in standard deviations, and hardly on n.
    """
    g, m = surplus + 1.0, 0.0
    total = a * g / (a + 1.0)
    change, ratio = -1.0, 0.0
    while True:
        m += 1.0
        place = a + 2.0 * m - 1.0
        shared = m * (b - m) * p / place
        numerator = (a + m - 1.0) * (a + b + m - 1.0) * shared * p / place
        denominator = m + shared + (a + m) * (g + m * (1.0 + q)) / (place + 2.0)
        change *= -numerator * (ratio or 1.0)
        ratio = 1.0 / (denominator + numerator * ratio)
        change *= ratio
        total += change
        if abs(change) <= 1e-16 * total:
            return total


def cusp(k: float, x: float, n: float) -> float:
    """The logit of the p at which outcomes k < x are equally likely.

    This is (ln C(n, k) - ln C(n, x)) / (x - k), arranged so that nothing large cancels and
    so that cusp(n - x, n - k) is exactly -cusp(k, x).
    """
    gap, a, b, c, d = x - k, k + 1.0, x + 1.0, n - x + 1.0, n - k + 1.0
    successes = (a - 0.5) * log1p(gap / a) + (stirling_error(b) - stirling_error(a))
    failures = (c - 0.5) * log1p(gap / c) + (stirling_error(d) - stirling_error(c))
    return copysign(log(b / d if b > d else d / b), b - d) + (successes - failures) / gap
