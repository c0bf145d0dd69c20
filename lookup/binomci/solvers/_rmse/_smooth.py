"""The least coverage RMSE that a local search finds under a bound on the smoothness index."""

import numpy as np

from binomci._arrays import Floats, Integers, Limits
from binomci.solvers._numerics._binomial import mass
from binomci.solvers._numerics._interior_point import Duals, Rows, newton_step
from binomci.solvers._numerics._kinds import WholeProcedure
from binomci.solvers._numerics._special import expit, logit
from binomci.solvers._rmse._published import classical_lower_limits, rmse
from binomci.solvers._rmse._squared_error import (
    UNIFORM,
    Weight,
    derivatives,
    smoothness_index,
    squared_error,
)
from binomci.solvers._rmse._unsmoothed import least_squared_error

# The barrier's first size, as a share of the error for each limit. A high one forgets the
# start and finds its own valley; a low one stays in the start's.
_HOT, _COLD = 0.3, 0.003
_COOLING = 0.6
_ITERATIONS = 45
# Steps clear their bound by this share, so that rounding cannot undo them.
_SLACK = 1e-10


@WholeProcedure
def rmse_convex(n: int, alpha: float) -> Floats:
    """The best procedure found whose steps between lower limits never shrink."""
    return logit(least_smooth_error(n, alpha, 1.0, UNIFORM)[0])


def least_smooth_error(n: int, alpha: float, smoothness: float, weight: Weight) -> Limits:
    """The lower limits, and those of the failures' proportion, that do best under both conditions.

    The problem is not convex, so several starts are tried.
    """
    low, high = least_squared_error(n, alpha, weight)
    free = np.array([low] if weight.symmetric else [low, 1 - high[::-1]])
    if smoothness == 0 or min(map(smoothness_index, free)) > smoothness * (1 + 1e-9):
        return free[0], free[-1]

    guesses = [*classical_lower_limits(n, alpha)]
    if 0.001 <= alpha <= 0.2:
        guesses.append(expit(rmse.procedure_logits(n, alpha)))
    if (smoothness, weight) != (1, UNIFORM):
        guesses.append(expit(rmse_convex.procedure_logits(n, alpha)))
    starts = [np.array([guess] * len(free)) for guess in guesses]
    starts = [_made_smooth(start, smoothness) for start in [*starts, free]]
    runs = [(start, _COLD) for start in starts] + [(starts[0], _HOT)]
    if smoothness < 1:
        runs += [(starts[-1], _HOT), (starts[-1], _HOT / 10), (starts[-2], _HOT / 10)]

    def error(sides: Floats) -> float:
        return _error(sides, alpha, weight)

    ends = [_descend(start, heat, alpha, smoothness, weight) for start, heat in runs]
    best = min(starts + ends, key=error)
    for _ in range(10):
        if not error(again := _descend(best, _COLD, alpha, smoothness, weight)) < 0.9999 * error(
            best
        ):
            break
        best = again
    return best[0], best[-1]


def _error(sides: Floats, alpha: float, weight: Weight) -> float:
    """`sides` holds the lower limits and, if they differ, those for the failures."""
    return squared_error(sides[0], 1 - sides[-1, ::-1], alpha, weight)


def _made_smooth(sides: Floats, smoothness: float) -> Floats:
    """Limits near the given ones that have the required smoothness index."""
    smooth = np.zeros_like(sides)
    ratio = smoothness * (1 + _SLACK)
    for limits, given in zip(smooth, sides, strict=True):
        steps = np.maximum(np.diff(given), 1e-4 * given[1:] / given.size + 1e-30)
        # Corrections die away in one direction only: forward if steps may shrink, else backward.
        if smoothness < 1:
            for k in range(1, steps.size):
                steps[k] = max(steps[k], ratio * steps[k - 1] + 1e-13 * given[k])
        else:
            for k in range(steps.size - 1, 0, -1):
                steps[k - 1] = min(steps[k - 1], steps[k] / ratio)
        limits[1:] = steps.cumsum() / max(1, steps.sum() * (1 + _SLACK))
    return smooth


