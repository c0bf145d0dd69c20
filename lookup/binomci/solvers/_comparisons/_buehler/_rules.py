"""The rules for the three kinds, and the engine that they share."""

from collections.abc import Iterator, Sequence
from math import exp
from typing import NamedTuple

import numpy as np

from binomci._arrays import Floats, Integers
from binomci._cancelling import stop_if_cancelled
from binomci.solvers._comparisons._buehler import _box, _line, _order, _search, _windows
from binomci.solvers._comparisons._buehler._kinds import DIFFERENCE, PAIRED, RATIO, Kind
from binomci.solvers._comparisons._buehler._order import Table
from binomci.solvers._comparisons._formulas import turned

# More than the rounding of P(S), which is largest at the largest sizes.
_ROUNDING = 1 + 1e-5
# Tables are solved together up to so many blocks, at which their weights still fit the cache.
_CELLS_AT_ONCE = 3000


class _Problem(NamedTuple):
    table: Table
    box: _box.Box
    first: _windows.Window
    second: _windows.Window


def _problem(kind: Kind, table: Table, t: float, z: float) -> _Problem:
    stop_if_cancelled()
    x1, n1, x2, n2 = table
    one, two = _box.edges(x1, n1, t), _box.edges(x2, n2, t)
    longest = _windows.longest_block(z) if kind.has_blocks else 0.0
    first, second = (
        _windows.window(x1, n1, one, t, longest),
        _windows.window(x2, n2, two, t, longest),
    )
    return _Problem(table, (one, two), first, second)


def _solve(kind: Kind, problems: Sequence[_Problem], t: float, z: float) -> list[float]:
    """The limits of some tables, whose searches take their steps together."""
    tables, boxes, firsts, seconds = zip(*problems, strict=True)
    i, j = _windows.weighed(firsts, seconds)
    n = np.array((i.n, j.n))
    chance = kind.chance(i, j, kind.order.staircase(tables, i, j, z))
    factor = np.array([[p.first.allowance * p.second.allowance * _ROUNDING] for p in problems])
    # The four ends of the windows, and for pairs the degree of the lemma.
    neglected = 5 * _windows.NEGLECTED * t

    level = _box.level_within_the_box(t)
    searches = [
        _search.Search(kind.outlook(p.table, p.box, z), level, p.first.cells + p.second.cells)
        for p in problems
    ]
    while wanted := [(row, v) for row, search in enumerate(searches) for v in search.values]:
        stop_if_cancelled()
        rows = np.array([row for row, _ in wanted])
        nodes = _line.nodes([(kind.line(v), boxes[row], searches[row].steps) for row, v in wanted])
        path = kind.path(nodes, n.take(rows, axis=1), t)
        at_nodes = chance(rows, path.logits) * factor.take(rows, axis=0) + neglected
        bounds = _line.bounds(path, at_nodes)
        for search in searches:
            if search.values:
                search.learn([next(bounds) for _ in search.values])
    return [search.limit for search in searches]


def _batches(problems: list[_Problem]) -> Iterator[list[_Problem]]:
    """Tables with windows of like sizes, since each takes as long as the widest of its batch."""
    batch: list[_Problem] = []
    first = second = 0
    for problem in sorted(problems, key=lambda p: (int(p.first.cells**0.5), p.second.cells)):
        first, second = max(first, problem.first.cells), max(second, problem.second.cells)
        if batch and (len(batch) + 1) * (first + second) > _CELLS_AT_ONCE:
            yield batch
            batch, first, second = [], problem.first.cells, problem.second.cells
        batch.append(problem)
    if batch:
        yield batch


def _lower_limits(kind: Kind, tables: set[Table], alpha: float) -> dict[Table, float]:
    t = alpha / 2
    z, limits = _order.order_z(t), dict[Table, float]()
    for batch in _batches([_problem(kind, table, t, z) for table in tables]):
        limits.update(zip((p.table for p in batch), _solve(kind, batch, t, z), strict=True))
    return limits


def _rows(*columns: Integers) -> list[Table]:
    return list(zip(*(column.tolist() for column in columns), strict=True))


def _differences(kind: Kind, tables: list[Table], alpha: float) -> Floats:
    # If the estimate is -1, so is the limit.
    limits = _lower_limits(kind, {own for own in tables if own[0] or own[2] < own[3]}, alpha)
    return np.array([limits.get(table, -1.0) for table in tables])


def exact_difference(
    x1: Integers, n1: Integers, x2: Integers, n2: Integers, alpha: float
) -> Floats:
    """For two groups. One form of each table serves for both, so that they agree to the bit."""
    counts = turned((n1 > n2) | ((n1 == n2) & (x1 + x2 > n1)), x1, n1, x2, n2)
    return _differences(DIFFERENCE, _rows(*counts), alpha)


def exact_paired_difference(b: Integers, c: Integers, n: Integers, alpha: float) -> Floats:
    """For pairs."""
    return _differences(PAIRED, _rows(b, n, c, n), alpha)


def exact_ratio(x1: Integers, n1: Integers, x2: Integers, n2: Integers, alpha: float) -> Floats:
    """The limit is 0 if the first group has no success."""
    tables = _rows(x1, n1, x2, n2)
    logs = _lower_limits(RATIO, {table for table in tables if table[0]}, alpha)
    # A few doubles lower, for the rounding of the exponential and of the caller's reciprocal.
    return np.array([exp(logs[table]) * (1 - 2**-50) if table[0] else 0.0 for table in tables])
