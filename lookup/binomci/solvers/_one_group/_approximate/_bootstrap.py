"""Bootstrap intervals with infinitely many resamples: the resampled count is Binomial(n, x/n)."""

from collections.abc import Callable
from typing import Any

import numpy as np

from binomci._arrays._types import Floats, Limits, Mask
from binomci.solvers._numerics._binomial_arrays import at_most, mass
from binomci.solvers._numerics._normal import critical_z
from binomci.solvers._numerics._search_arrays import find_root, first_true
from binomci.solvers._numerics._special import exp, log, ndtr, ndtri, xlog1py
from binomci.solvers._one_group._approximate._normal import on_edge
from binomci.solvers._one_group._logit_solvers import LimitByLimit
from binomci.solvers._one_group._shortest._lco_floats import TIE
from binomci.solvers._one_group._tails_arrays import clopper_pearson, clopper_pearson_where

# Noise of standard deviation 1/2 reaches no farther than this, even at alpha = 1e-12.
_REACH = np.arange(-8.0, 9.0)[:, None]


def _resampled_cdf(k: Floats, x: Floats, n: Floats) -> Floats:
    tail = at_most(np.clip(k, -1, n - 1), n, x / n, (n - x) / n)[0]
    return np.where(k >= n, 1.0, tail)


def _quantile(score: Any, x: Floats, n: Floats) -> Floats:
    """The least count whose distribution function reaches Phi(score)."""

    def reaches(k: Floats, x: Floats, n: Floats, score: Floats) -> Mask:
        right = score > 0
        tail = _resampled_cdf(np.where(right, n - k - 1, k), np.where(right, n - x, x), n)
        target = ndtr(-np.abs(score))
        return np.where(right, (tail * TIE <= target) & (target > 0), tail >= target * TIE)

    score = np.nan_to_num(score + np.zeros_like(x), posinf=40, neginf=-40)
    guess = np.round(x + score * np.sqrt(x * (n - x) / n))
    return first_true(reaches, guess, 0, n, x, n, score)


def _equivariant(lower_count: Callable[[Floats], Floats], x: Floats, n: Floats) -> Limits:
    """Limits from n times the lower one, so that a multiple of 1/n is the nearest double."""
    return lower_count(x) / n, (n - lower_count(n - x)) / n


def bootstrap_percentile(x: Floats, n: Floats, alpha: float) -> Limits:
    """Quantiles of the resampled proportion."""
    return _equivariant(lambda x: _quantile(-critical_z(alpha), x, n), x, n)


def bootstrap_basic(x: Floats, n: Floats, alpha: float) -> Limits:
    """Those quantiles reflected in the estimate."""
    return _equivariant(lambda x: 2 * x - _quantile(critical_z(alpha), x, n), x, n)


def too_often_degenerate(x: Floats, n: Floats, alpha: float) -> Mask:
    """Whether resamples with no variance are likely enough to reach a quantile."""
    return exp(xlog1py(n, -np.minimum(x, n - x) / n)) >= alpha / 2


def bootstrap_t(x: Floats, n: Floats, alpha: float) -> Limits:
    """Quantiles of the studentized resampled proportion."""

    def lower_count(x: Floats) -> Floats:
        k = _quantile(critical_z(alpha), x, n)
        return x - (k - x) * np.sqrt(x * (n - x) / (k * (n - k)))

    rows = (np.minimum(x, n - x) <= 4) | too_often_degenerate(x, n, alpha)
    return clopper_pearson_where(rows, _equivariant(lower_count, x, n), x, n, alpha)


def _corrected_score(score: float, below: Floats, x: Floats, n: Floats) -> Floats:
    """Efron's BCa level as a normal score, given the share of resamples below the estimate."""
    bias = ndtri(below)
    acceleration = (n - 2 * x) / (6 * np.sqrt(n * x * (n - x)))
    w = bias + score
    corrected: Floats = bias + w / np.maximum(1 - acceleration * w, 0)
    return corrected


def bootstrap_bca(x: Floats, n: Floats, alpha: float) -> Limits:
    """Bias-corrected and accelerated percentiles."""
    z, below = critical_z(alpha), _resampled_cdf(x - 1, x, n)
    low, high = (_quantile(_corrected_score(s, below, x, n), x, n) / n for s in (-z, z))
    return clopper_pearson_where(on_edge(x, n), (low, high), x, n, alpha)


def bootstrap_bca_modified(x: Floats, n: Floats, alpha: float) -> Limits:
    """BCa with half of the ties counted as below the estimate."""

    def lower_count(x: Floats) -> Floats:
        below = _resampled_cdf(x - 1, x, n) + mass(x, n, x / n) / 2
        return _quantile(_corrected_score(-critical_z(alpha), below, x, n), x, n)

    return clopper_pearson_where(on_edge(x, n), _equivariant(lower_count, x, n), x, n, alpha)


def _smoothed_cdf(s: Floats, x: Floats, n: Floats) -> tuple[Floats, Floats]:
    """The distribution function and density of the resampled count plus normal noise."""
    i = np.round(s) + _REACH
    weight, score = mass(i, n, x / n), 2 * (s - i)
    cdf = _resampled_cdf(i[0] - 1, x, n) + sum(weight * ndtr(score))
    return cdf, sum(weight * exp(-score * score / 2), np.zeros_like(s)) * np.sqrt(2 / np.pi)


@LimitByLimit
def bootstrap_bca_smoothed(x: Floats, y: Floats, alpha: float) -> Floats:
    """BCa after adding normal noise of standard deviation 1/2 to the resampled count."""

    def excess(s: Floats, x: Floats, n: Floats, level: Floats) -> tuple[Floats, Floats]:
        cdf, density = _smoothed_cdf(s, x, n)
        return log(cdf / level), density / cdf

    n = x + y
    score = _corrected_score(-critical_z(alpha), _smoothed_cdf(x, x, n)[0], x, n)
    level, count = ndtr(score), np.zeros_like(x)
    rows = (y > 0) & (_smoothed_cdf(count, x, n)[0] < level)
    guess = x + score * np.sqrt(x * y / n + 0.25)
    count[rows] = find_root(excess, *(v[rows] for v in (guess, count, n, x, n, level)))
    t = log(count / (n - count))
    rows = y == 0
    t[rows] = clopper_pearson.rule(x[rows], y[rows], alpha)
    return t
