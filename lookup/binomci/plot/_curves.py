"""The points of the curves, with every jump in its exact place."""

import numpy as np

from binomci._arrays._types import Floats
from binomci._results._procedure import Procedure
from binomci.evaluation._measures._misses import Intervals
from binomci.evaluation._measures._outcomes import Binomial
from binomci.evaluation._measures._sides import quadrature


def points_around_jumps(procedure: Procedure, greatest: float = 1.0) -> Floats:
    """An even spread of p, and a point just either side of each limit."""
    limits = np.unique(np.append(procedure._lows, procedure._highs))
    # Shared limits overlap by a few rounding steps, which no picture should show.
    margin = 1e-9 * np.minimum(limits, 1 - limits) + 1e-15
    p = np.concatenate((np.linspace(0, greatest, 1500), limits - margin, limits + margin))
    p = np.unique(p[(p > 0) & (p < 1) & (p <= greatest)])
    nearest = np.searchsorted(limits, p).clip(1, limits.size - 1)
    distance = np.minimum(np.abs(p - limits[nearest - 1]), np.abs(p - limits[nearest]))
    apart: Floats = p[distance > 1e-10 * np.minimum(p, 1 - p)]
    return apart


def errors(procedure: Procedure, p: Floats) -> Floats:
    """The left and the right error at each p."""
    return Intervals.of(procedure).errors(p)


def average_errors(procedure: Procedure, p: Floats, spread: float) -> Floats:
    """Their local averages, without the half-widths, which cost far more."""
    intervals = Intervals.of(procedure)
    rules = (quadrature(intervals, mean, spread) for mean in p.tolist())
    return np.column_stack([intervals.errors(points) @ weights for points, weights in rules])


def acceptance_curves(procedure: Procedure, used_at: Floats) -> list[Floats]:
    """The whole curve, as rows (p, probability), of each run that is accepted at some p."""
    covers = (procedure.low <= used_at[:, None]) & (used_at[:, None] <= procedure.high)
    p = np.sin(np.linspace(0, np.pi / 2, 800)) ** 2
    masses = Binomial(procedure.n).mass(np.arange(procedure.n + 1)[:, None], p)
    return [np.column_stack((p, run @ masses)) for run in np.unique(covers, axis=0)]
