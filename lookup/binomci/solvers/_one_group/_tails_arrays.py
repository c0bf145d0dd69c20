"""Intervals that set binomial tail probabilities equal to alpha / 2, and Pratt's approximation."""

from functools import partial
from typing import Any

import numpy as np

from binomci._arrays._types import Floats, Limits
from binomci.solvers._numerics._beta_arrays import (
    quantile_bracket,
    quantile_logit,
    quick_quantile_logit,
    shortest_logits,
)
from binomci.solvers._numerics._binomial_arrays import at_least
from binomci.solvers._numerics._normal import critical_z
from binomci.solvers._numerics._search_arrays import find_root
from binomci.solvers._numerics._special import expit, expm1, log
from binomci.solvers._one_group._logit_solvers import LimitByLimit


def _quick_clopper_pearson(x: Floats, y: Floats, alpha: float) -> Floats:
    return quick_quantile_logit(alpha / 2, x, y + 1)


@partial(LimitByLimit, shortcut=_quick_clopper_pearson, portable=False)
def clopper_pearson(x: Floats, y: Floats, alpha: float) -> Floats:
    """The p at which P(X >= x) = alpha / 2."""
    return quantile_logit(alpha / 2, x, y + 1)


def clopper_pearson_where(rows: Any, limits: Limits, x: Floats, n: Floats, alpha: float) -> Limits:
    """Replace the limits by Clopper-Pearson's in the rows where a formula breaks down."""
    if rows.any():
        limits[0][rows], limits[1][rows] = clopper_pearson(x[rows], n[rows], alpha)
    return limits


def root_logit(probability: float, n: Floats) -> Floats:
    """The logit of the n-th root of a probability."""
    log_p = log(probability) / n
    return log_p - log(np.abs(expm1(log_p)))


@LimitByLimit
def mid_p(x: Floats, y: Floats, alpha: float) -> Floats:
    """The p at which P(X > x) + P(X = x) / 2 = alpha / 2."""

    def excess(t: Floats, x: Floats, n: Floats) -> tuple[Floats, Floats]:
        p, q = expit(t), expit(-t)
        tails, slopes = at_least(np.array((x, x + 1)), n, p, q)
        total = tails.sum(axis=0)
        return log(total / alpha), slopes.sum(axis=0) * p * q / total

    t = root_logit(alpha, x)
    rows = y > 0
    x, y = x[rows], y[rows]
    guess, _, right = quantile_bracket(alpha / 2, x + 0.5, y + 0.5)
    t[rows] = find_root(excess, guess, quantile_bracket(alpha / 2, x, y + 1)[1], right, x, x + y)
    return t


@LimitByLimit
def zielinski(x: Floats, y: Floats, alpha: float) -> Floats:
    """Clopper-Pearson with alpha split between the tails so that the interval is shortest."""
    # At n = 2, x = 1 the two one-sided splits tie, and only the even one is equivariant.
    t = quantile_logit(alpha * np.where((x == 1) & (y == 1), 0.5, 1.0), x, y + 1)
    t[(x == 1) & (y > 1)] = -np.inf
    rows = (x > 1) & (y > 1)
    x, y = x[rows], y[rows]
    t[rows] = shortest_logits(alpha, x, y + 1, x + 1, y, log(x / y))[0]
    return t


def _pratt_logit(x: Floats, y: Floats, z: float) -> Floats:
    """Pratt's lower limit, in a form that avoids the published one's 0/0 at x = n, z = 8/3."""
    j = y + 1
    d = np.maximum((9 * x - 1) ** 2 - 9 * x * z * z, 0)
    r = d / ((9 * x - 1) * (9 * j - 1) + 3 * z * np.sqrt(x * (9 * j - 1) ** 2 + j * d))
    return log((j / x) ** 2 * r * r * r)


@LimitByLimit
def pratt(x: Floats, y: Floats, alpha: float) -> Floats:
    """Pratt's approximation to Clopper-Pearson."""
    return _pratt_logit(x, y, critical_z(alpha))


@LimitByLimit
def pratt_mean(x: Floats, y: Floats, alpha: float) -> Floats:
    """The mean of Pratt's limits for x and x + 1, which approximates mid-p."""
    z, step = critical_z(alpha), np.minimum(y, 1)
    s, t = _pratt_logit(x, y, z), _pratt_logit(x + step, y - step, z)
    return log((expit(s) + expit(t)) / (expit(-s) + expit(-t)))


@LimitByLimit
def pratt_mean_modified(x: Floats, y: Floats, alpha: float) -> Floats:
    """The same mean on the logit scale, with all of alpha in the one tail at x = n."""
    z = critical_z(alpha)
    mean = (_pratt_logit(x, y, z) + _pratt_logit(x + 1, y - 1, z)) / 2
    # A one-sided bound doubles alpha; past 1/2 the quantile would change sign.
    return np.where(y > 0, mean, _pratt_logit(x, y, critical_z(min(2 * alpha, 1.0))))
