"""The least coverage RMSE that a local search finds under a bound on the smoothness index."""

import numpy as np
from scipy.optimize import minimize

from binomci._typing import Floats, Limits
from binomci.solvers._kinds import WholeProcedure
from binomci.solvers._rmse_published import classical_lower_limits, rmse
from binomci.solvers._rmse_unsmoothed import least_squared_error
from binomci.solvers._special import critical_z, exp, expit, logit
from binomci.solvers._squared_error import (
    UNIFORM,
    Weight,
    lower_limit_gradient,
    smoothness_index,
    squared_error,
)

_ITERATIONS = 100
# Steps clear their bound by this share of the limit, so that rounding cannot undo them.
_SLACK = 1e-12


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
    starts = [_made_smooth(start, smoothness) for start in [*starts, free][: 6 + (smoothness < 1)]]
    ends = [_made_smooth(_descend(s, alpha, smoothness, weight), smoothness) for s in starts]
    best = min(starts + ends, key=lambda sides: _error(sides, alpha, weight))
    return best[0], best[-1]


def _error(sides: Floats, alpha: float, weight: Weight) -> float:
    """`sides` holds the lower limits and, if they differ, those for the failures."""
    return squared_error(sides[0], 1 - sides[-1, ::-1], alpha, weight)


def _made_smooth(sides: Floats, smoothness: float) -> Floats:
    """Limits near the given ones that have the required smoothness index."""
    smooth = np.zeros_like(sides)
    for limits, given in zip(smooth, np.nan_to_num(sides), strict=True):
        least = 1e-12
        for k in range(1, limits.size):
            step = max(given[k] - given[k - 1], least)
            limits[k] = limits[k - 1] + step
            least = smoothness * step + (1 + smoothness) * _SLACK * limits[k]
        # Lengthened steps add up; shrinking all of them alike keeps their ratios.
        if limits[-1] > given[-1] + 1e-6:
            limits *= given[-1] / limits[-1]
    return smooth


def _descend(start: Floats, alpha: float, smoothness: float, weight: Weight) -> Floats:
    """The local minimum that SLSQP reaches from a feasible start."""
    count, n = len(start), start.shape[1] - 1
    size = _error(start, alpha, weight)
    # In these units the objective is near 1 and its Hessian near the identity.
    p = (start[:, 1:] * n + 0.5) / (n + 1)
    height = np.array([w.density(q) for w, q in zip((weight, Weight(*weight[::-1])), p, strict=False)])
    curvature = exp(-(critical_z(alpha) ** 2)) * (height + 0.01) / (p * (1 - p))
    unit = np.sqrt(size / curvature).ravel()

    def sides_at(point: Floats) -> Floats:
        limits = np.clip(point * unit, 0, 1).reshape(count, n)
        return np.maximum.accumulate(np.insert(limits, 0, 0.0, axis=1), axis=1)

    def gradient(point: Floats) -> Floats:
        sides = sides_at(point)
        slopes = [
            lower_limit_gradient(own, 1 - other[::-1], alpha, w)
            for own, other, w in zip(sides, sides[::-1], (weight, Weight(*weight[::-1])), strict=False)
        ]
        return np.concatenate(slopes) * unit * (2 / count / size)

    steps = np.eye(n) - np.eye(n, k=-1)
    margins = np.vstack((steps[0], steps[1:] - smoothness * steps[:-1], -np.eye(n)[-1]))
    matrix = np.kron(np.eye(count), margins) * unit
    offset = np.tile(np.eye(n + 1)[-1], count)
    norm = np.abs(matrix).max(axis=1)
    matrix, offset = matrix / norm[:, None], offset / norm
    result = minimize(
        lambda point: _error(sides_at(point), alpha, weight) / size,
        start[:, 1:].ravel() / unit,
        jac=gradient,
        method="SLSQP",
        constraints={
            "type": "ineq",
            "fun": lambda point: (matrix * point).sum(axis=1) + offset,
            "jac": lambda point: matrix,
        },
        options={"maxiter": _ITERATIONS, "ftol": 1e-9},
    )
    return sides_at(result.x)
