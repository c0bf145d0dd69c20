"""The tables whose lower limit is above a null value, among those that are likely."""

from collections.abc import Callable
from typing import Any, NamedTuple, Protocol, Self, TypeAlias

import numpy as np

from binomci._arrays._rows import BLOCK, blocks
from binomci._arrays._types import Floats, Integers, Mask
from binomci._entry_points import default_tables
from binomci._methods._record import Method
from binomci._methods._registry import Request
from binomci._routing._live import solver_of
from binomci.evaluation._planning._dips import edges_and_holes
from binomci.evaluation._planning._likely import Grid, Moves
from binomci.solvers._numerics._search_arrays import first_true

# From a request, a null value and counts to lower limits, or to numbers on their side of the null.
LowerLimits: TypeAlias = Callable[[Request, float, tuple[Integers, ...]], Floats]

_NO_HOLES: Integers = np.empty((2, 0), np.intp)


class Excluded(Protocol):
    """A set of places in a grid of tables."""

    def chance(self, grid: Grid) -> float:
        """Return the chance of these places at the size of the grid."""

    def joined(self, other: Self) -> Self:
        """Return the set with the tables of another such set added."""

    def widened(self, moves: Moves) -> Self:
        """Return the set with every table added from which one of the moves leads into it."""


class _Staircase(NamedTuple):
    """Each column holds the rows from its edge on, except for any holes."""

    edges: Integers
    rows: int
    holes: Integers = _NO_HOLES
    """An array of their rows above one of their columns. Joining and widening fill them."""

    def chance(self, grid: Grid) -> float:
        return grid.chance_from(self.edges) - grid.chance_at(*self.holes)

    def joined(self, other: "_Staircase") -> "_Staircase":
        return _Staircase(np.minimum(self.edges, other.edges), self.rows)

    def widened(self, moves: Moves) -> "_Staircase":
        edges = self.edges.copy()
        for rows, columns in moves:
            start, end = _moved(columns, edges.size)
            reached = self.edges[end]
            edges[start] = np.minimum(edges[start], reached - rows * (reached < self.rows))
        return _Staircase(np.maximum(edges, 0), self.rows)


class _AnyTables(NamedTuple):
    """Each table is marked."""

    marked: Mask

    def chance(self, grid: Grid) -> float:
        return grid.chance_of(self.marked)

    def joined(self, other: "_AnyTables") -> "_AnyTables":
        return _AnyTables(self.marked | other.marked)

    def widened(self, moves: Moves) -> "_AnyTables":
        marked = self.marked.copy()
        for move in moves:
            start, end = zip(*map(_moved, move, marked.shape), strict=True)
            marked[start] |= self.marked[end]
        return _AnyTables(marked)


def _moved(step: int, size: int) -> tuple[slice, slice]:
    """Return the places along one axis from which a step can be taken, and those it leads to."""
    return slice(max(-step, 0), size - max(step, 0)), slice(max(step, 0), size - max(-step, 0))


def tabled_n(method: Method, alpha: float) -> int:
    """The size up to which tables hold a method's limits."""
    return default_tables._lookups[method.kind].store.reach(method.name, alpha)


def solved_limits(request: Request, null: float, counts: tuple[Integers, ...]) -> Floats:
    """Return the lower limits of some tables, from a stored table if there is one."""
    lookup = default_tables._lookups[request.method.kind]
    return lookup.rows(request._replace(side="lower"), counts)[0]


def excluded(
    request: Request, null: float, grid: Grid, is_irregular: bool, limits: LowerLimits
) -> Excluded:
    """Return the tables of a grid that exclude the null value.

    Unless the method's limits are irregular there, only the edge of those tables is sought.
    `limits` is used for the methods whose verdict can only be read from their limit.
    """
    solved: dict[tuple[int, ...], float] = {}

    def lower_limits(counts: tuple[Integers, ...]) -> Floats:
        """Return the limits, and solve none twice."""
        tables = list(zip(*(column.tolist() for column in counts), strict=True))
        new = [i for i, table in enumerate(tables) if table not in solved]
        low = limits(request, null, tuple(column[new] for column in counts))
        solved.update(zip((tables[i] for i in new), low.tolist(), strict=True))
        return np.array([solved[table] for table in tables])

    def is_excluded(rows: Any, columns: Any) -> Mask:
        counts = grid.counts(rows.astype(np.intp), columns)
        if request.method._untested or request.method._has_dips:
            return lower_limits(counts) > null
        return solver_of(request.method).exceeds(request, counts, null)

    height, width = grid.shape
    if not is_irregular:
        edges: Integers = _edges(is_excluded, height, width).astype(np.intp)
        holes = _NO_HOLES
        if request.method._has_dips:
            edges, holes = edges_and_holes(request, null, grid, lower_limits, edges)
        return _Staircase(edges, height, holes)
    marked = np.empty(grid.shape, bool)
    for part in blocks(height, max(BLOCK // width, 1)):
        rows, columns = np.meshgrid(np.arange(height)[part], np.arange(width), indexing="ij")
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
