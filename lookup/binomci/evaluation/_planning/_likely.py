"""The tables that are likely in a study, laid out in a grid for each side of the interval.

A grid is arranged so that the lower limit rises from row to row within each column.

A count is kept as its distance from one end: as x, or as x - n. If that is the end of the rare
outcome, what a method makes of a table changes little while n grows.
"""

from collections.abc import Sequence
from typing import NamedTuple, Protocol, TypeAlias

import numpy as np

from binomci._arrays._types import Floats, Integers, Mask
from binomci._methods._registry import Request
from binomci.evaluation._measures._outcomes import Binomial
from binomci.solvers._numerics._binomial_arrays import at_least, mass
from binomci.solvers._numerics._normal import critical_z

# The trials of each group, or the number of pairs alone.
Sizes: TypeAlias = tuple[int, ...]
# Steps in rows and in columns, each from a table to one that is a count more extreme.
Moves: TypeAlias = tuple[tuple[int, int], ...]

# The chance that is left out at each end of each group's counts.
_NEGLECTED = 1e-14


class Window(NamedTuple):
    """The counts of one group that are likely at some size of a range."""

    p: float
    end: int
    """0 if places are counted from no success, and 1 if from n."""
    places: Integers

    @classmethod
    def over(cls, p: float, end: int, *sizes: int) -> "Window":
        """Return the window that serves groups of these sizes, and of all sizes between them."""
        bounds = []
        for n in set(sizes):
            x = Binomial(n).likely(p, p)
            chances = Binomial(n).mass(x, p)
            kept = (chances.cumsum() > _NEGLECTED) & (chances[::-1].cumsum()[::-1] > _NEGLECTED)
            bounds += [*(x[kept][[0, -1]] - end * n)]
        return cls(p, end, np.arange(min(bounds), max(bounds) + 1))

    def counts(self, n: int) -> Integers:
        """The successes at one size. A place that cannot occur there has the nearest that can."""
        counts: Integers = (self.places + self.end * n).clip(0, n)
        return counts

    def chances(self, n: int) -> Floats:
        """Return the binomial chance of each place of the window, for a group of n trials."""
        return Binomial(n).mass(self.places + self.end * n, self.p)


class Grid(Protocol):
    """The likely tables at one size, for the lower limit of the groups in one order."""

    first: Integers
    """The first count of the tables in each row."""
    shape: tuple[int, int]

    def counts(self, rows: Integers, columns: Integers) -> tuple[Integers, ...]:
        """Return the counts of the tables at these places, as a solver takes them."""

    def chance_from(self, edges: Integers) -> float:
        """Return the chance of the tables that are at or after the edge of their column."""

    def chance_at(self, rows: Integers, columns: Integers) -> float:
        """Return the chance of the tables at these places."""

    def chance_of(self, marked: Mask) -> float:
        """Return the chance of the tables that are marked in an array of the grid's shape."""


class LikelyTables(Protocol):
    """The tables that are likely at some size from a short range."""

    moves: Moves

    def __init__(self, p1: float, p2: float, extremes: Sequence[Sizes]) -> None: ...

    def grid(self, sizes: Sizes, is_swapped: bool) -> Grid:
        """Return the grid at one size. Its places are the same at all sizes of the range."""

    def is_irregular(self, request: Request, is_swapped: bool) -> bool:
        """Return whether a method's lower limit may fall from row to row, at some size."""

    @staticmethod
    def column_variance(p1: float, p2: float, sizes: Sizes, is_swapped: bool) -> float:
        """Return the variance of the count that numbers the columns."""


class TwoGroups(LikelyTables):
    """Independent groups. Each row has one count of the first, and each column of the second."""

    moves = (1, 0), (0, -1)

    def __init__(self, p1: float, p2: float, extremes: Sequence[Sizes]) -> None:
        self._sizes = [*zip(*extremes, strict=True)]
        # Like proportions are counted from the same end, even if they lie on both sides of 1/2.
        are_alike, mean = abs(p1 - p2) <= 0.5, (p1 + p2) / 2
        self._windows = [
            Window.over(p, round(mean if are_alike else p), min(own), max(own))
            for p, own in zip((p1, p2), self._sizes, strict=True)
        ]

    def grid(self, sizes: Sizes, is_swapped: bool) -> Grid:
        i, j = (1, 0) if is_swapped else (0, 1)
        return _GridOfGroups(self._windows[i], sizes[i], self._windows[j], sizes[j])

    def is_irregular(self, request: Request, is_swapped: bool) -> bool:
        rim, window = critical_z(request.alpha) ** 2 / 2 + 1, self._windows[is_swapped]
        ends = ((window.counts(n)[[0, -1]], n) for n in self._sizes[is_swapped])
        return not request.method._monotone and any(min(x[0], n - x[1]) <= rim for x, n in ends)

    @staticmethod
    def column_variance(p1: float, p2: float, sizes: Sizes, is_swapped: bool) -> float:
        n, p = (sizes[0], p1) if is_swapped else (sizes[1], p2)
        return n * p * (1 - p)


