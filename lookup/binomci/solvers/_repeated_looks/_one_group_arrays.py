"""Robbins' interval for arrays. `_one_group_floats.py` has its formulas."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from binomci._arrays._floating_point import complement_down, complement_up
from binomci._arrays._types import Floats, Limits
from binomci._kinds._catalogue import ANYTIME
from binomci._methods._registry import Request
from binomci.solvers._numerics._logits_floats import ABSOLUTE_MARGIN, RELATIVE_MARGIN
from binomci.solvers._one_group._solver import OneProportion
from binomci.solvers._repeated_looks import _one_group_floats as rule


def stirling(z: Floats) -> tuple[Floats, Floats]:
    """`Stirling` for an array."""
    error, slope = rule.stirling_series(z)
    if (small := np.flatnonzero(z < rule.SERIES_FROM)).size:
        error[small], slope[small] = rule.stirling_shifted(z[small], np)
    return error, slope


def descend(
    t: Floats, x: Floats, y: Floats, weight: float, target: Floats, settled: Floats
) -> tuple[Floats, Floats]:
    """As `descend` for floats."""
    (roots, slopes), rows = np.empty((2, t.size)), np.arange(t.size)
    for _ in range(rule.MOST_STEPS):
        if not rows.size:
            break
        value, slope = rule.worth(t, x, y, weight, np, stirling)
        step = np.minimum(np.where(slope < 0, (value - target) / slope, np.inf), rule.LONGEST_STEP)
        roots[rows] = t = t - step
        too_low = (value > target) & ((slope >= 0) | (t > rule.FAR))
        slopes[rows] = np.where(too_low, 0, slope)
        going = np.flatnonzero((np.abs(step) > settled) & ~too_low)
        rows, (t, x, y, target, settled) = (
            rows[going],
            (c[going] for c in (t, x, y, target, settled)),
        )
    return roots, slopes


def logits(
    x: Floats, y: Floats, weight: float, alpha: float, spare: Floats | float = 0.0
) -> Floats:
    """As `logit` for floats."""
    found, rows = np.full(x.size, -np.inf), np.flatnonzero(x >= rule.fewest_wins(weight))
    x, y, spare = x[rows], y[rows], np.broadcast_to(spare, x.shape)[rows]
    t, target, settled = rule.start(x, y, weight, alpha, np, stirling)
    found[rows], _ = descend(t, x, y, weight, target + spare, settled)
    found -= np.abs(found) * RELATIVE_MARGIN + (ABSOLUTE_MARGIN + rule.MARGIN)
    return found


class _Robbins(OneProportion):
    def limits(self, request: Request, x: Floats, n: Floats, *draws: Any) -> Limits:
        alpha, (planned,) = request.alpha, request.planned or (0,)
        y, weight = n - x, rule.prior_weight(planned, alpha, groups=1)
        t, mirror = logits(x, y, weight, alpha), logits(y, x, weight, alpha)
        small, other = (1 / (1 + np.exp(np.abs(own))) for own in (t, mirror))
        low = np.where(t < 0, small, complement_down(small))
        return low, np.where(mirror < 0, complement_up(other), other)

    def one_row(self, request: Request, counts: Sequence[Any]) -> tuple[float, float]:
        x, n = map(float, counts)
        limits = rule.robbins_anytime(x, n, request.alpha, *request.planned)
        return ANYTIME.one_side(request.side, *limits)


robbins_anytime = _Robbins()
