"""The tables whose lower limit is above a null value, among those that are likely."""

from collections.abc import Callable
from typing import Any, NamedTuple, Protocol, Self

import numpy as np

from binomci._arrays import BLOCK, Floats, Integers, Mask, blocks
from binomci._entry_points import default_tables
from binomci._live import solver_of
from binomci._methods import Method, Request
from binomci.evaluation._dips import edges_and_holes
from binomci.evaluation._likely import Window
from binomci.solvers._numerics._search import first_true
from binomci.solvers._scalar import critical_z

_NO_HOLES: Integers = np.empty((2, 0), np.intp)


class Excluded(Protocol):
    """A set of tables, with a row for each place of the first group's window."""

    def chance(self, first: Floats, second: Floats) -> float:
        """From the chances of both windows."""

    def joined(self, other: Self) -> Self:
        """With the tables of another such set."""

    def widened(self) -> Self:
        """With those that have one success fewer in the first group, or one more in the second."""


class _Staircase(NamedTuple):
    """Each column holds the rows from its edge on, except for any holes."""

    edges: Integers
    rows: int
    holes: Integers = _NO_HOLES
    """An array of their rows above one of their columns. Joining and widening fill them."""

    def chance(self, first: Floats, second: Floats) -> float:
        tails = np.append(first[::-1].cumsum()[::-1], 0.0)
        return float(tails[self.edges] @ second - first[self.holes[0]] @ second[self.holes[1]])

    def joined(self, other: "_Staircase") -> "_Staircase":
        return _Staircase(np.minimum(self.edges, other.edges), self.rows)

    def widened(self) -> "_Staircase":
        edges = np.maximum(self.edges - (self.edges < self.rows), 0)
        edges[1:] = np.minimum(edges[1:], self.edges[:-1])
        return _Staircase(edges, self.rows)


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
    solved: dict[tuple[int, int], float] = {}

    def counts(rows: Any, columns: Any) -> tuple[Integers, ...]:
        first, second = x1[rows.astype(np.intp)], x2[columns]
        return first, np.full(first.size, n1), second, np.full(first.size, n2)

    def lower_limits(rows: Any, columns: Any) -> Floats:
        """Read them from a table if there is one, and solve none twice."""
        places = list(zip(rows.tolist(), columns.tolist(), strict=True))
        new = [i for i, place in enumerate(places) if place not in solved]
        lookup = default_tables._lookups[request.method.kind]
        low, _ = lookup.rows(request._replace(side="lower"), counts(rows[new], columns[new]))
        solved.update(zip((places[i] for i in new), low.tolist(), strict=True))
        return np.array([solved[place] for place in places])

    def is_excluded(rows: Any, columns: Any) -> Mask:
        if request.method._untested or request.method._has_dips:
            return lower_limits(rows, columns) > null
        return solver_of(request.method).exceeds(request, counts(rows, columns), null)

    if not irregular:
        edges: Integers = _edges(is_excluded, x1.size, x2.size).astype(np.intp)
        holes = _NO_HOLES
        if request.method._has_dips:
            edges, holes = edges_and_holes(request, null, (x1, n1, x2, n2), lower_limits, edges)
        return _Staircase(edges, x1.size, holes)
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
