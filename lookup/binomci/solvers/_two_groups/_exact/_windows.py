"""The counts that matter within the box, the blocks that stand for them, and their weights."""

from collections.abc import Sequence
from math import ceil, exp, log, sqrt
from typing import Any, NamedTuple

import numpy as np

from binomci._arrays._types import Floats, Mask
from binomci.solvers._two_groups._exact._box import Edges

# Each of the tails that are cut off holds at most this share of t.
NEGLECTED = 1 / 40_000
# There are five such tails: the four ends of the windows, and for pairs the degree of the lemma.
ALL_NEGLECTED = 5 * NEGLECTED
# A wider window is cut into about so many blocks, or more if those would be too long.
_CELLS = 2000


class Window(NamedTuple):
    """Consecutive blocks of counts. Up to some thousands of counts, each is a block of its own."""

    n: int
    first: int
    length: int
    cells: int
    """The number of blocks."""
    observed: int
    """The block that holds the observed count."""
    allowance: float
    """The most by which a block's chance exceeds its weight, as a factor."""


def neglected_depth(t: float) -> float:
    """Return the L for which exp(-L) is the chance that is neglected in one tail."""
    return -log(t * NEGLECTED)


def bernstein_reach(variance: Any, depth: Any) -> Any:
    """A binomial count lies so far above its mean, or below, with a chance under exp(-depth)."""
    return (2 * depth * variance) ** 0.5 + depth / 3


def longest_block(z: float) -> float:
    """In standard deviations. Such blocks move a limit by about 0.15% of the interval's length."""
    return 0.0042 * z


def window(x: int, n: int, edges: Edges, t: float, longest: float) -> Window:
    """The counts of n trials that are not neglected at some p of the box."""
    (low, high), depth = edges, neglected_depth(t)
    first = max(int(n * low.p - bernstein_reach(n * low.p * low.q, depth)), 0)
    last = min(ceil(n * high.p + bernstein_reach(n * high.p * high.q, depth)), n)
    least_deviation = sqrt(first * (n - last) / (first + n - last + 1))
    length = 1 + min((last - first) // _CELLS, int(longest * least_deviation))
    if length == 1:
        return Window(n, first, 1, last - first + 1, x - first, 1.0)
    cells = (last - first) // length + 1
    # These bound the curvature of the logarithm of a probability, its slope wherever it is not
    # neglected, and its third derivative summed over the window.
    bend = 1 / first + 1 / (n - first - cells * length)
    slope = bend * (bernstein_reach(n * high.p * low.q, depth) + length + 1)
    twist = cells * length * bend * bend
    allowance = exp(length * length * (slope * slope + bend + twist) / 24)
    return Window(n, first, length, cells, (x - first) // length, allowance)


class Blocks(NamedTuple):
    """The windows of one count for several tables: a row for each, and a column for each block.

    Every row ends in at least one spare column, which repeats its last block and has no weight.
    """

    n: Floats
    length: Floats
    first: Floats
    """The least count of each block."""
    spare: Mask
    constant: Floats
    slope: Floats
    """At the logit s, a block's weight is exp(constant + slope s)."""


def weighed(firsts: Sequence[Window], seconds: Sequence[Window]) -> tuple[Blocks, Blocks]:
    """The blocks of i and of j. A block's weight is that of its middle.

    The weights come from the ratios of neighbours. They are relative to the block of the observed
    count, which within the box is never so unlikely that another weight could overflow.
    """
    windows = *firsts, *seconds
    n, start, length, cells, observed, _ = np.array(windows, float).T[..., None]
    widths = [max(window.cells for window in own) + 1 for own in (firsts, seconds)]
    column = np.arange(max(widths), dtype=float)
    first = start + length * np.minimum(column, cells - 1)
    halfway = (first + length)[:, :-1]
    logs = np.zeros(first.shape)
    (length * np.log((n + 1 - halfway) / halfway)).cumsum(axis=1, out=logs[:, 1:])
    logs -= [[logs.item(row, window.observed)] for row, window in enumerate(windows)]
    logs[spare := column >= cells] = -np.inf
    both = n, length, first, spare, logs, length * (column - observed)
    half = len(firsts)
    return (
        Blocks(*[part[:half, : widths[0]] for part in both]),
        Blocks(*[part[half:, : widths[1]] for part in both]),
    )
