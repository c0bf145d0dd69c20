"""The lower limits of `exact`."""

from collections.abc import Iterable, Sequence

from binomci.solvers._two_groups._exact import _box, _engine, _order, _search, _windows
from binomci.solvers._two_groups._exact._box import Table
from binomci.solvers._two_groups._exact._kinds import Kind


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


def lower_limits(kind: Kind, tables: Iterable[Table], t: float) -> dict[Table, float]:
    """Return the limits at the tail t, but none for a table that ranks lowest.

    For a ratio they are logarithms.
    """
    z, limits = _order.order_z(t), dict[Table, float]()
    problems = [
        _engine.problem(kind, table, kind.order.threshold(table, z), t, _windows.longest_block(z))
        for table in tables
        if not kind.ranks_lowest(table)
    ]
    for places in _engine.batches(problems):
        batch = [problems[place] for place in places]
        limits.update(zip((p.table for p in batch), _solve(kind, batch, t, z), strict=True))
    return limits