def _smoothness_rows(count: int, n: int, smoothness: float) -> Rows:
    """Each step less `smoothness` times the one before, and 1 - L(n): none may be negative."""
    k = np.arange(n + 1)[:, None] - np.arange(3)
    coefficients = np.where(k >= 0, [1, -1 - smoothness, smoothness], 0.0)
    coefficients[-1] = 0, -1, 0
    columns = np.vstack([side * n + k.clip(0, n - 1) for side in range(count)])
    offsets = np.tile(np.arange(n + 1) == n, count) * 1.0
    return Rows(columns, np.tile(coefficients, (count, 1)), offsets)


def _passed(own: Floats, other: Floats) -> Integers:
    """For each lower limit, the number of upper limits below it."""
    counts: Integers = (own[:, None] + other > 1).sum(axis=1)
    return counts


def _descend(start: Floats, heat: float, alpha: float, smoothness: float, weight: Weight) -> Floats:
    """A local minimum near a start.

    The error has a kink wherever L(x) meets an upper limit U(j), and minima often sit on one.
    The kinks near the start become hinge penalties, which leaves a smooth, separable function.
    """
    count, n = len(start), start.shape[1] - 1
    weights = weight, Weight(weight.b, weight.a)
    v = start[:, 1:].ravel()
    j = (_passed(v[:n], v[-n:])[:, None] + np.arange(-2, 2)).ravel()
    x = np.repeat(np.arange(1, n + 1), 4)
    x, j = x[(j >= 0) & (j < x)], j[(j >= 0) & (j < x)]
    pairs = np.column_stack((x - 1, v.size - 1 - j, x - 1))
    kinks = Rows(pairs, np.tile([-1.0, -1.0, 0.0], (x.size, 1)), np.ones(x.size))
    bounds = _smoothness_rows(count, n, smoothness)
    rows = Rows._make(np.concatenate(parts) for parts in zip(kinks, bounds, strict=True))
    # A limit is tied to its neighbours and to those near its mirror image.
    folded = np.minimum(v, 1 - v) if count == 1 else np.append(v[:n], 1 - v[n:])
    order = np.argsort(folded, kind="stable")

    size = _error(start, alpha, weight)
    barrier, duals, best = heat * size / v.size, None, start
    for _ in range(_ITERATIONS):
        p = v.clip(1e-15, 1 - 1e-15)
        sides = p.reshape(count, n)
        slope, curvature = np.hstack(
            [
                derivatives(own, _passed(own, other), alpha, w)
                for own, other, w in zip(sides, sides[::-1], weights, strict=False)
            ]
        ) * (2 / count)
        meeting = (p[pairs[:, 0]] + 1 - p[pairs[:, 1]]) / 2
        sharpness = 2 * mass(x, n, meeting) * mass(j, n, meeting) * weight.density(meeting)
        crossed = p[pairs[:, 0]] + p[pairs[:, 1]] > 1
        slope += kinks.transposed_times(sharpness * crossed, v.size)
        penalty = np.append(sharpness + 1e-9 * size, np.full(bounds.offsets.size, 1e3 * n))
        spread = np.sqrt(p * (1 - p) / n) + 0.1 * alpha / n
        curvature = np.maximum(np.abs(curvature), 1e-3 * size / (v.size * spread * spread))
        if duals is None:
            values = rows.times(v) + rows.offsets
            values[x.size :] = np.maximum(values[x.size :], 0.01 / n)
            duals = Duals.central(values, penalty, barrier)
        v, duals = newton_step(
            v, slope, curvature, rows, penalty, duals, barrier, spread / 2, order
        )
        if not np.isfinite(v).all():
            break
        best = np.insert(v.clip(0, 1).reshape(count, n), 0, 0.0, axis=1)
        barrier = _COOLING * (duals.above * duals.share * penalty).mean()
    return _made_smooth(best, smoothness)
