"""short-exact: LCO's idea for a difference, by one sweep over d from 0 to 1.

Total length is the integral over d of the number of accepted tables, so in each cell of d the aim
is the smallest set that keeps the level at every u. A table is waiting, accepted or gone, and moves
only in that order. Its lower limit is the left edge of the cell in which it enters, and its upper
limit that of the cell in which it leaves. Negative d is the mirror image.

The miss is the probability of the tables that are not accepted, at the nodes of both edges of the
cell. No cell is left while it exceeds the budget, which is alpha less what the lemma of
`_designs.py` allows for between the nodes. That alone makes the procedure strict. The strain, the
sum of exp(beta miss / budget), only ranks the moves, so a few nodes of one edge serve for it.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from math import exp, sqrt
from typing import Any
from weakref import WeakValueDictionary

import numpy as np

from binomci._arrays._types import Floats, Integers
from binomci._concurrency._locks import solved_once
from binomci.solvers._two_groups._designs import Design, Independent, Line, Paired, widest_bulge
from binomci.solvers._two_groups._formulas import turned
from binomci.solvers._two_groups._solver import Comparison

CELLS = 2000

# The lemma gives most away next to d = 0, so the first cell is checked within, too.
_FIRST_CELL = 0, 1 / 16, 1 / 4, 1
_CELLS_AT_ONCE, _RANKING_STEP, _TRIED_EXCHANGES = 16, 2, 5
# A difference below this share decides nothing, so that rounding cannot change a limit.
_NOISE = 1e-9
# In the first cell, tables with less than this share of the budget leave without being ranked.
_NEGLIGIBLE = 1e-4


class Staircase:
    """Tables that include, with each, those of a larger i or a smaller j. Only corners may go."""

    def __init__(self, tables: Iterable[int], width: int) -> None:
        self.tables, self._width = set(tables), width
        self.corners = set(filter(self._is_corner, self.tables))

    def _is_corner(self, table: int) -> bool:
        own = self.tables
        return table in own and table - self._width not in own and table + 1 not in own

    def remove(self, corner: int) -> None:
        """Take a corner out, which may bare two others."""
        self.tables.remove(corner)
        self.corners.remove(corner)
        self.corners.update(filter(self._is_corner, (corner + self._width, corner - 1)))


def _least_first(scores: Floats) -> list[int]:
    """The order of positive scores. Ties within rounding go to the earlier."""
    biased = scores * (1 + _NOISE * np.arange(scores.size))
    order: list[int] = biased.argsort(kind="stable").tolist()
    return order


class Sweep:
    """The state of the sweep. Twins move together, and the lower-numbered stands for both."""

    def __init__(self, design: Design, alpha: float) -> None:
        self.design, self.beta = design, 2 * sqrt(design.degree)
        self._level = alpha * exp(-design.degree * widest_bulge(design.nodes)) * (1 - _NOISE)
        numerators, denominator = design.estimate
        # The first cell that reaches each estimate, and the first that has it behind.
        self._reached: list[int] = (-(-numerators * CELLS // denominator) - 1).tolist()
        self._behind: list[int] = (numerators * CELLS // denominator + 1).tolist()
        self._twin: list[int] = design.twin.tolist()
        self._size = 1 + (design.twin != np.arange(design.twin.size))
        self.not_gone = Staircase(np.flatnonzero(design.ways).tolist(), design.width)
        self.waiting = Staircase((), design.width)
        self.entered, self.left = np.zeros(design.ways.size, int), np.full(design.ways.size, CELLS)
        self.cell, self.budget, self.miss = 0, 0.0, np.zeros(0)
        self._edges: Line = ()
        self._ranked: Line = ()

    def lower_limits(self) -> Integers:
        """Run the sweep, and return each table's lower limit in cells."""
        self._first_cell()
        for cell in self._later_cells():
            self.cell = cell
            while self._enter_reached() or self._enter_needed() or self._leave_or_exchange():
                pass
        mirror = np.where(self.design.ways > 0, self.design.mirror, 0)
        return np.where(self.entered > 0, self.entered, -self.left[mirror])

    def _begin(self, differences: Sequence[float], edges: Line) -> None:
        self.budget = self._level * exp(-self.design.degree * widest_bulge(differences))
        self._nodes = slice(-1, -1 - self.design.u.size, -_RANKING_STEP)
        self._edges, self._ranked = edges, [factor[:, self._nodes] for factor in edges]

    def _first_cell(self) -> None:
        """From all tables accepted, take out corners and their mirrors while they fit."""
        design, differences = self.design, [part / CELLS for part in _FIRST_CELL]
        self._begin(differences, design.line(np.array(differences)))
        self.miss, mirrors = np.zeros(len(differences) * design.u.size), set[int]()

        def mass(line: Line, tables: Integers) -> Floats:
            return design.mass(line, tables) + design.mass(line, design.mirror[tables])

        while (corners := self._corners(self.not_gone, self._behind, -1)).size:
            shares = mass(self._ranked, corners) / self.budget
            strain = np.expm1(self.beta * np.minimum(shares, 2)) @ self._strain()
            fits = (shares + self.miss[self._nodes] / self.budget).max(axis=1) <= 1
            order = (corners[[c]] for c in _least_first(strain / self._size[corners]) if fits[c])
            for chosen in (corners[shares.max(axis=1) < _NEGLIGIBLE], *order):
                if chosen.size and self._fits(mass(self._edges, chosen).sum(axis=0)):
                    break
            else:
                break
            for table in self._with_twins(chosen.tolist()):
                self._leave(table)
                mirrors.add(mirror := int(design.mirror[table]))
                design.mark(mirror, missed=True)
        self.waiting = Staircase(mirrors, design.width)

    def _later_cells(self) -> Iterator[int]:
        """Each cell in turn, with the miss at its right edge added up afresh."""
        count = self.design.u.size
        for first in range(1, CELLS, _CELLS_AT_ONCE):
            differences = np.arange(first, min(first + _CELLS_AT_ONCE, CELLS) + 1) / CELLS
            lines = self.design.line(differences)
            for k in range(differences.size - 1):
                edges = [factor[:, k * count : (k + 2) * count] for factor in lines]
                self._begin(differences[k : k + 2].tolist(), edges)
                self.miss = np.concatenate((self.miss[-count:], self._miss_at(1)))
                yield first + k

    def _miss_at(self, edge: int) -> Floats:
        count = self.design.u.size
        return self.design.miss([f[:, edge * count : (edge + 1) * count] for f in self._edges])

    def _enter_reached(self) -> bool:
        """Move 1: a waiting corner whose estimate the cell has reached enters."""
        for table in self.waiting.corners:
            if self._reached[table] <= self.cell:
                self._enter(table)
                return True
        return False

    def _enter_needed(self) -> bool:
        """Move 2: if the miss exceeds the budget, the corner that covers most of that enters."""
        if self.miss.max() <= self.budget:
            return False
        corners, over = self._corners(self.waiting), np.flatnonzero(self.miss > self.budget)
        mass = self.design.mass([factor[:, over] for factor in self._edges], corners)
        covered = mass @ (self.miss[over] / self.budget - 1) / self._size[corners]
        self._enter(int(corners[_least_first(covered)[-1]]))
        return True

    def _leave_or_exchange(self) -> bool:
        """Moves 3 and 4, which share the strain with each accepted corner gone."""
        leaving = self._corners(self.not_gone, self._behind, self.cell)
        if not leaving.size:
            return False
        entering = self._corners(self.waiting)
        both = self.design.mass(self._ranked, np.concatenate((leaving, entering)))
        both *= self.beta / self.budget
        now, added, removed = self._strain(), both[: leaving.size], both[leaving.size :]
        gains = np.expm1(np.minimum(added, 2 * self.beta)) * now
        return self._leave_lightest(leaving, gains, now) or self._exchange(
            entering, leaving, np.exp(-removed) @ (gains + now).T / now.sum()
        )

    def _leave_lightest(self, corners: Integers, gains: Floats, now: Floats) -> bool:
        """Move 3: of the accepted corners that fit, the one that adds the least strain leaves."""
        fits = (gains + now).max(axis=1) <= exp(self.beta)
        if fits.any():
            corners = corners[fits]
            for c in _least_first(gains[fits].sum(axis=1) / self._size[corners]):
                if self._fits(self.design.mass(self._edges, corners[c : c + 1])[0]):
                    for table in self._with_twins([corners[c]]):
                        self._leave(table)
                    return True
        return False

    def _exchange(self, entering: Integers, leaving: Integers, strains: Floats) -> bool:
        """Move 4: one enters and one leaves, if that lowers the strain. These are LCO's cusps."""
        rows, columns = np.nonzero(strains < 1 - _NOISE)
        if not rows.size:
            return False
        pairs = np.array((entering[rows], leaving[columns])).T
        adds_none = self._size[pairs[:, 0]] <= self._size[pairs[:, 1]]
        order = _least_first(strains[rows, columns][adds_none])
        for pair in pairs[adds_none][order[:_TRIED_EXCHANGES]]:
            gained, lost = self.design.mass(self._edges, pair)
            if self._fits(lost - gained):
                self._accept(int(pair[0]))
                for table in self._with_twins([pair[1]]):
                    self._leave(table)
                return True
        return False

    def _corners(self, stairs: Staircase, from_cell: Any = None, cell: int = 0) -> Integers:
        """One of each pair of twins; with `from_cell`, only accepted ones that may go by now."""
        twin, corners = self._twin, sorted(stairs.corners)
        if from_cell is not None:
            waiting = self.waiting.tables
            corners = [t for t in corners if from_cell[t] <= cell and t not in waiting]
        return np.array([t for t in corners if t <= twin[t]], np.intp)

    def _with_twins(self, tables: list[Any]) -> set[int]:
        return {int(table) for table in tables} | {self._twin[table] for table in tables}

    def _strain(self) -> Floats:
        return np.exp(self.miss[self._nodes] * (self.beta / self.budget))

    def _fits(self, change: Floats) -> bool:
        """Add to the miss, if that keeps it within the budget."""
        if fits := bool((after := self.miss + change).max() <= self.budget):
            self.miss = after
        return fits

    def _enter(self, table: int) -> None:
        self._accept(table)
        if self.miss.max() > 100 * self.budget:  # a subtraction would leave mostly rounding
            self.miss = np.concatenate((self._miss_at(0), self._miss_at(1)))
        else:
            self.miss -= self.design.mass(self._edges, np.array([table]))[0]

    def _accept(self, table: int) -> None:
        for own in self._with_twins([table]):
            self.waiting.remove(own)
            self.design.mark(own, missed=False)
            self.entered[own] = self.cell

    def _leave(self, table: int) -> None:
        self.not_gone.remove(table)
        self.design.mark(table, missed=True)
        self.left[table] = self.cell


