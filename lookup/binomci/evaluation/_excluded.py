"""The tables whose lower limit is above a null value, among those that are likely.

A count is kept as its distance from one end: as x, or as x - n. If that is the end of the rare
outcome, what a method makes of a table changes little while n grows.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, Protocol, Self

import numpy as np

from binomci._arrays import BLOCK, Floats, Integers, Mask, blocks
from binomci._entry_points import default_tables
from binomci._live import solver_of
from binomci._methods import Method, Request
from binomci.evaluation._outcomes import Binomial
from binomci.solvers._numerics._search import first_true
from binomci.solvers._scalar import critical_z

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
        """For these sizes, and those between them."""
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
        """Those of the places at one size."""
        return Binomial(n).mass(self.places + self.end * n, self.p)


class Excluded(Protocol):
    """A set of tables, with a row for each place of the first group's window."""

    def chance(self, first: Floats, second: Floats) -> float:
        """From the chances of both windows."""

    def joined(self, other: Self) -> Self:
        """With the tables of another such set."""

    def widened(self) -> Self:
        """With those that have one success fewer in the first group, or one more in the second."""


class _Staircase(NamedTuple):
    """Each column holds the rows from its edge on."""

    edges: Integers
    rows: int

    def chance(self, first: Floats, second: Floats) -> float:
        tails = np.append(first[::-1].cumsum()[::-1], 0.0)
        return float(tails[self.edges] @ second)

    def joined(self, other: "_Staircase") -> "_Staircase":
        return self._replace(edges=np.minimum(self.edges, other.edges))

    def widened(self) -> "_Staircase":
        edges = np.maximum(self.edges - (self.edges < self.rows), 0)
        edges[1:] = np.minimum(edges[1:], self.edges[:-1])
        return self._replace(edges=edges)


class _AnyTables(NamedTuple):
    """Each table is marked."""

    marked: Mask

    def chance(self, first: Floats, second: Floats) -> float:
        return float(np.einsum("ij,j->i", self.marked, second) @ first)

    def joined(self, other: "_AnyTables") -> "_AnyTables":
        return _AnyTables(self.marked | other.marked)

    def widened(self) -> "_AnyTables":
        marked = self.marked.copy()
        marked[:-1] |= self.marked[1:]
        marked[:, 1:] |= self.marked[:, :-1]
        return _AnyTables(marked)


def is_irregular(request: Request, window: Window, *sizes: int) -> bool:
    """Whether the lower limit may fall as the first count rises, at one of these sizes."""
    rim = critical_z(request.alpha) ** 2 / 2 + 1
    ends = ((window.counts(n)[[0, -1]], n) for n in sizes)
    return not request.method._monotone and any(min(x[0], n - x[1]) <= rim for x, n in ends)


def tabled_n(method: Method, alpha: float) -> int:
    """The size up to which tables hold a method's limits."""
    return default_tables._lookups[method.kind].store.reach(method.name, alpha)


def excluded(
    request: Request, null: float, x1: Integers, n1: int, x2: Integers, n2: int, irregular: bool
) -> Excluded:
    """Among all pairs of these counts. Unless the method is `irregular`, only an edge is sought."""

    def is_excluded(rows: Any, columns: Any) -> Mask:
        first, second = x1[rows.astype(np.intp)], x2[columns]
        counts = first, np.full(first.size, n1), second, np.full(first.size, n2)
        if request.method._untested:  # which may be in a table
            lookup = default_tables._lookups[request.method.kind]
            return lookup.rows(request._replace(side="lower"), counts)[0] > null
        return solver_of(request.method).exceeds(request, counts, null)

    if not irregular:
        return _Staircase(_edges(is_excluded, x1.size, x2.size).astype(np.intp), x1.size)
    marked = np.empty((x1.size, x2.size), bool)
    for part in blocks(x1.size, max(BLOCK // x2.size, 1)):
        rows, columns = np.meshgrid(np.arange(x1.size)[part], np.arange(x2.size), indexing="ij")
        marked[part] = is_excluded(rows.ravel(), columns.ravel()).reshape(rows.shape)
    return _AnyTables(marked)


def _edges(is_excluded: Callable[[Any, Any], Mask], rows: int, columns: int) -> Floats:
    """The first excluded row of each column. A few columns come first, and guide the others."""
    edges, known = np.full(columns, rows / 2), np.zeros(columns, bool)
    for count in (5, max(columns // 16, 5), columns):
        wanted: Any = np.unique(np.linspace(0, columns - 1, count).round().astype(np.intp))
        wanted = wanted[~known[wanted]]
        guess = edges[wanted].round()
        edges[wanted] = first_true(is_excluded, guess, 0, np.full(wanted.size, rows * 1.0), wanted)
        known[wanted] = True
        edges = np.interp(np.arange(columns), np.flatnonzero(known), edges[known])
    return edges
