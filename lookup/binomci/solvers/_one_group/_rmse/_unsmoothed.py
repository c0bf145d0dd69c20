"""The least coverage RMSE over all monotone procedures, by dynamic programming.

A procedure is a path through acceptance runs (l, u) along which neither end falls as p rises.
The best path on a fine grid of p is found first, and its turning points then leave the grid.
"""

import numpy as np

from binomci._arrays._rows import blocks
from binomci._arrays._types import Floats, Integers, Limits, Mask
from binomci.solvers._numerics._binomial_arrays import at_least, at_most
from binomci.solvers._numerics._search_arrays import bisect
from binomci.solvers._numerics._special import betainc, logit
from binomci.solvers._one_group._logit_solvers import WholeProcedure
from binomci.solvers._one_group._rmse._squared_error import UNIFORM, Weight

# A tail this far below alpha is as good as none.
_NEGLIGIBLE = 1e-5
# Where the weight all but vanishes, this share of a uniform weight keeps the limits sensible.
_WEIGHT_FLOOR = 1e-12


@WholeProcedure
def rmse_unsmoothed(n: int, alpha: float) -> Floats:
    """The minimum over all symmetric Dyck paths."""
    return logit(least_squared_error(n, alpha, UNIFORM)[0])


def least_squared_error(n: int, alpha: float, weight: Weight) -> Limits:
    """The limits that minimise the weighted integral of (coverage - level)^2."""
    # Cells follow the binomial's spread, and shrink geometrically where limits scale with alpha.
    edges = np.square(np.linspace(0, 1, max(6000, 60 * n) + 1)) / 2
    fine = np.cumprod(np.full(1000, 0.99)) * edges[200]
    edges = np.concatenate(([0.0], fine[::-1], edges[200:]))
    if not weight.symmetric:
        edges = np.union1d(edges, 1 - edges)
    l, u = _best_path(n, alpha, edges, weight)
    l, u, turns = _leave_grid(n, alpha, edges, l, u)
    x = np.arange(n + 1)
    bounds = np.concatenate(([0.0], turns, edges[-1:]))
    low, high = bounds[np.searchsorted(u, x)], bounds[np.searchsorted(l, x, side="right")]
    if weight.symmetric:
        low = np.where(x > n - l[-1], 1 - high[::-1], low)
        high = 1 - low[::-1]
    return low, high


def _bands(n: int, alpha: float, p: Floats) -> list[tuple[int, Floats]]:
    """For each p, the first l worth trying, and P(X < l) from that l to the last."""
    bands = []
    k = np.arange(1.0, n + 1)
    for rows in blocks(p.size, 512):
        below = np.insert(betainc(n - k + 1, k, 1 - p[rows, None]), 0, 0.0, axis=1)
        firsts = (below <= _NEGLIGIBLE * alpha).sum(axis=1) - 1
        stops = (below <= 4 * alpha).sum(axis=1)
        bands += [
            (int(first), tails[first:stop].copy())
            for first, stop, tails in zip(firsts, stops, below, strict=True)
        ]
    return bands


def _best_path(n: int, alpha: float, edges: Floats, weight: Weight) -> tuple[Integers, Integers]:
    """The run of each cell on the cheapest path."""
    p = (edges[1:] + edges[:-1]) / 2
    masses = np.diff(betainc(*weight, edges)) + _WEIGHT_FLOOR * np.diff(edges)
    # reach[i, j]: the least cost so far of a path that ends at or before (l0 + i, u0 + j).
    reach, l0, u0 = np.zeros((1, 1)), 0, 0
    history = []
    for mass, (l, below), (mirror_l, above) in zip(
        masses, _bands(n, alpha, p), _bands(n, alpha, 1 - p), strict=True
    ):
        u = n - mirror_l - above.size + 1
        ls, us = np.arange(l, l + below.size), np.arange(u, u + above.size)
        cost = reach.take(ls - l0, axis=0, mode="clip").take(us - u0, axis=1, mode="clip")
        cost += mass * np.square(np.add.outer(below - alpha, above[::-1]))
        if ls[-1] > u:
            cost[ls[:, None] > us] = np.inf
        along_u = np.minimum.accumulate(cost, axis=1)
        reach, l0, u0 = np.minimum.accumulate(along_u, axis=0), l, u
        history.append((l, u, reach < along_u, along_u < cost))

    if weight.symmetric:
        # The mirror half continues from (n - u, n - l), which must not lie behind (l, u).
        cost[ls[:, None] + us > n] = np.inf
    i, j = np.unravel_index(cost.argmin(), cost.shape)
    l, u = l0 + int(i), u0 + int(j)
    path = [(l, u)]
    for l0, u0, lower_l_is_better, lower_u_is_better in history[-2::-1]:
        row = min(l - l0, lower_l_is_better.shape[0] - 1)
        column = min(u - u0, lower_l_is_better.shape[1] - 1)
        while lower_l_is_better[row, column]:
            row -= 1
        while lower_u_is_better[row, column]:
            column -= 1
        l, u = l0 + row, u0 + column
        path.append((l, u))
    runs = np.array(path[::-1])
    return runs[:, 0], runs[:, 1]


def _leave_grid(
    n: int, alpha: float, edges: Floats, l: Integers, u: Integers
) -> tuple[Integers, Integers, Floats]:
    """The distinct runs of a path, and the best points at which to turn from each to the next.

    A turn from curve A to curve B is best where A + B = 2 (1 - alpha) or where A = B. Turns that
    run into each other become one, so several limits may share a point.
    """

    def error(runs: Integers, p: Floats) -> Floats:
        below = at_most(l[runs] - 1.0, n, p, 1 - p)[0]
        return np.abs(below + at_least(u[runs] + 1.0, n, p, 1 - p)[0] - alpha)

    starts = np.flatnonzero(np.diff(l + u, prepend=-1))
    l, u = l[starts], u[starts]
    bounds = np.append(edges[starts], edges[-1])
    for _ in range(20):
        before = bounds.copy()
        for parity in (1, 2):
            turns = np.arange(parity, l.size, 2)
            cell = np.searchsorted(edges, bounds[turns])
            left = np.maximum(bounds[turns - 1], edges.take(cell - 3, mode="clip"))
            right = np.minimum(bounds[turns + 1], edges.take(cell + 3, mode="clip"))

            def next_is_better(p: Floats, turns: Integers = turns) -> Mask:
                return error(turns, p) < error(turns - 1, p)

            bounds[turns] = bisect(next_is_better, left, right)
        moved = np.abs(bounds - before).max()
        kept = np.diff(bounds) > 1e-13
        l, u, bounds = l[kept], u[kept], np.append(bounds[:-1][kept], edges[-1])
        if kept.all() and moved < 1e-13:
            break
    return l, u, bounds[1:-1]
