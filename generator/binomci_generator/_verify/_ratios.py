"""Checks of one stored procedure for a ratio or an odds ratio. Nothing here comes from a solver."""

from collections.abc import Iterator, Sequence

import numpy as np

from binomci import Method
from binomci._arrays._types import Floats, Mask
from binomci._kinds._catalogue import KINDS, LAYOUTS
from binomci_generator._verify._level import SIDES, SLACK, Chance, binomial, too_many_misses
from binomci_generator._verify._probabilities import log_choose


def allowance(method: Method, tolerance: float, limits: Floats) -> Floats:
    """How far stored limits may be from these: in proportion, and not at all from 0 or infinity."""
    return np.where(limits < np.inf, tolerance * limits, 0.0)


def complaints(
    method: Method, alpha: float, sizes: Sequence[int], low: Floats, high: Floats
) -> Iterator[tuple[int, str]]:
    """The first row that fails each check of form, and why."""
    x1, x2 = LAYOUTS[method.kind].counts(*sizes)
    if (wrong := ((x1 == 0) & (low > 0)) | ((x2 == 0) & (high < np.inf))).any():
        yield int(wrong.argmax()), "the limit for a group with no success is not 0 or infinity"
    if sizes[0] == sizes[1]:
        swapped = low[x2 * (sizes[0] + 1) + x1]
        if (wrong := high != KINDS[method.kind].reflect(swapped)).any():
            yield int(wrong.argmax()), "high is not 1 over the low of the swapped groups"


def shortfall(
    method: Method, alpha: float, sizes: Sequence[int], low: Floats, high: Floats
) -> tuple[int, str] | None:
    """None if a procedure for a ratio keeps its level; else a row next to the fault, and why."""
    (n1, n2), invert = sizes, KINDS[method.kind].reflect
    lows, highs = low.reshape(n1 + 1, n2 + 1), high.reshape(n1 + 1, n2 + 1)
    if found := too_many_misses(_of_groups(n1, n2), n1 + n2, alpha, lows, highs):
        miss, at, larger = found
        distances = np.abs(np.append(low, high) - at)
    else:
        # A ratio above 1 is one below 1 of the swapped groups.
        lows, highs = invert(highs.T), invert(lows.T)
        if not (found := too_many_misses(_of_groups(n2, n1), n1 + n2, alpha, lows, highs)):
            return None
        miss, inverse, larger = found
        distances = np.abs(invert(np.append(low, high)) - inverse)
        at = 1 / inverse if inverse else np.inf
    where = f"next to the ratio {at:.12g} (with the larger proportion at {larger:.6g})"
    row = int(distances.argmin()) % low.size
    return row, f"coverage {where} is {1 - miss:.12g}, below the level"


def _of_groups(n1: int, n2: int) -> Chance:
    """On the line of a ratio d of at most 1, p2 is u."""
    of_first, of_second = binomial(n1), binomial(n2)

    def chance(tables: Mask, d: Floats, u: Floats) -> list[Floats]:
        first = of_first(np.outer(d, u), (1 - u) + np.outer(1 - d, u))
        inner = tables.astype(np.float64) @ of_second(u, 1 - u)
        return [np.einsum("ciu,ciu->cu", inner, first[side]) for side in SIDES]

    return chance


def conditional_shortfall(
    method: Method, alpha: float, sizes: Sequence[int], low: Floats, high: Floats
) -> tuple[int, str] | None:
    """The same for an odds ratio, whose level must hold on each side given the total of successes.

    It then holds over all totals, at every p1 and p2. Given the total, P(X1 >= x1) rises with the
    odds ratio. So if it is at most alpha / 2 at the lower limit of each x1, the lower limits that
    lie above any one odds ratio have no more than that chance together. Likewise the upper ones.
    """
    (n1, n2), (x1, x2) = sizes, LAYOUTS[method.kind].counts(*sizes)
    ways = log_choose(n1)[x1] + log_choose(n2)[x2]
    for total in range(n1 + n2 + 1):
        rows = np.flatnonzero(x1 + x2 == total)
        steps = x1[rows] - x1[rows, None]  # from each observed x1 to each possible one
        for limits, tail, end in ((low, steps >= 0, 0), (high, steps <= 0, np.inf)):
            logs = ways[rows] + steps * np.log(limits[rows, None].clip(1e-300, 1e300))
            weights = np.exp(logs - logs.max(axis=1, keepdims=True))
            chances = (weights * tail).sum(axis=1) / weights.sum(axis=1)
            if (wrong := (chances > alpha / 2 * (1 + SLACK)) & (limits[rows] != end)).any():
                row, miss = int(rows[wrong][0]), chances[wrong][0]
                where = f"next to the odds ratio {limits[row]:.12g} (given the total {total})"
                return row, f"coverage on one side {where} is {1 - miss:.12g}, below the level"
    return None
