"""Chan and Zhang's and Agresti and Min's limits: the hull of an inverted exact score test.

At a difference d the test rejects the tables whose score is as extreme as the observed one, and its
p-value is their greatest probability over the line p1 - p2 = d. That jumps both ways as d moves,
so a root finder can stop at an inner crossing. The search goes from the left instead, and passes a
block of d only when a bound rules all of it out:

- The tables rejected at either end of a block include those rejected within it, unless one
  crosses twice. The upper ones are likeliest at its right end, and the lower ones at its left.
- Between two points of the line, the lemma of `_designs.py` bounds their probability.

A block that is left is cut into smaller ones, and so are the parts of the line that keep it.
"""

from collections.abc import Callable
from functools import lru_cache, partial
from math import lgamma, pi, sqrt
from typing import Any

import numpy as np

from binomci._arrays._rows import row_by_row
from binomci._arrays._types import Floats, Integers, Mask
from binomci._concurrency._cancelling import stop_if_cancelled
from binomci.solvers._two_groups._formulas import turned
from binomci.solvers._two_groups._solver import Rules

_FIRST_BLOCKS, _BLOCKS = 32, 16
# Where a part of the line is cut.
_INSIDE = np.arange(1, 6) / 6
_LEFT, _RIGHT = slice(None, -1), slice(1, None)
_RESOLUTION, _WIDE = 1e-9, 0.002
# Scores this close are tied, and ties count as extreme.
_TIE = 1e-9
# Each of so many closer looks at a peak of the line is a quarter as wide as the last.
_ZOOMS, _AROUND = 8, np.linspace(-1, 1, 9)


def score(x1: Any, n1: int, x2: Any, n2: int, d: Any) -> Floats:
    """Mee's statistic, from the cubic for the likeliest p2. That is accurate at these sizes."""
    if n1 == n2:
        # The tables (i, j) and (n - j, n - i) tie at every d, and must do so to the last bit.
        excess = np.maximum(x1 + x2 - n1, 0)
        x1, x2 = x1 - excess, x2 - excess
    size, both = n1 + n2, x1 + x2
    third = ((n1 + 2 * n2) * d - size - both) / (3 * size)
    linear = ((n2 * d - size - 2 * x2) * d + both) / size
    squared = np.maximum(third * third - linear / 3, 1e-200)
    radius = np.sqrt(squared)
    shift = third * (third * third - linear / 2) + x2 * (d * (1 - d) / (2 * size))
    angle = np.arcsin(np.minimum(np.maximum(shift / (radius * squared), -1), 1))
    p2 = 2 * radius * np.sin(angle / 3) - third
    p2 = np.minimum(np.maximum(p2, np.maximum(-d, 0)), np.minimum(1 - d, 1))
    variance = (p2 + d) * (1 - d - p2) / n1 + p2 * (1 - p2) / n2
    statistic: Floats = (x1 / n1 - x2 / n2 - d) / np.sqrt(np.maximum(variance, 1e-30))
    return statistic


@lru_cache(maxsize=16)
def _log_terms(n: int) -> Floats:
    """The rows 1, ln p and ln q of a table's log probability multiply these."""
    k = np.arange(n + 1.0)
    factorials = np.array([lgamma(i + 1) for i in range(n + 1)])
    return np.array((factorials[n] - factorials - factorials[::-1], k, n - k))


def _masses(n: int, p: Floats, q: Floats, least_log: float) -> Floats:
    """Binomial probabilities, with the count as the last axis."""
    logs = np.ones((*p.shape, 3))
    logs[..., 1], logs[..., 2] = np.log(p + 1e-300), np.log(q + 1e-300)
    masses: Floats = np.exp(np.maximum(logs @ _log_terms(n), least_log))
    return masses


