"""Intervals of the p whose log-likelihood is within z^2 / 2 of its maximum."""

import numpy as np

from binomci._arrays._types import Floats, Limits
from binomci.solvers._numerics._normal import critical_z
from binomci.solvers._numerics._search_arrays import find_root
from binomci.solvers._numerics._special import exp, expm1, log, log1p
from binomci.solvers._one_group._approximate._normal import on_edge
from binomci.solvers._one_group._logit_solvers import LimitByLimit
from binomci.solvers._one_group._tails_arrays import clopper_pearson_where, root_logit

# A limit whose logit is this far below the estimate's is 0 as a double.
_FARTHEST = 700.0


@LimitByLimit
def likelihood_ratio(x: Floats, y: Floats, alpha: float) -> Floats:
    """The binomial likelihood, solved for the distance of the limit's logit from the estimate's."""
    z = critical_z(alpha)

    def excess(distance: Floats, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        n = x + y
        up, down = y / n * expm1(distance), x / n * expm1(-distance)
        # ln(1 + down) equals ln(1 + up) - distance; each form is exact where the other cancels.
        fall = np.where(down > -0.5, log1p(down), log1p(up) - distance)
        root = np.sqrt(2 * np.maximum(x * log1p(up) + y * fall, 0))
        return root - z, x * up / (1 + up) / root

    t = root_logit(float(exp(-z * z / 2)), x)
    # For a tiny weighted count the likelihood is still too high where the search ends.
    beyond = (y > 0) & (x < 1)
    beyond[beyond] = excess(np.full(beyond.sum(), _FARTHEST), x[beyond], y[beyond])[0] < 0
    t[beyond] = -np.inf
    rows = (y > 0) & ~beyond
    x, y = x[rows], y[rows]
    guess = z * np.sqrt(1 / x + 1 / y)
    t[rows] = log(x / y) - find_root(excess, guess, 0 * x, 0 * x + _FARTHEST, x, y)
    return t


def likelihood_ratio_modified(x: Floats, n: Floats, alpha: float) -> Limits:
    """The profile-likelihood interval of a logistic regression, with exact limits at the edges."""
    return clopper_pearson_where(on_edge(x, n), likelihood_ratio(x, n, alpha), x, n, alpha)


def poisson_likelihood_limits(x: Floats, alpha: float) -> Limits:
    """The likelihood-ratio limits of a Poisson mean, for x > 0."""

    def excess(s: Floats, score: Floats) -> tuple[Floats, Floats]:
        root = np.copysign(np.sqrt(2 * np.maximum(expm1(s) - s, 0)), s)
        return root - score, expm1(s) / root

    # Lambert's W gives the same roots, but loses half its digits near its branch point.
    x = np.maximum(x, 1e-290)
    score = critical_z(alpha) / np.sqrt(x)
    # Newton's method creeps on an exponential, so for a tiny count it must start near the root.
    drop = score * score / 2
    low, rows = np.full_like(x, -np.inf), drop + 1 < _FARTHEST
    start = -(drop + np.minimum(score, 1))[rows]
    low[rows] = find_root(excess, start, 0 * start - _FARTHEST, 0 * start, -score[rows])
    high = find_root(excess, log1p(drop + score), 0 * x, 0 * x + _FARTHEST, score)
    return x * exp(low), x * exp(high)


def poisson_lr(x: Floats, n: Floats, alpha: float) -> Limits:
    """The profile-likelihood interval of a Poisson regression with offset ln n."""
    low, high = poisson_likelihood_limits(np.where(x > 0, x, 1.0), alpha)
    return clopper_pearson_where(x == 0, (low / n, high / n), x, n, alpha)
