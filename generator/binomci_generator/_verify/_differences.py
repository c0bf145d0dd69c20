"""Checks of one stored procedure for a difference. Nothing here comes from a solver.

Between two neighbouring limits the same tables miss. In the difference d and in the place u along
its line, their probability has no negative Bernstein coefficient, so its values at the corners of a
rectangle bound it within (the lemma of docs/algorithms.md). Rectangles that the bound does not
clear are cut, until it does or a corner misses too often.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from typing import Any, TypeAlias

import numpy as np
from scipy.special import gammaln

from binomci import Method
from binomci._kinds import LAYOUTS
from binomci._storage import Floats, Mask

# From the set of tables of each cell, the cells' edges and places u: the probability of each set at
# its left and at its right edge.
_Chance: TypeAlias = Callable[[Mask, Floats, Floats], list[Floats]]

# A miss may exceed alpha by this share, which is more than its rounding; a bound by twice that.
_SLACK = 1e-9
_CELLS_AT_ONCE, _PARTS = 24, np.linspace(0, 1, 5)
_SIDES = slice(None, -1), slice(1, None)


def complaints(
    method: Method, sizes: Sequence[int], low: Floats, high: Floats
) -> Iterator[tuple[int, str]]:
    """The first row that fails each check of form, and why."""
    layout = LAYOUTS[method.kind]
    if (wrong := high != -low[layout.mirror(*sizes)]).any():
        yield int(wrong.argmax()), "high is not minus the low of the mirror image"
    if method.name != "short-exact":
        return
    i, j = layout.counts(*sizes)
    estimate = i / sizes[0] - j / sizes[-1]
    if (wrong := (estimate < low) | (estimate > high)).any():
        yield int(wrong.argmax()), "the interval does not hold the estimate"
    grid = np.full((sizes[0] + 2, sizes[-1] + 2), np.nan)
    grid[i, j] = low
    if (wrong := (grid[i + 1, j] < low) | (grid[i, j + 1] > low)).any():
        yield int(wrong.argmax()), "the limits are not monotone in both counts"


def shortfall(
    kind: str, alpha: float, sizes: Sequence[int], low: Floats, high: Floats
) -> tuple[int, str] | None:
    """None if a symmetric procedure keeps its level; else a row next to the fault, and why."""
    degree, (i, j) = sum(sizes), LAYOUTS[kind].counts(*sizes)
    chance = _of_groups(*sizes) if len(sizes) == 2 else _of_pairs(*sizes)
    u, limits = _arcsine_grid(18, degree), np.append(low, high)
    d = np.unique(np.append(limits[limits > 0], _arcsine_grid(64, degree)))
    with np.errstate(all="ignore"):
        across = _bulge(u[:-1], u[1:])
    lows, highs = np.full((2, sizes[0] + 1, sizes[-1] + 1), np.nan)
    lows[i, j], highs[i, j] = low, high
    for start in range(0, d.size - 1, _CELLS_AT_ONCE):
        edges = d[start : start + _CELLS_AT_ONCE + 1]
        missed = (lows >= edges[1:, None, None]) | (highs <= edges[:-1, None, None])
        with np.errstate(all="ignore"):
            found = _too_likely(chance, degree, alpha, missed, edges, u, across)
        if found:
            miss, at, place = found
            where = f"next to the difference {at:.12g} (at {place:.6g} of its line)"
            row = int(np.abs(limits - at).argmin()) % low.size
            return row, f"coverage {where} is {1 - miss:.12g}, below the level"
    return None


def _too_likely(
    chance: _Chance,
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
    if edges.max() > alpha * (1 + _SLACK):
        side, cell, node = np.unravel_index(np.argmax(both), (2, *edges.shape))
        return float(edges.max()), float((left, right)[side][cell]), float(u[node])
    allowance = np.exp(degree * (_bulge(left, right)[:, None] + across))
    bounds = np.maximum(edges[:, :-1], edges[:, 1:]) * allowance
    unclear = (bounds > alpha * (1 + 2 * _SLACK)) & open_parts
    for cell in np.flatnonzero(unclear.any(axis=1)):
        starts, stops = u[:-1][unclear[cell], None], u[1:][unclear[cell], None]
        nodes = starts * (1 - _PARTS) + stops * _PARTS
        finer = np.unique(nodes)
        d = left[cell] * (1 - _PARTS) + right[cell] * _PARTS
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


def _binomial(n: int) -> Callable[[Floats, Floats], Floats]:
    """From p and q by d and u, to probabilities by d, count and u."""
    k = np.arange(n + 1.0)
    terms = np.transpose((gammaln(n + 1) - gammaln(k + 1) - gammaln(n - k + 1), k, n - k))

    def masses(p: Floats, q: Floats) -> Floats:
        logs = terms @ np.stack((np.ones_like(p), np.log(p + 1e-300), np.log(q + 1e-300)), axis=-2)
        found: Floats = np.exp(np.maximum(logs, -300, out=logs), out=logs)
        return found

    return masses


def _of_groups(n1: int, n2: int) -> _Chance:
    of_first, of_second = _binomial(n1), _binomial(n2)

    def chance(tables: Mask, d: Floats, u: Floats) -> list[Floats]:
        p2, q1 = np.outer(1 - d, u), np.outer(1 - d, 1 - u)
        first, second = of_first(p2 + d[:, None], q1), of_second(p2, q1 + d[:, None])
        chosen = tables.transpose(0, 2, 1).astype(np.float64, order="C")
        return [np.einsum("cju,cju->cu", chosen @ first[side], second[side]) for side in _SIDES]

    return chance


def _of_pairs(n: int) -> _Chance:
    of_first, of_rest = _binomial(n), [_binomial(n - first) for first in range(n + 1)]

    @lru_cache(maxsize=8)
    def given(*places: float) -> Floats:
        """Given the first count, the second is binomial among the rest, whatever d is."""
        u, masses = np.array(places), np.zeros((n + 1, n + 1, len(places)))
        for first, of_second in enumerate(of_rest):
            masses[first, : n - first + 1] = of_second(u / (2 - u), 2 * (1 - u) / (2 - u))
        return masses

    def chance(tables: Mask, d: Floats, u: Floats) -> list[Floats]:
        inner = tables.transpose(1, 0, 2).astype(np.float64, order="C") @ given(*u.tolist())
        first = of_first(d[:, None] + np.outer(1 - d, u / 2), np.outer(1 - d, 1 - u / 2))
        return [np.einsum("icu,ciu->cu", inner, first[side]) for side in _SIDES]

    return chance