class _Search:
    """For the least d at which one table's p-value exceeds the level."""

    least_log = -200.0
    """Smaller probabilities cannot move a limit, and their products are slow to underflow."""

    def __init__(self, x1: int, n1: int, x2: int, n2: int, level: float, sides: int) -> None:
        self.x1, self.n1, self.x2, self.n2, self.level = x1, n1, x2, n2, level
        self.signs = np.array([1, -1][:sides])[:, None, None]

    def staircases(self, d: Floats, least: Integers, most: Integers) -> Integers:
        """For each side, d and x2, the first x1 whose score passes that side's threshold."""
        least, most = (np.repeat(end[:, None], d.size, axis=1) for end in (least, most))
        if not (columns := np.flatnonzero((least < most).any(axis=(0, 1)))).size:
            return least
        low, high = least[..., columns], most[..., columns]
        observed = score(self.x1, self.n1, self.x2, self.n2, d)
        thresholds = self.signs * (observed[:, None] - _TIE)
        for _ in range(int((high - low).max()).bit_length()):
            middle = (low + high) >> 1
            scores = score(np.minimum(middle, self.n1), self.n1, columns, self.n2, d[:, None])
            past = (scores >= thresholds) | (low == high)
            low, high = np.where(past, low, middle + 1), np.where(past, middle, high)
        least[..., columns] = low
        return least

    def bounds(self, d: Floats, stairs: Integers, angles: Floats) -> Floats:
        """For each block and each point of the line, the bound on the rejected tables' chance."""
        stop_if_cancelled()
        rest, up, down = (
            1 - np.abs(d[:, None]),
            np.maximum(d, 0)[:, None],
            np.maximum(-d, 0)[:, None],
        )
        u, v = rest * np.sin(angles) ** 2, rest * np.cos(angles) ** 2
        first = _masses(self.n1, u + up, v + down, self.least_log)
        second = _masses(self.n2, u + down, v + up, self.least_log)
        above = self._tails(
            first[..., ::-1], second, self.n1 + 1 - np.minimum(stairs[0, :-1], stairs[0, 1:])
        )
        if len(stairs) == 1:
            return above(_RIGHT)
        below = self._tails(first, second, np.maximum(stairs[1, :-1], stairs[1, 1:]))
        rising, falling = above(_RIGHT), below(_LEFT)
        # The two parts move against each other, so on a narrow block the lemma in d is tighter.
        at_ends = np.maximum(above(_LEFT) + falling, rising + below(_RIGHT))
        a, b = np.sort(np.abs((d[:-1], d[1:])), axis=0)
        bulge = np.where(
            d[:-1] * d[1:] > 0, ((b - a) / (a * (1 - b))) ** 2 * b * (1 - a) / 8, np.inf
        )
        bound: Floats = np.fmin(
            rising + falling, at_ends * np.exp((self.n1 + self.n2) * bulge)[:, None]
        )
        return bound

    def _tails(self, first: Floats, second: Floats, counts: Integers) -> Callable[[slice], Floats]:
        """At one end of each block, the chance of the first `counts` values of x1 for each x2."""
        sums = np.zeros((*first.shape[:2], self.n1 + 2))
        np.cumsum(first, axis=2, out=sums[..., 1:])
        block = np.arange(len(counts))[:, None]
        return lambda end: np.einsum("bju,buj->bu", sums[end][block, :, counts], second[end])

    def first(self, d: Floats, stairs: Integers, angles: Floats, live: Mask) -> float | None:
        """The limit, if it is in these blocks. `live` marks the parts of the line still to try."""
        bounds = self.bounds(d, stairs, angles)
        while True:
            lemma = np.cos(np.diff(angles)) ** (2 * (self.n1 + self.n2))
            highest = np.maximum(bounds[:, :-1], bounds[:, 1:]) * live
            possible = highest > self.level * lemma
            exceeds: Any = (highest > self.level * np.where(lemma < 1 - _RESOLUTION, 1, lemma)).any(
                axis=1
            )
            for block in np.flatnonzero(possible.any(axis=1)).tolist():
                if not exceeds[block]:
                    break
                if d[block + 1] - d[block] < _RESOLUTION:
                    return float(d[block])
                ends = np.flatnonzero(np.append(possible[block], 0) + np.append(0, possible[block]))
                inner = self.cut(d[block : block + 2], stairs[:, block : block + 2])
                found = self.first(*inner, angles[ends], possible[block, ends[:-1]])
                if found is not None:
                    return found
            else:
                return None
            # Only the lemma keeps this block, so the line must be looked at more closely.
            d, stairs, bounds = d[block:], stairs[:, block:], bounds[block:]
            parts = np.flatnonzero(possible[block])
            more = (angles[parts, None] + np.diff(angles)[parts, None] * _INSIDE).ravel()
            order = np.argsort(angles := np.append(angles, more))
            bounds = np.hstack((bounds, self.bounds(d, stairs, more)))[:, order]
            angles, live = angles[order], np.repeat(live, 1 + _INSIDE.size * possible[block])

    def cut(self, d: Floats, stairs: Integers) -> tuple[Floats, Integers]:
        """The edges and the staircases of the parts of one block."""
        # Within a wide block, a table next to the staircases may cross and come back.
        margin = int(d[1] - d[0] > _WIDE)
        least, most = stairs.min(axis=1) - margin, stairs.max(axis=1) + margin
        edges = d[0] + (d[1] - d[0]) / _BLOCKS * np.arange(_BLOCKS + 1)
        return edges, self.staircases(edges, np.maximum(least, 0), np.minimum(most, self.n1 + 1))


