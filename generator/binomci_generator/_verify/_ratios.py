"""Checks of one stored procedure for a ratio or an odds ratio. Nothing here comes from a solver."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
from scipy.special import expit

from binomci import Method
from binomci._arrays._types import Floats, Limits, Mask
from binomci._kinds._catalogue import KINDS, LAYOUTS
from binomci_generator._verify._level import (
    SIDES,
    SLACK,
    Chance,
    Model,
    binomial,
    polynomial_model,
    too_many_misses,
)
from binomci_generator._verify._probabilities import log_choose

# Beyond this logit a proportion is within 1e-26 of 0 or 1, and moving it changes no chance.
_CERTAIN_LOGIT = 60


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
    if found := too_many_misses(ratio_model(n1, n2), alpha, lows, highs):
        miss, at, larger, _ = found
        distances = np.abs(np.append(low, high) - at)
    else:
        # A ratio above 1 is one below 1 of the swapped groups.
        lows, highs = invert(highs.T), invert(lows.T)
        if not (found := too_many_misses(ratio_model(n2, n1), alpha, lows, highs)):
            return None
        miss, inverse, larger, _ = found
        distances = np.abs(invert(np.append(low, high)) - inverse)
        at = 1 / inverse if inverse else np.inf
    where = f"next to the ratio {at:.12g} (with the larger proportion at {larger:.6g})"
    row = int(distances.argmin()) % low.size
    return row, f"coverage {where} is {1 - miss:.12g}, below the level"


def ratio_model(n1: int, n2: int) -> Model:
    """Return the model of a ratio d of at most 1, on whose line p2 is u."""

    def first(d: Floats, u: Floats) -> Limits:
        return np.outer(d, u), (1 - u) + np.outer(1 - d, u)

    return polynomial_model(_chance(n1, n2, first, lambda u: (u, 1 - u)), n1 + n2)


def odds_ratio_model(n1: int, n2: int, farthest_limit: float) -> Model:
    """Return the model in which d is the log of the odds ratio, and u is the logit of p2.

    Let L(t) be ln(1 + e^t). The log of a chance, plus n1 L(d + u) + n2 L(u), is convex in d and u.
    So within a rectangle the log of the chance exceeds its values at the corners by no more than n1
    and n2 times the gaps between L and its chords.

    `farthest_limit` is the greatest size of the log of any limit other than 0 and infinity.
    """

    def both_chances(logits: Floats) -> Limits:
        return expit(logits), expit(-logits)

    def allowances(d: Floats, u: Floats) -> tuple[Floats, Floats]:
        left, right, start, stop = d[:-1, None], d[1:, None], u[:-1], u[1:]
        at_left = _chord_gap(left + start, left + stop)
        along = np.maximum(_chord_gap(left + start, right + stop) - at_left, 0)
        return n1 * along, n1 * at_left + n2 * _chord_gap(start, stop)

    def nodes(reach: float, step: float) -> Floats:
        """Return nodes that lie `step` apart near 0, and farther apart toward each end."""
        end = np.arcsinh(reach / 4)
        return 4 * np.sinh(np.linspace(-end, end, 2 * int(4 * end / step) + 3))

    reach, step = farthest_limit + 2 * _CERTAIN_LOGIT, 0.8 / (n1 + n2) ** 0.5
    chance = _chance(n1, n2, lambda d, u: both_chances(d[:, None] + u), both_chances)
    return Model(chance, nodes(reach, step / 2), nodes(reach + _CERTAIN_LOGIT, step), allowances)


def _chord_gap(start: Floats, stop: Floats) -> Floats:
    """Return a bound on how far ln(1 + e^t) lies below its chord, between two values of t."""
    nearest = np.abs(np.clip(0, start, stop))
    by_curvature = (stop - start) ** 2 / 8 * expit(nearest) * expit(-nearest)
    gap: Floats = np.minimum(by_curvature, np.logaddexp(0, np.minimum(stop, -start)))
    return gap


def _chance(
    n1: int, n2: int, first: Callable[[Floats, Floats], Limits], second: Callable[[Floats], Limits]
) -> Chance:
    """Return the chance of tables, given p1 and q1 at each d and u, and p2 and q2 at each u."""
    of_first, of_second = binomial(n1), binomial(n2)

    def chance(tables: Mask, d: Floats, u: Floats) -> list[Floats]:
        masses = of_first(*first(d, u))
        inner = tables.astype(np.float64) @ of_second(*second(u))
        return [np.einsum("ciu,ciu->cu", inner, masses[side]) for side in SIDES]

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
