"""Wald-like intervals with Student's quantile in place of the normal one."""

from typing import Any

import numpy as np

from binomci._arrays._rows import blocks
from binomci._arrays._types import Floats, Limits
from binomci.solvers._numerics._binomial_arrays import mass
from binomci.solvers._numerics._normal import critical_z
from binomci.solvers._numerics._special import betaln, exp, stdtr, stdtrit, xlog1py
from binomci.solvers._one_group._approximate._normal import around, on_edge, standard_error
from binomci.solvers._one_group._tails_arrays import clopper_pearson, clopper_pearson_where

_OFFSETS = np.arange(-100.0, 101.0)


def critical_t(freedom: Floats, alpha: float) -> Floats:
    """The 1 - alpha/2 quantile of Student's distribution, for real or infinite degrees."""
    t = -stdtrit(freedom, alpha / 2)
    # Older releases of SciPy give the quantile to 8 digits only. One Newton step gives the rest.
    log_density = -xlog1py((freedom + 1) / 2, t * t / freedom) - betaln(freedom / 2, 0.5)
    step = (stdtr(freedom, -t) - alpha / 2) * np.sqrt(freedom) / exp(log_density)
    t = np.where(np.abs(step) < 1e-4 * t, t + step, t)
    return np.where((freedom > 1e15) | (alpha == 1), critical_z(alpha), t)


def _unbiased_error(x: Any, n: Floats) -> Floats:
    return standard_error(x, n) * np.sqrt(n / (n - 1))


def student_t(x: Floats, n: Floats, alpha: float) -> Limits:
    """The one-sample t interval for data of zeros and ones."""
    limits = around(x / n, critical_t(n - 1, alpha) * _unbiased_error(x, n))
    return clopper_pearson_where(n == 1, limits, x, n, alpha)


def pan_freedom(x: Floats, n: Floats) -> Floats:
    """Satterthwaite's degrees of freedom for the estimated variance."""
    v = x * (n - x) / (n * n)
    # n - 1 - (4n - 6) v, written as a sum of positive terms.
    return 2 * n * n * n * v / ((n - 1) * ((n - 1) * ((n - 2 * x) / n) ** 2 + 2 * v))


def _pan(x: Floats, n: Floats, alpha: float) -> Limits:
    return around(x / n, critical_t(pan_freedom(x, n), alpha) * standard_error(x, n))


def pan(x: Floats, n: Floats, alpha: float) -> Limits:
    """Wald with a t quantile."""
    return clopper_pearson_where(on_edge(x, n), _pan(x, n, alpha), x, n, alpha)


def pan_add4(x: Floats, n: Floats, alpha: float) -> Limits:
    """Agresti-Coull with a t quantile."""
    added = critical_z(alpha) ** 2 / 2

    def limits(x: Floats) -> Limits:
        return _pan(x + added, n + 2 * added, alpha)

    low, high = limits(x)
    if alpha > 0.5:
        # For a one-sided bound at a low level so little is added that at the edge the degrees of
        # freedom vanish. Where the bound then falls back, the exact one stands in, as in `pan`.
        exact = clopper_pearson(x, n, alpha)
        floor, ceiling = np.maximum(limits(n - 1)[0], 0), np.minimum(limits(0 * n + 1)[1], 1)
        low = np.where((x > n - 1) & ~(low > floor), np.maximum(exact[0], floor), low)
        high = np.where((x < 1) & ~(high < ceiling), np.minimum(exact[1], ceiling), high)
    return low, high


def excess_kurtosis(x: Floats, n: Floats, added: float) -> Floats:
    """The excess kurtosis of the studentized count when p = x / n, for 0 < x < n."""
    excess = np.empty_like(x)
    for rows in blocks(x.size, 256):
        trials = n[rows, None]
        count = np.minimum(x[rows, None], trials - x[rows, None])
        # A wide binomial is so smooth that four terms to a standard deviation give its
        # sums to rounding.
        stride = np.maximum(np.sqrt(count * (trials - count) / trials) // 4, 1)
        i = count + stride * _OFFSETS
        weight = mass(i, trials, count / trials) * ((i > 0) & (i < trials))
        weight /= weight.sum(axis=1, keepdims=True)
        i = np.clip(i, 1, trials - 1)
        y = (i - count) / np.sqrt((i + added) * (trials - i + added) / (trials + 2 * added))
        square = (y - (weight * y).sum(axis=1, keepdims=True)) ** 2
        excess[rows] = (weight * square**2).sum(axis=1) / (weight * square).sum(axis=1) ** 2 - 3
    return excess


def _kurtosis_t(x: Floats, n: Floats, alpha: float, added: float, few: int) -> Limits:
    rows = np.minimum(x, n - x) > few
    excess = np.zeros_like(x)
    excess[rows] = excess_kurtosis(x[rows], n[rows], added)
    t = critical_t(np.where(excess > 0, 4 + 6 / excess, np.inf), alpha)
    successes, trials = x + added, n + 2 * added
    limits = around(successes / trials, t * _unbiased_error(successes, trials))
    return clopper_pearson_where(~rows, limits, x, n, alpha)


def kurtosis_t(x: Floats, n: Floats, alpha: float) -> Limits:
    """Student's interval with the degrees of freedom that match the statistic's kurtosis."""
    return _kurtosis_t(x, n, alpha, added=0.0, few=3)


def kurtosis_t_add4(x: Floats, n: Floats, alpha: float) -> Limits:
    """The same after adding z^2 / 2 successes and as many failures."""
    return _kurtosis_t(x, n, alpha, added=critical_z(alpha) ** 2 / 2, few=5)
