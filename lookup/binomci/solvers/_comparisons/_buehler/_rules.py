"""The lower limits of the three kinds."""

from collections.abc import Sequence
from math import exp

import numpy as np

from binomci._arrays import Floats, Integers
from binomci.solvers._comparisons._buehler import _box, _engine, _order, _search, _windows
from binomci.solvers._comparisons._buehler._box import Table
from binomci.solvers._comparisons._buehler._kinds import DIFFERENCE, PAIRED, RATIO, Kind
from binomci.solvers._comparisons._formulas import turned


def _solve(kind: Kind, problems: Sequence[_engine.Problem], t: float, z: float) -> list[float]:
    """Return the limits of some tables, whose searches take their steps together."""
    engine, level = _engine.Engine(kind, problems), _box.level_within_the_box(t)
    searches = [_search.Search(kind.outlook(p.table, p.box, z), level, p.cells) for p in problems]
    while segments := [
        _engine.Segment(row, value, problems[row].box, search.steps)
        for row, search in enumerate(searches)
        for value in search.values
    ]:
        bounds = engine.bounds(segments)
        for search in searches:
            if search.values:
                search.learn([next(bounds) for _ in search.values])
    return [search.limit for search in searches]


def _lower_limits(kind: Kind, tables: set[Table], alpha: float) -> dict[Table, float]:
    t = alpha / 2
    z, limits = _order.order_z(t), dict[Table, float]()
    problems = [
        _engine.problem(kind, table, kind.order.threshold(table, z), t, _windows.longest_block(z))
        for table in tables
    ]
    for places in _engine.batches(problems):
        batch = [problems[place] for place in places]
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