def _lower(
    x1: int, n1: int, x2: int, n2: int, level: float, sides: int, last: float = 1.0
) -> float:
    """The limit, or `last` if that comes first."""
    if (estimate := (x1 * n2 - x2 * n1) / (n1 * n2)) == -1:
        return -1.0
    # With equal groups the second half of the line mirrors the first.
    start, share = -1 + _RESOLUTION, 0.5 if n1 == n2 else 1
    parts = int(5 * share * sqrt(n1 + n2))
    least = np.zeros((sides, n2 + 1), np.int64)
    edges = np.linspace(start, min(estimate - 100 * _RESOLUTION, last), _FIRST_BLOCKS + 1)
    search = _Search(x1, n1, x2, n2, level, sides)
    stairs = search.staircases(edges, least, least + n1 + 1)
    found = search.first(
        edges, stairs, np.linspace(0, share * pi / 2, parts + 1), np.ones(parts, bool)
    )
    return float(edges[-1]) if found is None else -1.0 if found == start else found


def _size(x1: int, n1: int, x2: int, n2: int, d: float, sides: int) -> float:
    """The p-value at d: the highest of the peaks that a grid finds on its line."""
    if sides == 2 and x1 / n1 - x2 / n2 < d:
        x1, x2, d = n1 - x1, n2 - x2, -d
    search, ends = _Search(x1, n1, x2, n2, 0.0, sides), np.array([d, d])
    search.least_log = -np.inf
    least = np.zeros((sides, n2 + 1), np.int64)
    stairs = search.staircases(ends, least, least + n1 + 1)

    def chances(angles: Floats) -> Floats:
        return search.bounds(ends, stairs, angles.ravel()).reshape(angles.shape)

    angles, step = np.linspace(0, pi / 2, int(8 * sqrt(n1 + n2)), retstep=True)
    heights = chances(angles)
    beside = np.pad(heights, 1)
    # The lemma rules out the low peaks. Rounding makes many of a flat line, and a few will do.
    tall = heights >= heights.max() * np.cos(step) ** (2 * (n1 + n2))
    peaks = np.flatnonzero(tall & (heights >= beside[:-2]) & (heights >= beside[2:]))
    angles = angles[peaks[np.argsort(heights[peaks])[-12:]]]
    for zoom in range(_ZOOMS):
        near = angles[:, None] + step / 4**zoom * _AROUND
        heights = chances(near)
        angles = near[np.arange(angles.size), heights.argmax(axis=1)]
    return float(heights.max())


def _exceeds(x1: int, n1: int, x2: int, n2: int, level: float, sides: int, null: float) -> bool:
    """Whether the limit is above a value, which takes no search to the last digit."""
    if x1 / n1 - x2 / n2 <= null or _size(x1, n1, x2, n2, null, sides) > level:
        return False
    return _lower(x1, n1, x2, n2, level, sides, last=null) == null


def _one_form(x1: Integers, n1: Integers, x2: Integers, n2: Integers) -> Integers:
    """Of the two tables that have the same scores."""
    return turned((n1 < n2) | ((n1 == n2) & (x1 + x2 > n1)), x1, n1, x2, n2)


def _rules(sides: int) -> Rules:
    def limit(x1: Integers, n1: Integers, x2: Integers, n2: Integers, alpha: float) -> Floats:
        lower = partial(_lower, level=alpha / 2 * sides, sides=sides)
        return row_by_row(lower, *_one_form(x1, n1, x2, n2))

    def p_value(x1: Integers, n1: Integers, x2: Integers, n2: Integers, null: float) -> Floats:
        return row_by_row(partial(_size, d=null, sides=sides), *_one_form(x1, n1, x2, n2))

    def exceeds(
        x1: Integers, n1: Integers, x2: Integers, n2: Integers, alpha: float, null: float
    ) -> Mask:
        rule = partial(_exceeds, level=alpha / 2 * sides, sides=sides, null=null)
        return row_by_row(rule, *_one_form(x1, n1, x2, n2)).astype(bool)

    return Rules(limit, p_value, exceeds)


# The tables with a score at or above the observed one have a size of alpha / 2.
chan_zhang_difference = _rules(sides=1)
# Those with a score as far from 0 have a size of alpha.
agresti_min_difference = _rules(sides=2)
