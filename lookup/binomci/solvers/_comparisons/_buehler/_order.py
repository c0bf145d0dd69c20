"""The order of the tables, and the set S of those that rank at or above the observed one.

With the rates m1 and m2 of a table, e1 is how far m1 is above its lower limit at z, and e2 how far
m2 is below its upper one. The rank is

    for a difference:  m1 - m2 - hypot(e1, e2)
    for a ratio:       the r at which m1 - r m2 = hypot(e1, r e2)

So S is where m1 - r m2 - hypot(e1, r e2) >= d: with r = 1 and the observed rank as d, or with the
observed rank as r and d = 0. The left side rises with i and falls with j, so S is a staircase.
"""

from collections.abc import Callable, Sequence
from math import hypot, sqrt
from typing import Any, NamedTuple

import numpy as np

from binomci._arrays import Floats, Integers
from binomci.solvers._comparisons._buehler._box import Table
from binomci.solvers._comparisons._buehler._windows import Blocks
from binomci.solvers._scalar import critical_z, wilson_reach


class Threshold(NamedTuple):
    """The numbers that define a set S, as the tables where m1 - r m2 - hypot(e1, r e2) >= d."""

    z: float
    r: float
    d: float


def order_z(t: float) -> float:
    """The z of the order. At 0 the ranks of whole diagonals would tie."""
    return max(critical_z(2 * t), 0.25)


def wilson_distances(i: Any, n1: Any, j: Any, n2: Any, z: Any) -> tuple[Any, Any]:
    """The distances e1 and e2 for two groups, as floats or as arrays."""
    return wilson_reach(i, n1 - i, n1, z * z), wilson_reach(n2 - j, j, n2, z * z)


def poisson_distances(i: Any, n1: Any, j: Any, n2: Any, z: Any) -> tuple[Any, Any]:
    """For pairs: to the limits (sqrt(count + z^2 / 4) -+ z / 2)^2 / n."""
    return z * ((i + z * z / 4) ** 0.5 - z / 2) / n1, z * ((j + z * z / 4) ** 0.5 + z / 2) / n2


def difference_rank(m1: float, e1: float, m2: float, e2: float) -> tuple[float, float]:
    """The r and the d of a table."""
    return 1.0, m1 - m2 - hypot(e1, e2)


def ratio_rank(m1: float, e1: float, m2: float, e2: float) -> tuple[float, float]:
    """The same. The textbook's discriminant would cancel where both rates are near 1."""
    constant = (m1 - e1) * (m1 + e1)
    return constant / (m1 * m2 + sqrt((m2 * e1) ** 2 + constant * e2 * e2)), 0.0


class Order(NamedTuple):
    """How one kind ranks its tables."""

    distances: Callable[[Any, Any, Any, Any, Any], tuple[Any, Any]]
    rank: Callable[[float, float, float, float], tuple[float, float]]

    def threshold(self, table: Table, z: float) -> Threshold:
        """Return the S of a table at z. Its d is lowered by more than rounding, so ties count."""
        x1, n1, x2, n2 = table
        m1, m2, (e1, e2) = x1 / n1, x2 / n2, self.distances(x1, n1, x2, n2, z)
        r, d = self.rank(m1, e1, m2, e2)
        return Threshold(z, r, d - 1e-9 * hypot(e1, r * e2) - 2e-15 * (m1 + r * m2))

    def staircase(self, thresholds: Sequence[Threshold], i: Blocks, j: Blocks) -> Integers:
        """For each set S and each block of j, the first block of i that has a table in S.

        If none has, that is the last of the spare columns.
        """
        z, r, d = np.array(thresholds).T[..., None]
        # The table of a pair of blocks that ranks highest.
        most, least = i.first + (i.length - 1), j.first
        e1, e2 = self.distances(most, i.n, least, j.n, z)
        needed, square2 = r * (least / j.n) + d, (r * e2) ** 2
        # The bisection needs a power of two, and columns that are past the end stop it.
        rows, columns = most.shape
        width = 1 << (columns - 1).bit_length()
        m1, square1 = np.full((rows, width), np.inf), np.zeros((rows, width))
        m1[:, : columns - 1], square1[:, :columns] = (most / i.n)[:, :-1], e1 * e1
        start = np.arange(0, m1.size, width)[:, None]
        last_outside = np.full(least.shape, start - 1)
        while width := width // 2:
            probe = last_outside + width
            lowered: Floats = m1.take(probe) - np.sqrt(square1.take(probe) + square2)
            np.putmask(last_outside, lowered < needed, probe)
        stairs: Integers = last_outside + (1 - start)
        return stairs
