"""The hulls of the confidence sets of exact two-sided tests.

Left of x/n, the outcomes at least as extreme as x are those from x up and those from some k
down. Outcome k joins them at a break point, where the p-value jumps up. Between two break
points the p-value is the miss of the run (k + 1, x - 1), which falls and then rises. So the
confidence set can have gaps, and bisection on the p-value would find the wrong end of one. The
lower limit is the first break point whose p-value exceeds alpha, or the one root just before it.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from binomci._arrays._types import Floats, Mask
from binomci.solvers._numerics._binomial_arrays import at_least, at_most, cusp, log_ratio
from binomci.solvers._numerics._search_arrays import find_root, first_true
from binomci.solvers._numerics._special import expit, log, xlog1py
from binomci.solvers._one_group._acceptance import guess_run_start, last_acceptable, miss
from binomci.solvers._one_group._logit_solvers import LimitByLimit
from binomci.solvers._one_group._shortest._lco_floats import TIE
from binomci.solvers._one_group._tails_arrays import clopper_pearson

_BreakPoint: TypeAlias = Callable[[Floats, Floats, Floats], Floats]


def _hull(
    x: Floats,
    n: Floats,
    alpha: float,
    break_point: _BreakPoint,
    accepted_at: Callable[..., Mask],
    *args: Floats,
) -> Floats:
    """The least p whose p-value exceeds alpha: at the first accepted break point or just before."""
    k = first_true(accepted_at, guess_run_start(x, n, alpha), 0, x - 1, x, n, *args)
    return last_acceptable(k, x - 1, n, alpha, deadline=break_point(k, x, n))


def _hull_by_peaks(x: Floats, n: Floats, alpha: float, break_point: _BreakPoint) -> Floats:
    """The hull for a test whose p-values at the break points rise with k."""

    def accepted_at(k: Floats, x: Floats, n: Floats) -> Mask:
        return miss(k + 1, x - 1, n, break_point(k, x, n))[0] > alpha * TIE

    return _hull(x, n, alpha, break_point, accepted_at)


def _equal_distances(k: Floats, x: Floats, n: Floats) -> Floats:
    return log_ratio(k + x, 2 * n - k - x)


def _equal_likelihood_ratios(k: Floats, x: Floats, n: Floats) -> Floats:
    """(h(x) - h(k)) / (x - k) for h(i) = i ln i + (n - i) ln(n - i), without cancellation."""
    gap = x - k
    rest = xlog1py(k, gap / np.maximum(k, 1)) - xlog1py(n - x, gap / np.maximum(n - x, 1))
    return log_ratio(x, n - k) + rest / gap


def _equal_tails(k: Floats, x: Floats, n: Floats) -> Floats:
    """The root of P(X <= k) = P(X >= x), solved left of 1/2 so that its mirror is exact."""

    def imbalance(t: Floats, k: Floats, x: Floats, n: Floats) -> tuple[Floats, Floats]:
        p, q = expit(t), expit(-t)
        (below, fall), (above, rise) = at_most(k, n, p, q), at_least(x, n, p, q)
        return log(above / below), (rise / above + fall / below) * p * q

    side = np.sign(n - k - x)
    k, x = np.minimum(k, n - x), np.minimum(x, n - k)
    guess = _equal_likelihood_ratios(k + 1 / 3, x - 1 / 3, n)
    return side * find_root(imbalance, guess, guess - 3, guess + 3, k, x, n)


@LimitByLimit
def sterne(x: Floats, y: Floats, alpha: float) -> Floats:
    """Outcomes no more likely than x are as extreme."""
    return _hull_by_peaks(x, x + y, alpha, cusp)


@LimitByLimit
def exact_score(x: Floats, y: Floats, alpha: float) -> Floats:
    """Outcomes no nearer to np than x are as extreme."""
    return _hull_by_peaks(x, x + y, alpha, _equal_distances)


@LimitByLimit
def exact_lr(x: Floats, y: Floats, alpha: float) -> Floats:
    """Outcomes with a likelihood ratio no smaller than that of x are as extreme."""
    return _hull_by_peaks(x, x + y, alpha, _equal_likelihood_ratios)


@LimitByLimit
def blaker(x: Floats, y: Floats, alpha: float) -> Floats:
    """Outcomes with a tail no larger than that of x are as extreme."""

    # The p-value at a break point is twice the tail of x, so the accepted ones are those
    # right of the Clopper-Pearson limit. That can be told without solving for them.
    def accepted_at(k: Floats, x: Floats, n: Floats, start: Floats) -> Mask:
        return at_most(k, n, expit(start), expit(-start))[0] > alpha / 2 * TIE

    start = clopper_pearson.rule(x, y, alpha)
    return np.maximum(start, _hull(x, x + y, alpha, _equal_tails, accepted_at, start))


@LimitByLimit
def cai_krishnamoorthy(x: Floats, y: Floats, alpha: float) -> Floats:
    """Both the exact score test and the equal-tailed test must accept."""

    def accepted_at(k: Floats, x: Floats, n: Floats, start: Floats) -> Mask:
        t = _equal_distances(k, x, n)
        return (t > start) & (miss(k + 1, x - 1, n, t)[0] > alpha * TIE)

    n = x + y
    t = clopper_pearson.rule(x, y, alpha)
    joined = np.maximum(np.floor(2 * n * expit(t)) - x + 1, 0)
    rows = miss(joined, x - 1, n, t)[0] <= alpha * TIE
    t[rows] = _hull(x[rows], n[rows], alpha, _equal_distances, accepted_at, t[rows])
    return t
