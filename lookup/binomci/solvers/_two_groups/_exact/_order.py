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

from binomci._arrays._types import Floats, Integers
from binomci.solvers._numerics._normal import critical_z, wilson_reach
from binomci.solvers._numerics._search_floats import last_true
from binomci.solvers._two_groups._exact._box import Table
from binomci.solvers._two_groups._exact._windows import Blocks

# The range of z. At 0 the ranks of whole diagonals would tie.
LEAST_Z, GREATEST_Z = 0.25, 40.0
# A table's statistic is found to within this. Tables that are so little below it count as ties.
_STATISTIC_STEP = 2.0**-27


class Threshold(NamedTuple):
    """The numbers that define a set S, as the tables where m1 - r m2 - hypot(e1, r e2) >= d."""

    z: float
    r: float
    d: float


def order_z(t: float) -> float:
    """Return the z of the order that gives the limit at the tail t."""
    return max(critical_z(2 * t), LEAST_Z)


def wilson_distances(i: Any, n1: Any, j: Any, n2: Any, z: Any) -> tuple[Any, Any]:
    """The distances e1 and e2 for two groups, as floats or as arrays."""
    return wilson_reach(i, n1 - i, n1, z * z), wilson_reach(n2 - j, j, n2, z * z)


def poisson_distances(i: Any, n1: Any, j: Any, n2: Any, z: Any) -> tuple[Any, Any]:
    """For pairs: to the limits (sqrt(count + z^2 / 4) -+ z / 2)^2 / n."""
    return z * ((i + z * z / 4) ** 0.5 - z / 2) / n1, z * ((j + z * z / 4) ** 0.5 + z / 2) / n2


def difference_rank(m1: float, e1: float, m2: float, e2: float) -> tuple[float, float]:
    """Return the r and the d that give a table's rank for a difference, where r is always 1."""
    return 1.0, m1 - m2 - hypot(e1, e2)


def ratio_rank(m1: float, e1: float, m2: float, e2: float) -> tuple[float, float]:
    """Return the r and the d that give a table's rank for a ratio, where d is always 0.

    The textbook's discriminant would cancel where both rates are near 1, so r is written otherwise.
    """
    constant = (m1 - e1) * (m1 + e1)
    return constant / (m1 * m2 + sqrt((m2 * e1) ** 2 + constant * e2 * e2)), 0.0


def _rounding(m1: float, r: float, m2: float) -> float:
    """Return more than the rounding error of m1 - r m2."""
    return 2e-15 * (m1 + r * m2)


class Order(NamedTuple):
    """How one kind ranks its tables."""

    distances: Callable[[Any, Any, Any, Any, Any], tuple[Any, Any]]
    rank: Callable[[float, float, float, float], tuple[float, float]]

    def threshold(self, table: Table, z: float) -> Threshold:
        """Return the S of a table at z. Its d is lowered by more than rounding, so ties count."""
        x1, n1, x2, n2 = table
        m1, m2, (e1, e2) = x1 / n1, x2 / n2, self.distances(x1, n1, x2, n2, z)
        r, d = self.rank(m1, e1, m2, e2)
        return Threshold(z, r, d - 1e-9 * hypot(e1, r * e2) - _rounding(m1, r, m2))

    def statistic(self, table: Table, r: float, d: float) -> float:
        """Return Z, the z at which a table's rank falls to a null value, but at most `GREATEST_Z`.

        The null value is given as its r and d. The result errs downward, and is 0 if the estimate
        is not above the null value.
        """
        x1, n1, x2, n2 = table
        gap = x1 / n1 - r * (x2 / n2) - d - _rounding(x1 / n1, r, x2 / n2)
        if gap <= 0:
            return 0.0

        def reach(z: float) -> float:
            e1, e2 = self.distances(x1, n1, x2, n2, z)
            return hypot(e1, r * e2)

        # The reach rises almost in proportion to z, so a few secant steps give a close guess.
        before, z, reach_before = 0.0, 2.0, 0.0
        for _ in range(8):
            if abs(z - before) < _STATISTIC_STEP or (own := reach(z)) == reach_before:
                break
            secant = z + (gap - own) * (z - before) / (own - reach_before)
            before, z, reach_before = z, min(max(secant, z / 4), GREATEST_Z), own
        steps, guess = int(GREATEST_Z / _STATISTIC_STEP) + 1, int(z / _STATISTIC_STEP)
        last = last_true(lambda k: reach(k * _STATISTIC_STEP) <= gap, steps, guess)
        return last * _STATISTIC_STEP

    def threshold_by_statistic(
        self, table: Table, statistic: float, r: float, d: float
    ) -> Threshold:
        """Return the S of the tables whose statistic for a null value is at least this table's.

        Those are the tables whose rank at z = `statistic` is at least the null value. Tables whose
        statistic is above `GREATEST_Z` are ordered by their rank at that z.
        """
        if statistic == GREATEST_Z:
            return self.threshold(table, GREATEST_Z)
        x1, n1, x2, n2 = table
        return Threshold(statistic, r, d - _rounding(x1 / n1, r, x2 / n2))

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
