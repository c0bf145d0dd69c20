"""Local minima of the coverage error under a bound on the smoothness index.

A *start* is the lower limits for x = 0..n, over those for the failures if the weight parts them.
"""

import numpy as np

from binomci._arrays._types import Floats, Integers
from binomci.solvers._numerics._binomial_arrays import mass
from binomci.solvers._numerics._interior_point import Duals, Rows, newton_step
from binomci.solvers._one_group._rmse._squared_error import Weight, derivatives, squared_error

# The barrier's first size, as a share of the error for each limit. A high one forgets the
# start and finds its own valley; a low one stays in the start's.
HOT, COLD = 0.3, 0.003
_COOLING = 0.6
_ITERATIONS = 45
# Steps clear their bound by this share, so that rounding cannot undo them.
_SLACK = 1e-10


def error(sides: Floats, alpha: float, weight: Weight) -> float:
    """The weighted squared error of a start."""
    return squared_error(sides[0], 1 - sides[-1, ::-1], alpha, weight)


def made_smooth(sides: Floats, smoothness: float) -> Floats:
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
    counts: Integers = (own[:, :, None] + other[:, None] > 1).sum(axis=2)
    return counts


def descend(
    starts: Floats, heat: Floats | float, alpha: float, smoothness: float, weight: Weight
) -> Floats:
    """A local minimum near each start.

    The error has a kink wherever L(x) meets an upper limit U(j), and minima often sit on one.
    The kinks near the start become hinge penalties, which leaves a smooth, separable function.
    """
    runs, count, n = starts[:, :, 1:].shape
    weights = weight, Weight(weight.b, weight.a)
    v = starts[:, :, 1:].reshape(runs, -1)
    x = np.repeat(np.arange(1, n + 1), 4)
    j = (_passed(v[:, :n], v[:, -n:])[..., None] + np.arange(-2, 2)).reshape(runs, -1)
    exists, first = (j >= 0) & (j < x), np.arange(0, v.size, count * n)[:, None]
    lower = first + x - 1
    upper = np.where(exists, first + count * n - 1 - j, lower)
    kinks = Rows(
        np.stack((lower, upper, lower), 2), exists[..., None] * [-1.0, -1, 0], np.ones(x.size)
    )
    bounds = _smoothness_rows(count, n, smoothness)
    rows = Rows(
        np.hstack((kinks.columns, first[..., None] + bounds.columns)),
        np.hstack((kinks.coefficients, np.tile(bounds.coefficients, (runs, 1, 1)))),
        np.append(kinks.offsets, bounds.offsets),
    )
    # A limit is tied to its neighbours and to those near its mirror image.
    folded = np.minimum(v, 1 - v) if count == 1 else np.hstack((v[:, :n], 1 - v[:, n:]))
    order = np.argsort(folded, kind="stable")

    size = np.array([[error(start, alpha, weight)] for start in starts])
    barrier, duals, best = np.reshape(heat, (-1, 1)) * size / (count * n), None, v
    for _ in range(_ITERATIONS):
        p = best.clip(1e-15, 1 - 1e-15)
        sides = np.hsplit(p, count)
        slope, curvature = np.concatenate(
            [
                derivatives(own, _passed(own, other), alpha, w)
                for own, other, w in zip(sides, sides[::-1], weights, strict=False)
            ],
            axis=2,
        ) * (2 / count)
        low, high = p.ravel()[lower], 1 - p.ravel()[upper]
        meeting = (low + high) / 2
        sharpness = 2 * exists * mass(x, n, meeting) * mass(j, n, meeting) * weight.density(meeting)
        slope += kinks.transposed_times(sharpness * (low > high), v)
        penalty = np.hstack(
            (sharpness + 1e-9 * size, np.full((runs, bounds.offsets.size), 1e3 * n))
        )
        spread = np.sqrt(p * (1 - p) / n) + 0.1 * alpha / n
        curvature = np.maximum(np.abs(curvature), 1e-3 * size / (count * n * spread * spread))
        if duals is None:
            values = rows.times(v) + rows.offsets
            values[:, x.size :] = np.maximum(values[:, x.size :], 0.01 / n)
            duals = Duals.central(values, penalty, barrier)
        v, duals = newton_step(
            v, slope, curvature, rows, penalty, duals, barrier, spread / 2, order
        )
        # A run that has broken down stays where it last was.
        best = np.where(np.isfinite(v).all(axis=1, keepdims=True), v, best)
        barrier = _COOLING * (duals.above * duals.share * penalty).mean(axis=1, keepdims=True)
    ends = np.insert(best.clip(0, 1).reshape(runs, count, n), 0, 0.0, axis=2)
    return np.array([made_smooth(end, smoothness) for end in ends])
