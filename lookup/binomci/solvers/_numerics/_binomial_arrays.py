"""Binomial probabilities that keep their accuracy up to n = 1e9."""

import math
from typing import Any

import numpy as np

from binomci._arrays._types import Floats
from binomci.solvers._numerics._beta_arrays import beta_tail
from binomci.solvers._numerics._special import exp, log, log1p, xlog1py, xlogy

_SERIES_FROM = 32


def _stirling_series(z: Any) -> Any:
    r = 1 / (z * z)
    return (1 / 12 - r * (1 / 360 - r * (1 / 1260 - r / 1680))) / z


def _small_stirling_errors() -> Floats:
    errors = np.full(_SERIES_FROM + 1, _stirling_series(_SERIES_FROM))
    for z in range(_SERIES_FROM - 1, 0, -1):
        # (z + 1/2) ln(1 + 1/z) - 1, as a series of positive terms.
        step = math.fsum(1 / ((2 * j + 1) * (2 * z + 1) ** (2 * j)) for j in range(1, 20))
        errors[z] = errors[z + 1] + step
    return errors


_SMALL_STIRLING_ERRORS = _small_stirling_errors()


def stirling_error(z: Floats) -> Floats:
    """The error of Stirling's formula for ln(z!), or for ln Gamma(z), at whole z >= 1."""
    error: Floats = _stirling_series(z)
    small = z < _SERIES_FROM
    if small.any():
        error[small] = _SMALL_STIRLING_ERRORS[z[small].astype(np.intp)]
    return error


def cusp(k: Floats, x: Floats, n: Any) -> Floats:
    """The logit of the p at which outcomes k < x are equally likely.

    This is (ln C(n, k) - ln C(n, x)) / (x - k), arranged so that nothing large cancels and
    so that cusp(n - x, n - k) is exactly -cusp(k, x): a shared limit has one value.
    """
    # Stacked, since for few rows the number of numpy's calls is what costs.
    gap, z = x - k, np.array((k + 1, n - x + 1, x + 1, n - k + 1))
    below, (successes, failures), errors = z[:2], z[2:], stirling_error(z)
    rest = (below - 0.5) * log1p(gap / below) + (errors[2:] - errors[:2])
    t: Floats = log_ratio(successes, failures) + (rest[0] - rest[1]) / gap
    return t


def log_ratio(a: Floats, b: Floats) -> Floats:
    """ln(a / b), exactly antisymmetric in a and b."""
    return np.copysign(log(np.maximum(a, b) / np.minimum(a, b)), a - b)


def at_least(k: Any, n: Any, p: Floats, q: Floats) -> tuple[Floats, Floats]:
    """P(X >= k) for 1 <= k <= n + 1, and its slope in p = 1 - q."""
    possible = k <= n
    tail, slope = beta_tail(k, np.maximum(n - k + 1, 1), p, q)
    return tail * possible, slope * possible


def at_most(k: Any, n: Any, p: Floats, q: Floats) -> tuple[Floats, Floats]:
    """P(X <= k) for -1 <= k <= n - 1, and its slope in q = 1 - p."""
    return at_least(n - k, n, q, p)


def mass(k: Any, n: Any, p: Any) -> Floats:
    """P(X = k) for any whole k, from Stirling's formula and the deviance (Loader's form)."""
    k, n, p = np.atleast_1d(k * 1.0, n * 1.0, p * 1.0)
    x, y = np.maximum(k, 1), np.maximum(n - k, 1)
    with np.errstate(all="ignore"):
        surplus = np.where(p < 0.5, x - n * p, n * (1 - p) - y)
        deviance = xlog1py(x, surplus / (n * p)) + xlog1py(y, -surplus / (n * (1 - p)))
        error = stirling_error(n) - stirling_error(x) - stirling_error(y)
        inner = exp(error - deviance) * np.sqrt(n / (2 * np.pi * x * y))
        masses = np.where((k > 0) & (k < n) & (p > 0) & (p < 1), inner, 0.0)
        if (at_an_end := (k == 0) | (k == n)).any():
            masses = np.where(at_an_end, exp(xlogy(k, p) + xlog1py(n - k, -p)), masses)
    return masses