# The procedures that `_procedure` still keeps.
_kept: WeakValueDictionary[tuple[float, ...], Integers] = WeakValueDictionary()


@partial(solved_once, kept=256)
def _procedure(of_sizes: Callable[..., Design], alpha: float, *sizes: int) -> Integers:
    """The lower limits in cells, by i and j."""
    design = of_sizes(*sizes)
    limits = Sweep(design, alpha).lower_limits().reshape(-1, design.width).astype(np.int16)
    _kept[alpha, *sizes] = limits
    return limits


def _looked_up(
    design: Callable[..., Design], alpha: float, i: Integers, j: Integers, *sizes: Integers
) -> Floats:
    limits, keys = np.empty(i.size), sizes[0] * CELLS + sizes[-1]
    order = np.argsort(keys)
    for rows in np.split(order, np.flatnonzero(np.diff(keys[order])) + 1):
        procedure = _procedure(design, alpha, *(int(n[rows[0]]) for n in sizes))
        limits[rows] = procedure[i[rows], j[rows]]
    return limits / CELLS


class _OfGroups(Comparison):
    whole = True

    def unsolved_rows(self, alpha: float, n1: int, n2: int) -> float:
        return 0 if (alpha, n1, n2) in _kept else (n1 + 1) * (n2 + 1)


class _OfPairs(Comparison):
    whole = True

    def unsolved_rows(self, alpha: float, n1: int, n2: int) -> float:
        return 0 if (alpha, n1) in _kept else (n1 + 1) ** 2 / 2


@_OfGroups
def short_exact_difference(
    x1: Integers, n1: Integers, x2: Integers, n2: Integers, alpha: float
) -> Floats:
    """Solved with the larger group first."""
    x1, n1, x2, n2 = turned(n1 < n2, x1, n1, x2, n2)
    return _looked_up(Independent, alpha, x1, x2, n1, n2)


@_OfPairs
def short_exact_paired_difference(b: Integers, c: Integers, n: Integers, alpha: float) -> Floats:
    """The same sweep, for pairs."""
    return _looked_up(Paired, alpha, b, c, n)
