"""The proof that a procedure for two proportions keeps its level. Nothing here comes from a solver.

Between two neighbouring limits the same tables miss. In the parameter d and in the place u along
its line, their probability has no negative Bernstein coefficient, so its values at the corners of a
rectangle bound it within (the lemma of docs/algorithms.md). Rectangles that the bound does not
clear are cut, until it does or a corner misses too often.
"""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from scipy.special import gammaln

from binomci._arrays._types import Floats, Mask

# From the set of tables of each cell, the cells' edges and places u: the probability of each set at
# its left and at its right edge.
Chance: TypeAlias = Callable[[Mask, Floats, Floats], list[Floats]]

# A miss may exceed alpha by this share, which is more than its rounding; a bound by twice that.
SLACK = 1e-9
_CELLS_AT_ONCE, _PARTS = 24, np.linspace(0, 1, 5)
SIDES = slice(None, -1), slice(1, None)


def too_many_misses(
    chance: Chance, degree: int, alpha: float, lows: Floats, highs: Floats
) -> tuple[float, float, float] | None:
    """A miss above alpha with its d and u, if there is one for d from 0 to 1.

    The limits are indexed by the two counts, with NaN where there is no table.
    """
    u, limits = _arcsine_grid(18, degree), np.append(lows, highs)
    d = np.unique(np.append(limits[(limits > 0) & (limits < 1)], _arcsine_grid(64, degree)))
    with np.errstate(all="ignore"):
        across = _bulge(u[:-1], u[1:])
        for start in range(0, d.size - 1, _CELLS_AT_ONCE):
            edges = d[start : start + _CELLS_AT_ONCE + 1]
            missed = (lows >= edges[1:, None, None]) | (highs <= edges[:-1, None, None])
            if found := _too_likely(chance, degree, alpha, missed, edges, u, across):
                return found
    return None


def _too_likely(
    chance: Chance,
    degree: int,
    alpha: float,
    missed: Mask,
    d: Floats,
    u: Floats,
    across: Floats,
    open_parts: Any = True,
) -> tuple[float, float, float] | None:
    """A miss above alpha with its d and u, in cells of d and in the open parts between the u.

    `across` is the lemma's G for each of those parts.
    """
    both, left, right = chance(missed, d, u), d[:-1], d[1:]
    edges = np.maximum(*both)
    if edges.max() > alpha * (1 + SLACK):
        side, cell, node = np.unravel_index(np.argmax(both), (2, *edges.shape))
        return float(edges.max()), float((left, right)[side][cell]), float(u[node])
    along = _bulge(left, right)
    allowance = np.exp(degree * (along[:, None] + across))
    bounds = np.maximum(edges[:, :-1], edges[:, 1:]) * allowance
    unclear = (bounds > alpha * (1 + 2 * SLACK)) & open_parts
    for cell in np.flatnonzero(unclear.any(axis=1)):
        starts, stops = u[:-1][unclear[cell], None], u[1:][unclear[cell], None]
        nodes = starts * (1 - _PARTS) + stops * _PARTS
        finer = np.unique(nodes)
        # Cutting a cell that is narrow already would only multiply the work at every depth.
        is_narrow = along[cell] < across[unclear[cell]].max() / 16
        shares = _PARTS[[0, -1]] if is_narrow else _PARTS
        d = left[cell] * (1 - shares) + right[cell] * shares
        own = missed[[cell] * (d.size - 1)]
        within, bulges = np.isin(finer[:-1], nodes[:, :-1]), _bulge(finer[:-1], finer[1:])
        if found := _too_likely(chance, degree, alpha, own, d, finer, bulges, within):
            return found
    return None


def _bulge(a: Floats, b: Floats) -> Floats:
    """The lemma's G, or where the step is too short for its formula, the bound step^2 / (8 p q)."""
    a, b = np.where(a + b > 1, (1 - b, 1 - a), (a, b))
    w = np.log1p((b - a) / (1 - b)) / np.log1p((b - a) / (a * (1 - b)))
    exact = w * np.log(w / a) + (1 - w) * np.log1p((a - w) / (1 - a))
    short = (b - a) ** 2 * b * (1 - a) / (8 * (a * (1 - b)) ** 2)
    bulge: Floats = np.where(a == 0, -np.log1p(-b), np.where(b - a < 1e-3 * a, short, exact))
    return bulge


def _arcsine_grid(density: int, degree: int) -> Floats:
    steps = int(density * degree**0.5)
    places = np.sort(np.append(np.arange(steps + 1), (0.7, steps - 0.7)))
    grid: Floats = np.sin(places * np.pi / (2 * steps)) ** 2
    return grid


def binomial(n: int) -> Callable[[Floats, Floats], Floats]:
    """From p and q by d and u, to probabilities by d, count and u."""
    k = np.arange(n + 1.0)
    terms = np.transpose((gammaln(n + 1) - gammaln(k + 1) - gammaln(n - k + 1), k, n - k))

    def masses(p: Floats, q: Floats) -> Floats:
        logs = terms @ np.stack((np.ones_like(p), np.log(p + 1e-300), np.log(q + 1e-300)), axis=-2)
        found: Floats = np.exp(np.maximum(logs, -300, out=logs), out=logs)
        return found

    return masses
