"""The lowest coverage of any limits, and where it is. Nothing here comes from a solver.

The limits need not be symmetric or in order, so they may be those of another program.
"""

import heapq
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import expit, gammaln, xlog1py, xlogy

from binomci._arrays._types import Floats, Integers
from binomci._kinds._catalogue import (
    DIFFERENCE,
    KINDS,
    LAYOUTS,
    ODDS_RATIO,
    PAIRED_DIFFERENCE,
    PROPORTION,
    RATIO,
)
from binomci_generator._verify._differences import of_groups, of_pairs
from binomci_generator._verify._level import (
    SLACK,
    bulge,
    greatest_miss,
    polynomial_model,
    still_of_interest,
)
from binomci_generator._verify._probabilities import log_choose, miss
from binomci_generator._verify._ratios import odds_ratio_model, ratio_model


class WorstCase(NamedTuple):
    """The place where the intervals of one n, or of one pair (n1, n2), miss most often."""

    miss: float
    """The chance of a miss, which is one minus the coverage."""
    parameter: float
    is_above: bool
    """Whether the place is just above that value of the parameter, or just below it."""
    proportions: tuple[float, ...] = ()
    """For two groups, p1 and p2. For pairs, the chances of the two kinds of discordant pair."""

    def keeps(self, alpha: float) -> bool:
        """Return whether the coverage reaches the level for the alpha that was searched with."""
        return self.miss <= alpha * (1 + SLACK)


def worst_case(
    kind: str, sizes: Sequence[int], alpha: float, low: Floats, high: Floats
) -> WorstCase:
    """Return where the coverage is lowest. The limits must be sorted by their counts."""
    low, high = (np.clip(own, KINDS[kind].least, KINDS[kind].greatest) for own in (low, high))
    with np.errstate(all="ignore"):
        return max(_SEARCHES[kind](sizes, alpha, low, high))


def likeliest_miss(
    kind: str, sizes: Sequence[int], worst: WorstCase, low: Floats, high: Floats
) -> int:
    """Return the row that adds most to the chance of a miss at the worst place."""
    counts, n = LAYOUTS[kind].counts(*sizes), sizes[0]
    if kind == PAIRED_DIFFERENCE.name:
        cells, chances = (
            [*counts, n - sum(counts)],
            [*worst.proportions, 1 - sum(worst.proportions)],
        )
    else:
        proportions = worst.proportions or (worst.parameter,)
        cells = [*counts, *(size - x for size, x in zip(sizes, counts, strict=True))]
        chances = [*proportions, *(1 - p for p in proportions)]
    logs = sum(
        xlogy(k, max(p, 1e-300)) - gammaln(k + 1) for k, p in zip(cells, chances, strict=True)
    )
    # The step is larger than the rounding error that the search leaves in a ratio.
    value = min(worst.parameter, 1e300)
    value += (1e-14 * abs(value) + 1e-300) * (1 if worst.is_above else -1)
    return int(np.where((low > value) | (high < value), logs, -np.inf).argmax())


def _of_one_proportion(
    sizes: Sequence[int], alpha: float, low: Floats, high: Floats
) -> Iterator[WorstCase]:
    """Between two neighbouring limits, the same outcomes have intervals that hold p."""
    (n,), edges = sizes, np.unique(np.concatenate((low, high, (0.0, 1.0))))
    left, right = edges[:-1], edges[1:]
    first = np.searchsorted(np.maximum.accumulate(high), left, "right")
    last = np.searchsorted(np.minimum.accumulate(low[::-1])[::-1], left, "right") - 1
    started, ended = (np.searchsorted(np.sort(limits), left, "right") for limits in (low, high))
    # If those outcomes are a run, its chance rises and then falls, and so is least at an edge.
    # Otherwise this counts too few misses, and the search below corrects it.
    at_edges = np.array([miss(first, last, n, p) for p in (left, right)])
    # Symmetric limits have two worst places, and rounding errors must not choose between them.
    cell, side = np.argwhere(at_edges.max() * (1 - SLACK) <= at_edges.T)[0]
    worst = WorstCase(float(at_edges.max()), float(edges[cell + side]), not side)
    logs = log_choose(n)
    for cell in np.flatnonzero(started - ended < last - first + 1):
        if still_of_interest(worst.miss, alpha) >= 1:
            break
        span = np.arange(first[cell], last[cell] + 1)
        holes = span[(low[span] > left[cell]) | (high[span] <= left[cell])]
        worst = _with_holes(worst, alpha, logs, span[[0, -1]], holes, edges[cell : cell + 2])
    yield worst


