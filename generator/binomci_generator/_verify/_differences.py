"""Checks of one stored procedure for a difference. Nothing here comes from a solver."""

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache

import numpy as np

from binomci import Method
from binomci._arrays._types import Floats, Mask
from binomci._kinds._catalogue import LAYOUTS
from binomci_generator._verify._level import (
    SIDES,
    Chance,
    binomial,
    polynomial_model,
    too_many_misses,
)


def complaints(
    method: Method, alpha: float, sizes: Sequence[int], low: Floats, high: Floats
) -> Iterator[tuple[int, str]]:
    """The first row that fails each check of form, and why."""
    layout = LAYOUTS[method.kind]
    assert layout.mirror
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
    chances: Callable[..., Chance],
    method: Method,
    alpha: float,
    sizes: Sequence[int],
    low: Floats,
    high: Floats,
) -> tuple[int, str] | None:
    """None if a symmetric procedure keeps its level; else a row next to the fault, and why."""
    chance, (i, j) = chances(*sizes), LAYOUTS[method.kind].counts(*sizes)
    lows, highs = np.full((2, sizes[0] + 1, sizes[-1] + 1), np.nan)
    lows[i, j], highs[i, j] = low, high
    if not (found := too_many_misses(polynomial_model(chance, sum(sizes)), alpha, lows, highs)):
        return None
    miss, at, place, _ = found
    where = f"next to the difference {at:.12g} (at {place:.6g} of its line)"
    row = int(np.abs(np.append(low, high) - at).argmin()) % low.size
    return row, f"coverage {where} is {1 - miss:.12g}, below the level"


def of_groups(n1: int, n2: int) -> Chance:
    """On the line of a difference d, p2 is (1 - d) u."""
    of_first, of_second = binomial(n1), binomial(n2)

    def chance(tables: Mask, d: Floats, u: Floats) -> list[Floats]:
        p2, q1 = np.outer(1 - d, u), np.outer(1 - d, 1 - u)
        first, second = of_first(p2 + d[:, None], q1), of_second(p2, q1 + d[:, None])
        chosen = tables.transpose(0, 2, 1).astype(np.float64, order="C")
        return [np.einsum("cju,cju->cu", chosen @ first[side], second[side]) for side in SIDES]

    return chance


def of_pairs(n: int) -> Chance:
    """On the line of a difference d, only the second succeeds with the chance (1 - d) u / 2."""
    of_first, of_rest = binomial(n), [binomial(n - first) for first in range(n + 1)]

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
        return [np.einsum("icu,ciu->cu", inner, first[side]) for side in SIDES]

    return chance
