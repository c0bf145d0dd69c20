"""The smoothed RMSE-minimizing procedure of Feng, Leemis and Sasinowska (2022)."""

import math
from collections.abc import Iterator

import numpy as np

from binomci._arrays._types import Floats, Integers
from binomci.solvers._numerics._normal import critical_z
from binomci.solvers._numerics._search_arrays import bisect
from binomci.solvers._numerics._special import expit, gammaln, logit, xlogy
from binomci.solvers._one_group._approximate._normal import agresti_coull, wilson
from binomci.solvers._one_group._approximate._transformed import angle
from binomci.solvers._one_group._bayesian_arrays import jeffreys
from binomci.solvers._one_group._logit_solvers import WholeProcedure
from binomci.solvers._one_group._rmse._squared_error import (
    run_miss,
    smoothness_index,
    squared_error,
)
from binomci.solvers._one_group._rmse._unsmoothed import rmse_unsmoothed

_ALL_PATHS_UP_TO = 15
# Two steps at the ends of adjoining windows are equal. This keeps rounding from reversing them.
_SLACK = 1e-13


@WholeProcedure
def rmse(n: int, alpha: float) -> Floats:
    """Place each limit where it best balances coverage, within a window that keeps steps smooth."""
    classical = classical_lower_limits(n, alpha)
    if n <= _ALL_PATHS_UP_TO:
        unsmoothed = rmse_unsmoothed.procedure_logits(n, alpha)
        if smoothness_index(expit(unsmoothed)) > 1:
            return unsmoothed
        paths = np.array(list(_symmetric_dyck_paths(n)))
    else:
        ordered = np.sort(classical)
        paths = np.array([np.searchsorted(1 - low[::-1], low[1:]) for low in ordered])
    candidates = np.unique(_place_limits(paths, _step_bounds(classical), alpha), axis=0)
    return logit(min(candidates, key=lambda low: squared_error(low, 1 - low[::-1], alpha)))


def classical_lower_limits(n: int, alpha: float) -> Floats:
    """The lower limits of Wilson, Jeffreys, Agresti-Coull and the paper's arcsine interval."""
    x, trials = np.arange(n + 1.0), np.full(n + 1, float(n))
    turned = angle(x, trials, 3 / 8) - critical_z(alpha) / (2 * np.sqrt(n))
    # The authors let the angle go negative. Below alpha = 0.01 that would double the RMSE.
    arcsine = np.sin(turned if alpha >= 0.01 else np.maximum(turned, 0)) ** 2
    formulas = [formula(x, trials, alpha)[0] for formula in (wilson, jeffreys, agresti_coull)]
    lower = np.maximum([*formulas, arcsine], 0)
    lower[:, 0] = 0
    return lower


def _step_bounds(classical: Floats) -> Floats:
    """Step k of the lower limits must lie between entries k - 1 and k."""
    steps = np.diff(classical.mean(axis=0), prepend=0)
    bounds = (steps[:-1] + steps[1:]) / 2
    return np.append(bounds, 1 - bounds[1:].sum())


def _symmetric_dyck_paths(n: int) -> Iterator[list[int]]:
    """For every ordering of the limits, the number of upper limits below L(1), ..., L(n)."""
    halves: list[tuple[int, ...]] = [()]
    for _ in range(n):
        halves = [(*half, s) for half in halves for s in (1, -1) if sum(half) + s >= 0]
    for half in halves:
        order = [*half, *(-s for s in reversed(half))]
        lower_positions = [position for position, s in enumerate(order) if s == 1]
        yield [position - k for k, position in enumerate(lower_positions)]


def _balance_points(l: Integers, k: Integers, n: int, alpha: float) -> Floats:
    """The two roots of A(l, k - 1) + A(l, k) = 2 (1 - alpha), with NaN for one that is missing."""

    def deficit(p: Floats) -> Floats:
        return run_miss(l, k - 1, n, p) + run_miss(l, k, n, p) - 2 * alpha

    def log_mass(i: Integers, p: Floats) -> Floats:
        return xlogy(i, p) + xlogy(n - 1 - i, 1 - p) - gammaln(i + 1) - gammaln(n - i)

    def rising(p: Floats) -> Floats:
        rise: Floats = np.logaddexp(log_mass(k - 1, p), np.where(k < n, log_mass(k, p), -np.inf))
        fall: Floats = np.where(l > 0, log_mass(l - 1, p), -np.inf)
        return rise - math.log(2) - fall

    zero, one = np.zeros(l.size), np.ones(l.size)
    top = bisect(lambda p: rising(p) > 0, zero, one)
    reaches = deficit(top) < 0
    left = bisect(lambda p: deficit(p) < 0, zero, top)
    right = bisect(lambda p: deficit(p) > 0, top, one)
    return np.array([np.where(reaches & (l > 0), left, np.nan), np.where(reaches, right, np.nan)])


def _place_limits(paths: Integers, step_bounds: Floats, alpha: float) -> Floats:
    """The lower limits along each path."""
    n = paths.shape[1]
    pairs, position = np.unique(paths * (n + 1) + np.arange(1, n + 1), return_inverse=True)
    roots = _balance_points(pairs // (n + 1), pairs % (n + 1), n, alpha)
    roots = roots[:, position.reshape(paths.shape)]
    lower = np.zeros((len(paths), n + 1))
    for k in range(1, n + 1):
        l, (first, second) = paths[:, k - 1], roots[:, :, k - 1]
        left = np.minimum(lower[:, k - 1] * (1 + _SLACK) + step_bounds[k - 1], 1)
        right = np.minimum(lower[:, k - 1] * (1 - _SLACK) + step_bounds[k], 1)
        smallest = np.fmin(first, second)
        go_left = np.abs(smallest - left) <= np.abs(smallest - right)
        if (rows := np.isnan(smallest)).any():
            without, within = (
                np.abs(run_miss(l[rows], np.array(u), n, left[rows]) - alpha) for u in (k - 1, k)
            )
            go_left[rows] = without > within
        limit = np.where(go_left, left, right)
        for root in (second, first):
            limit = np.where((left <= root) & (root <= right), root, limit)
        lower[:, k] = limit
    return lower
