"""Finding the tables at which the lower limit of `exact` dips back across a null value.

The lower limit nearly always rises with x1, so for each x2 the tables that exclude a null value are
those from some edge on. Two things can break that order next to the edge. Their sizes were measured
on 700,000 tables, with groups of up to 10^9 and tails from 1e-12 to 0.5. They are not proved.

- If a cell of the table is small, the definition itself can step down from one x1 to the next. Such
  a step can be large, but the following x1 has always made up for it.
- The solver stops a little short of the defined limit, by an amount that varies between tables.
  That lowered a limit by up to 0.007 z standard errors if a cell was small, and otherwise by up to
  0.0006. If one count moves the limit by less than that, many counts can be out of order.

So the tables on both sides of the edge are solved one by one, until the limit is clear of the null
value by about three times those amounts.

For pairs, a step along a column turns a discordant pair to the other side. No dip was seen there in
45,000 tables of up to 10^7 pairs, but the same check is made.
"""

from collections.abc import Callable

import numpy as np

from binomci._arrays._types import Floats, Integers, Mask
from binomci._kinds._catalogue import DIFFERENCE, KINDS, PAIRED_DIFFERENCE, RATIO
from binomci._methods._registry import Request
from binomci.evaluation._planning._likely import Grid
from binomci.solvers._numerics._normal import critical_z

# A cell with fewer trials than this is small.
_SMALL_CELL = 30
# If a cell is small, the search goes on for so many counts after the last change of verdict.
_FURTHER_COUNTS = 2
# How far from the null value a limit must be for the search to stop, in z standard errors.
_CLEARANCE_WITH_A_SMALL_CELL, _CLEARANCE = 0.02, 0.002


def edges_and_holes(
    request: Request,
    null: float,
    grid: Grid,
    lower_limits: Callable[[tuple[Integers, ...]], Floats],
    edges: Integers,
) -> tuple[Integers, Integers]:
    """Return the first excluded row of each column, and the later tables that are not excluded.

    `lower_limits` takes the counts of some tables. `edges` has, for each column, a row at which the
    verdict turns to "excluded". The holes are returned as an array of their rows above an array of
    their columns.
    """
    x1, first_excluded = grid.first, edges.copy()
    included: list[Integers] = [np.empty((2, 0), np.intp)]
    for step, start in ((1, edges), (-1, edges - 1)):
        columns = np.flatnonzero((start >= 0) & (start < x1.size))
        rows = start[columns]
        last_change = x1[rows]
        while rows.size:
            limits = lower_limits(counts := grid.counts(rows, columns))
            is_excluded = limits > null
            np.minimum.at(first_excluded, columns[is_excluded], rows[is_excluded])
            included.append(np.array((rows, columns))[:, ~is_excluded])
            is_out_of_order = is_excluded != (step == 1)
            last_change = np.where(is_out_of_order, x1[rows] + step, last_change)
            agreeing = (x1[rows] - last_change) * step
            is_done = _is_clear(request, null, counts, limits, agreeing)
            going = ~is_done & (rows + step >= 0) & (rows + step < x1.size)
            rows, columns, last_change = rows[going] + step, columns[going], last_change[going]
    holes = np.hstack(included)
    return first_excluded, holes[:, holes[0] > first_excluded[holes[1]]]


def extra_rows(request: Request, deviation: float) -> float:
    """Return about how many more tables of a column are solved, given the deviation of x1."""
    return 3 * _CLEARANCE * critical_z(request.alpha) * deviation


def z_standard_errors(request: Request, counts: tuple[Integers, ...]) -> Floats:
    """Return z standard errors of each table's difference, or of the logarithm of its ratio."""
    kind, z = KINDS[request.method.kind], max(critical_z(request.alpha), 0.25)
    (x1, n1), (x2, n2) = kind.design.by_group(counts)
    # Agresti and Coull's rates, whose standard errors are never 0.
    p1, p2 = ((x + (z * z + 1) / 2) / (n + z * z + 1) for x, n in ((x1, n1), (x2, n2)))
    if kind is PAIRED_DIFFERENCE:
        variance = (p1 + p2 - (p1 - p2) ** 2) / n1
    elif kind is DIFFERENCE:
        variance = p1 * (1 - p1) / n1 + p2 * (1 - p2) / n2
    else:
        variance = (1 - p1) / (p1 * n1) + (1 - p2) / (p2 * n2)
    errors: Floats = z * np.sqrt(variance)
    return errors


def clearance(request: Request, counts: tuple[Integers, ...]) -> Floats:
    """Return the distance from the null value, in z standard errors, that no dip can cross."""
    is_small = _has_a_small_cell(request, counts)
    return np.where(is_small, _CLEARANCE_WITH_A_SMALL_CELL, _CLEARANCE)


def _has_a_small_cell(request: Request, counts: tuple[Integers, ...]) -> Mask:
    kind = KINDS[request.method.kind]
    cells = [*kind.design.cells(*counts)]
    if kind is PAIRED_DIFFERENCE:
        first_only, second_only, n = counts
        cells.append(n - first_only - second_only)
    is_small: Mask = np.min(cells, axis=0) < _SMALL_CELL
    return is_small


def _is_clear(
    request: Request, null: float, counts: tuple[Integers, ...], limits: Floats, agreeing: Integers
) -> Mask:
    """Return where no table further from the edge can have another verdict.

    `agreeing` is the number of counts before this one that had the verdict of their side.
    """
    gap = np.log(limits / null) if request.method.kind == RATIO.name else limits - null
    is_far = np.abs(gap) > clearance(request, counts) * z_standard_errors(request, counts)
    is_clear: Mask = is_far & (agreeing >= _FURTHER_COUNTS * _has_a_small_cell(request, counts))
    return is_clear
