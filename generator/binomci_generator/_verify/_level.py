"""The proof that a procedure for two proportions keeps its level. Nothing here comes from a solver.

Between two neighbouring limits the same tables miss. In the parameter d and in the place u along
its line, their probability has no negative Bernstein coefficient, so its values at the corners of a
rectangle bound it within (the lemma of docs/algorithms.md). Rectangles that the bound does not
clear are cut, until it does or a corner misses too often.
"""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from scipy.special import gammaln

from binomci._arrays._types import Floats, Mask

# From the set of tables of each cell, the cells' edges and places u: the probability of each set at
# its left and at its right edge.
Chance: TypeAlias = Callable[[Mask, Floats, Floats], list[Floats]]

# A miss may exceed alpha by this share, which is more than its rounding; a bound by twice that.
SLACK = 1e-9
# The greatest miss is found to within this share of itself.
PRECISION = 1e-5
_CELLS_AT_ONCE, _PARTS = 24, np.linspace(0, 1, 5)
SIDES = slice(None, -1), slice(1, None)


class Model(NamedTuple):
    """How the chance of a set of tables depends on d and u, and where the search for it starts."""

    chance: Chance
    d: Floats
    u: Floats
    """With `d`, the first nodes in rising order. Their ends are those of the range to search."""
    allowances: Callable[[Floats, Floats], tuple[Floats, Floats]]
    """Given nodes, return how far the log of a chance can rise within each rectangle.

    That is the sum of two parts: the one due to the step in d, and the one due to the step in u.
    Each can be broadcast to one row for each step in d and one column for each step in u.
    """


class Miss(NamedTuple):
    """The chance that the interval misses d, next to one point."""

    chance: float
    d: float
    u: float
    is_above: bool
    """Whether the chance is that just above d, or that just below. They differ if d is a limit."""


def polynomial_model(chance: Chance, degree: int) -> Model:
    """Return the model of a chance with no negative Bernstein coefficient in d or in u."""

    def allowances(d: Floats, u: Floats) -> tuple[Floats, Floats]:
        along, across = np.split(
            degree * bulge(np.append(d[:-1], u[:-1]), np.append(d[1:], u[1:])), [d.size - 1]
        )
        return along[:, None], across[None]

    return Model(chance, _arcsine_grid(64, degree), _arcsine_grid(18, degree), allowances)


def too_many_misses(model: Model, alpha: float, lows: Floats, highs: Floats) -> Miss | None:
    """Return a point where the chance of a miss is above alpha, if there is one.

    The limits are indexed by the two counts, with NaN where there is no table.
    """
    with np.errstate(all="ignore"):
        for d in _batches_of_cells(model, lows, highs):
            if found := _too_likely(model, alpha, _missed(d, lows, highs), d, model.u):
                return found
    return None


def greatest_miss(model: Model, alpha: float, lows: Floats, highs: Floats) -> Miss:
    """Return the point where a miss is likeliest.

    Its chance is right to within `PRECISION`. If it is not above alpha, then it is proved that no
    other is, as by `too_many_misses`.
    """
    peaks, cells = list[Miss](), list[tuple[float, float, float]]()
    with np.errstate(all="ignore"):
        for d in _batches_of_cells(model, lows, highs):
            both = model.chance(_missed(d, lows, highs), d, model.u)
            peaks.append(_peak(both, d, model.u))
            bounds = _bounds(both, *model.allowances(d, model.u)).max(axis=1)
            cells += zip(bounds.tolist(), d[:-1].tolist(), d[1:].tolist(), strict=True)
        worst = max(peaks)
        for bound, *edges in sorted(cells, reverse=True):
            d = np.array(edges)
            while (enough := still_of_interest(worst.chance, alpha)) < min(bound, 1):
                if not (found := _too_likely(model, enough, _missed(d, lows, highs), d, model.u)):
                    break
                worst = found
    return worst


def still_of_interest(greatest: float, alpha: float) -> float:
    """Return the chance above which a miss would change the result, given the greatest so far."""
    clearly_greater = max(greatest * (1 + PRECISION), alpha * PRECISION)
    return clearly_greater if greatest > alpha * (1 + SLACK) else min(clearly_greater, alpha)


def _batches_of_cells(model: Model, lows: Floats, highs: Floats) -> Iterator[Floats]:
    """Yield the edges of some cells of d at a time. No limit lies within a cell."""
    limits = np.append(lows, highs)
    d = np.unique(np.append(limits[(limits > model.d[0]) & (limits < model.d[-1])], model.d))
    for start in range(0, d.size - 1, _CELLS_AT_ONCE):
        yield d[start : start + _CELLS_AT_ONCE + 1]


def _missed(d: Floats, lows: Floats, highs: Floats) -> Mask:
    """Return, for each cell between the edges d, the tables whose intervals miss it."""
    return (lows >= d[1:, None, None]) | (highs <= d[:-1, None, None])


def _peak(both: list[Floats], d: Floats, u: Floats) -> Miss:
    side, cell, node = np.unravel_index(np.argmax(both), (2, *both[0].shape))
    return Miss(float(both[side][cell, node]), float(d[cell + side]), float(u[node]), not side)


def _bounds(both: list[Floats], along: Floats, across: Floats) -> Floats:
    """Return a bound on the chance within each rectangle, from the chances at its corners."""
    edges = np.maximum(*both)
    corners = np.maximum(edges[:, :-1], edges[:, 1:])
    return np.where(corners > 0, corners * np.exp(along + across), 0)


def _too_likely(
    model: Model, alpha: float, missed: Mask, d: Floats, u: Floats, open_parts: Any = True
) -> Miss | None:
    """Return a miss above alpha, in the cells of d and in the open parts between the u."""
    both = model.chance(missed, d, u)
    if max(both[0].max(), both[1].max()) > alpha * (1 + SLACK):
        return _peak(both, d, u)
    along, across = np.broadcast_arrays(*model.allowances(d, u))
    unclear = (_bounds(both, along, across) > alpha * (1 + 2 * SLACK)) & open_parts
    for cell in np.flatnonzero(unclear.any(axis=1)):
        parts = unclear[cell]
        nodes = u[:-1][parts, None] * (1 - _PARTS) + u[1:][parts, None] * _PARTS
        finer = np.unique(nodes)
        # Cutting a cell that is narrow already would only multiply the work at every depth.
        is_narrow = along[cell, parts].max() < across[cell, parts].max() / 16
        shares = _PARTS[[0, -1]] if is_narrow else _PARTS
        edges = d[cell] * (1 - shares) + d[cell + 1] * shares
        own, within = missed[[cell] * (edges.size - 1)], np.isin(finer[:-1], nodes[:, :-1])
        if found := _too_likely(model, alpha, own, edges, finer, within):
            return found
    return None


def bulge(a: Floats, b: Floats) -> Floats:
    """The lemma's G, or where the step is too short for its formula, the bound step^2 / (8 p q)."""
    a, b = np.where(a + b > 1, (1 - b, 1 - a), (a, b))
    w = np.log1p((b - a) / (1 - b)) / np.log1p((b - a) / (a * (1 - b)))
    exact = w * np.log(w / a) + (1 - w) * np.log1p((a - w) / (1 - a))
    short = (b - a) ** 2 * b * (1 - a) / (8 * (a * (1 - b)) ** 2)
    found: Floats = np.where(a == 0, -np.log1p(-b), np.where(b - a < 1e-3 * a, short, exact))
    return found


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
