"""Normal intervals on a transformed scale: arcsine, logit, probit and logarithms."""

from typing import Any

import numpy as np

from binomci._arrays._types import Floats, Limits
from binomci.solvers._numerics._binomial_arrays import log_ratio
from binomci.solvers._numerics._normal import critical_z
from binomci.solvers._numerics._special import arctan2, exp, expit, log1p, ndtr, ndtri
from binomci.solvers._one_group._approximate._normal import on_edge, standard_error
from binomci.solvers._one_group._tails_arrays import clopper_pearson_where


def angle(x: Floats, n: Floats, added: float = 0.0, moved: float = 0.0) -> Floats:
    """arcsin(sqrt(p)) after adding to both counts and moving part of a failure to the successes."""
    successes, failures = np.maximum((x + added + moved, n - x + added - moved), 0)
    return arctan2(np.sqrt(successes), np.sqrt(failures))


def _from_angles(low: Floats, high: Floats, alpha: float, trials: Floats) -> Limits:
    half_width = critical_z(alpha) / (2 * np.sqrt(trials))
    return (
        np.sin(np.maximum(low - half_width, 0)) ** 2,
        np.sin(np.minimum(high + half_width, np.pi / 2)) ** 2,
    )


def _around_angle(centre: Floats, alpha: float, trials: Floats) -> Limits:
    return _from_angles(centre, centre, alpha, trials)


def arcsine(x: Floats, n: Floats, alpha: float) -> Limits:
    """The variance-stabilising transformation of x / n."""
    return _around_angle(angle(x, n), alpha, n)


def arcsine_bartlett(x: Floats, n: Floats, alpha: float) -> Limits:
    """Arcsine with 1/2 added to both counts."""
    return _around_angle(angle(x, n, 1 / 2), alpha, n + 0.5)


def arcsine_anscombe(x: Floats, n: Floats, alpha: float) -> Limits:
    """Arcsine with 3/8 added to both counts."""
    return _around_angle(angle(x, n, 3 / 8), alpha, n + 0.5)


def arcsine_anscombe_cc(x: Floats, n: Floats, alpha: float) -> Limits:
    """Anscombe's limits for x - 1/2 and x + 1/2."""
    return _from_angles(angle(x, n, 3 / 8, -0.5), angle(x, n, 3 / 8, 0.5), alpha, n + 0.5)


def arcsine_anscombe_n(x: Floats, n: Floats, alpha: float) -> Limits:
    """Anscombe's centre with variance 1 / (4n), stretched to hold x / n."""
    low, high = _around_angle(angle(x, n, 3 / 8), alpha, n)
    return np.minimum(low, x / n), np.maximum(high, x / n)


def arcsine_freeman_tukey(x: Floats, n: Floats, alpha: float) -> Limits:
    """The mean of the angles of x / (n + 1) and (x + 1) / (n + 1)."""
    return _around_angle((angle(x, n + 1) + angle(x + 1, n + 1)) / 2, alpha, n + 0.5)


def _around_logit(x: Floats, y: Floats, alpha: float, variance: Any) -> Limits:
    centre, half_width = log_ratio(x, y), critical_z(alpha) * np.sqrt(variance)
    return expit(centre - half_width), expit(centre + half_width)


def logit_wald(x: Floats, n: Floats, alpha: float) -> Limits:
    """The Wald interval of a logistic regression with only an intercept."""
    limits = _around_logit(x, n - x, alpha, 1 / x + 1 / (n - x))
    return clopper_pearson_where(on_edge(x, n), limits, x, n, alpha)


def logit_anscombe(x: Floats, n: Floats, alpha: float) -> Limits:
    """Anscombe's empirical logit, transformed back by its own inverse."""
    variance = (n + 1) * (n + 2) / (n * (x + 1) * (n - x + 1))
    low, high = _around_logit(x + 0.5, n - x + 0.5, alpha, variance)
    return ((n + 1) * low - 0.5) / n, ((n + 1) * high - 0.5) / n


def logit_rubin(x: Floats, n: Floats, alpha: float) -> Limits:
    """The logit interval with 1/2 added to both counts."""
    return _around_logit(x + 0.5, n - x + 0.5, alpha, 1 / (x + 0.5) + 1 / (n - x + 0.5))


def probit(x: Floats, n: Floats, alpha: float) -> Limits:
    """The delta method on the normal quantile of x / n."""
    centre = np.copysign(ndtri(np.minimum(x, n - x) / n), 2 * x - n)
    density = exp(-centre * centre / 2) / np.sqrt(2 * np.pi)
    half_width = critical_z(alpha) * standard_error(x, n) / density
    limits = ndtr(centre - half_width), ndtr(centre + half_width)
    return clopper_pearson_where(on_edge(x, n), limits, x, n, alpha)


def cloglog(x: Floats, n: Floats, alpha: float) -> Limits:
    """The delta method on ln(-ln(x / n))."""
    hazard = log1p((n - x) / x)
    factor = exp(critical_z(alpha) * standard_error(x, n) * n / (x * hazard))
    limits = exp(-hazard * factor), exp(-hazard / factor)
    return clopper_pearson_where(on_edge(x, n), limits, x, n, alpha)


def _around_log(x: Floats, n: Floats, alpha: float, variance: Floats) -> Limits:
    factor = exp(critical_z(alpha) * np.sqrt(variance))
    return x / n / factor, x / n * factor


def poisson_wald(x: Floats, n: Floats, alpha: float) -> Limits:
    """The Wald interval of a Poisson regression with offset ln n."""
    return clopper_pearson_where(x == 0, _around_log(x, n, alpha, 1 / x), x, n, alpha)


def log_wald(x: Floats, n: Floats, alpha: float) -> Limits:
    """The Wald interval of a log-binomial regression."""
    limits = _around_log(x, n, alpha, (n - x) / (x * n))
    return clopper_pearson_where(on_edge(x, n), limits, x, n, alpha)