class _GridOfGroups(Grid):
    def __init__(self, first: Window, n1: int, second: Window, n2: int) -> None:
        self.first, self._second, self._sizes = first.counts(n1), second.counts(n2), (n1, n2)
        self.shape = self.first.size, self._second.size
        self._of_rows, self._of_columns = first.chances(n1), second.chances(n2)

    def counts(self, rows: Integers, columns: Integers) -> tuple[Integers, ...]:
        n1, n2 = (np.full(rows.size, n) for n in self._sizes)
        return self.first[rows], n1, self._second[columns], n2

    def chance_from(self, edges: Integers) -> float:
        tails = np.append(self._of_rows[::-1].cumsum()[::-1], 0.0)
        return float(tails[edges] @ self._of_columns)

    def chance_at(self, rows: Integers, columns: Integers) -> float:
        return float(self._of_rows[rows] @ self._of_columns[columns])

    def chance_of(self, marked: Mask) -> float:
        return float(np.einsum("ij,j->i", marked, self._of_columns) @ self._of_rows)


class Pairs(LikelyTables):
    """Matched pairs. A column has one number of discordant pairs, and a row one first count.

    From row to row a discordant pair changes sides. So if nearly all pairs are discordant, the
    likely tables still fill whole columns.
    """

    # A discordant pair changes sides; the first gains one; the second loses one.
    moves = (1, 0), (1, 1), (0, -1)

    def __init__(self, p1: float, p2: float, extremes: Sequence[Sizes]) -> None:
        self._sizes = [n for (n,) in extremes]
        *self._windows, self._discordant = (
            Window.over(p, 0, min(self._sizes), max(self._sizes)) for p in (p1, p2, min(p1 + p2, 1))
        )

    def grid(self, sizes: Sizes, is_swapped: bool) -> Grid:
        first, second = reversed(self._windows) if is_swapped else self._windows
        return _GridOfPairs(first, second.p, self._discordant, *sizes)

    def is_irregular(self, request: Request, is_swapped: bool) -> bool:
        # Wald's lower limit falls along a column only where n + first - second is below z^2.
        fewest = 2 * self._windows[is_swapped].places[0] - self._discordant.places[-1]
        rim = critical_z(request.alpha) ** 2 + 1
        return not request.method._monotone and min(self._sizes) + fewest <= rim

    @staticmethod
    def column_variance(p1: float, p2: float, sizes: Sizes, is_swapped: bool) -> float:
        return sizes[0] * (p1 + p2) * max(1 - p1 - p2, 0)


class _GridOfPairs(Grid):
    """Given the number of discordant pairs, the first count is binomial among them."""

    def __init__(self, first: Window, p_second: float, discordant: Window, n: int) -> None:
        self.first, self._discordant, self._n = first.places, discordant.counts(n), n
        self.shape = self.first.size, self._discordant.size
        self._of_columns = discordant.chances(n)
        total = first.p + p_second
        # The chances that a discordant pair favours the first and the second.
        self._shares = np.array([[first.p], [p_second]]) / total if total else np.full((2, 1), 0.5)

    def counts(self, rows: Integers, columns: Integers) -> tuple[Integers, ...]:
        # A place that cannot occur has the nearest table of its column that can.
        discordant = self._discordant[columns]
        first = np.minimum(self.first[rows], discordant)
        return first, discordant - first, np.full(rows.size, self._n)

    def chance_from(self, edges: Integers) -> float:
        least = self.first[0] + edges
        tails, _ = at_least(np.maximum(least, 1.0), self._discordant, *self._shares)
        tails = np.where(least > 0, tails, 1.0) * (edges < self.first.size)
        return float(tails @ self._of_columns)

    def chance_at(self, rows: Integers, columns: Integers) -> float:
        masses = mass(self.first[rows], self._discordant[columns], self._shares[0])
        return float(masses @ self._of_columns[columns])

    def chance_of(self, marked: Mask) -> float:
        return self.chance_at(*np.nonzero(marked))
