"""Korn and Graubard's effective counts, for weighted and clustered trials."""

from functools import lru_cache
from math import exp

import numpy as np

from binomci._arrays._types import Floats, Integers
from binomci.solvers._numerics._beta_floats import quantile_logit


@lru_cache(maxsize=1024)
def _squared_t(freedom: int, alpha: float) -> float:
    # P(|T| > t) is a Beta(d/2, 1/2) tail at the logit ln(d / t^2). A one-sided alpha of 1/2
    # has t = 0, so the ratio of two quantiles is taken just short of it.
    if alpha <= 0.5:
        return freedom * exp(-quantile_logit(alpha, freedom / 2, 0.5))
    return freedom * exp(quantile_logit(max(1 - alpha, 1e-9), 0.5, freedom / 2))


def survey_counts(trials: int, clusters: int, sums: Floats, alpha: float) -> tuple[float, float]:
    """Return the successes and trials of the independent sample that is as informative.

    `sums` is one column of `cluster_sums` or of `trial_sums`.
    """
    n, m, (s, f, residuals, squares) = trials, clusters, sums.tolist()
    weight = s + f
    p, q = s / weight, f / weight
    if s and f:
        variance = m / (m - 1) * residuals / (weight * weight)
        size = p * q / variance if variance > 0 else float("inf")
    else:
        # Such data say nothing of the correlation in a cluster, so it is taken to be perfect.
        size = weight * weight / squares
    size = min(max(size * _squared_t(n - 1, alpha) / _squared_t(m - 1, alpha), 1.0), float(n))
    return p * size, size


def cluster_sums(successes: Floats, failures: Floats, groups: Integers, count: int) -> Floats:
    """Return four sums over the clusters of each group, as a column for each group.

    If a cluster's successes have the weight s and its failures the weight f, they are the sums of
    s, of f, of the squared residual (q s - p f)^2, and of (s + f)^2. Here p = 1 - q is the group's
    weighted proportion.

    The residuals are taken before they are squared. Expanded, they would cancel to rounding noise,
    which the t quantile of few clusters magnifies.
    """
    s, f = (np.bincount(groups, side, count) for side in (successes, failures))
    residuals = (f[groups] * successes - s[groups] * failures) / (s + f)[groups]
    squares = (np.bincount(groups, term**2, count) for term in (residuals, successes + failures))
    return np.array((s, f, *squares))


def trial_sums(s: Floats, f: Floats, s_squares: Floats, f_squares: Floats) -> Floats:
    """Return the four sums of `cluster_sums` for groups in which each trial is its own cluster.

    The arguments are the sums of the weights, and of their squares, over successes and failures.
    """
    residuals = (f * f * s_squares + s * s * f_squares) / (s + f) ** 2
    return np.array((s, f, residuals, s_squares + f_squares))