def _with_holes(
    worst: WorstCase, alpha: float, logs: Floats, run: Integers, holes: Integers, cell: Floats
) -> WorstCase:
    """Return the worse of `worst` and a cell of p in which a run with holes is accepted.

    The chance of a miss can then peak inside the cell. The cell is halved until the lemma of
    `_level` shows that no part of it matters.
    """
    n = logs.size - 1

    def chance(p: float) -> float:
        masses = np.exp(logs[holes] + xlogy(holes, p) + xlog1py(n - holes, -p))
        return float(miss(run[0], run[1], n, np.array(p)) + masses.sum())

    def part(a: float, at_a: float, b: float, at_b: float) -> tuple[float, ...]:
        bound = max(at_a, at_b) * np.exp(n * bulge(np.array(a), np.array(b)))
        return -float(np.fmin(bound, 1)), a, at_a, b, at_b

    a, b = cell.tolist()
    at_a, at_b = chance(a), chance(b)
    worst = max(worst, WorstCase(at_a, a, True), WorstCase(at_b, b, False))
    parts = [part(a, at_a, b, at_b)]
    while parts and -parts[0][0] > still_of_interest(worst.miss, alpha) * (1 + 2 * SLACK):
        _, a, at_a, b, at_b = heapq.heappop(parts)
        if a < (p := (a + b) / 2) < b:
            worst = max(worst, WorstCase(at_p := chance(p), p, True))
            heapq.heappush(parts, part(a, at_a, p, at_p))
            heapq.heappush(parts, part(p, at_p, b, at_b))
    return worst


def _of_a_difference(
    sizes: Sequence[int], alpha: float, low: Floats, high: Floats
) -> Iterator[WorstCase]:
    """The model has the differences from 0 to 1, and the mirrored limits give the rest."""
    is_paired = len(sizes) == 1
    layout = LAYOUTS[PAIRED_DIFFERENCE.name if is_paired else DIFFERENCE.name]
    assert layout.mirror
    model = polynomial_model((of_pairs if is_paired else of_groups)(*sizes), sum(sizes))
    (i, j), mirror = layout.counts(*sizes), layout.mirror(*sizes)
    lows, highs = np.full((2, sizes[0] + 1, sizes[-1] + 1), np.nan)
    for is_mirrored in (False,) if np.array_equal(low, -high[mirror]) else (False, True):
        lows[i, j], highs[i, j] = (-high[mirror], -low[mirror]) if is_mirrored else (low, high)
        chance, d, u, is_above = greatest_miss(model, alpha, lows, highs)
        second = (1 - d) * u / (2 if is_paired else 1)
        place = d + second, second
        if is_mirrored:
            place = place[::-1] if is_paired else (1 - place[0], 1 - place[1])
        yield WorstCase(chance, 0 - d if is_mirrored else d, is_above != is_mirrored, place)


def _of_a_ratio(
    sizes: Sequence[int], alpha: float, low: Floats, high: Floats
) -> Iterator[WorstCase]:
    """A ratio above 1 is a ratio below 1 of the swapped groups."""
    n1, n2 = sizes
    lows, highs = low.reshape(n1 + 1, n2 + 1), high.reshape(n1 + 1, n2 + 1)
    chance, d, u, is_above = greatest_miss(ratio_model(n1, n2), alpha, lows, highs)
    yield WorstCase(chance, d, is_above, (d * u, u))
    # The size turns -0 into 0, whose inverse is then the right infinity.
    lows, highs = 1 / np.abs(highs.T), 1 / np.abs(lows.T)
    chance, d, u, is_above = greatest_miss(ratio_model(n2, n1), alpha, lows, highs)
    yield WorstCase(chance, 1 / d if d else np.inf, not is_above, (u, d * u))


def _of_an_odds_ratio(
    sizes: Sequence[int], alpha: float, low: Floats, high: Floats
) -> Iterator[WorstCase]:
    n1, n2 = sizes
    logs = np.log((low, high)).reshape(2, n1 + 1, n2 + 1)
    model = odds_ratio_model(n1, n2, np.abs(logs[np.isfinite(logs)]).max(initial=0))
    chance, d, u, is_above = greatest_miss(model, alpha, *logs)
    yield WorstCase(chance, float(np.exp(d)), is_above, (float(expit(d + u)), float(expit(u))))


_SEARCHES: dict[str, Callable[[Sequence[int], float, Floats, Floats], Iterator[WorstCase]]] = {
    PROPORTION.name: _of_one_proportion,
    DIFFERENCE.name: _of_a_difference,
    RATIO.name: _of_a_ratio,
    ODDS_RATIO.name: _of_an_odds_ratio,
    PAIRED_DIFFERENCE.name: _of_a_difference,
}
