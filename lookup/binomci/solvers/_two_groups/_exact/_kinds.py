"""All that differs between a difference, a ratio and a difference of pairs."""

from collections.abc import Callable
from typing import NamedTuple

from binomci._arrays._types import Floats
from binomci.solvers._two_groups._exact import _box, _chance, _line, _null, _order, _search
from binomci.solvers._two_groups._exact._box import Table


class Kind(NamedTuple):
    """The parts of the method that belong to one kind of comparison."""

    order: _order.Order
    chance: type[_chance.ChanceOfS]
    has_blocks: bool
    line: Callable[[float], _line.Line]
    path: Callable[[_line.Nodes, Floats, Floats], _line.Path]
    outlook: Callable[[Table, _box.Box, float], _search.Outlook]
    null: type[_null.Null]
    ranks_lowest: Callable[[Table], bool]
    """Whether a table's estimate is the least possible, so that S holds every table."""


def _difference_is_minus_one(table: Table) -> bool:
    x1, _, x2, n2 = table
    return x1 == 0 and x2 == n2


def _ratio_is_zero(table: Table) -> bool:
    return table[0] == 0


DIFFERENCE = Kind(
    order=_order.Order(_order.wilson_distances, _order.difference_rank),
    chance=_chance.TwoGroups,
    has_blocks=True,
    line=_line.difference_line,
    path=_line.difference_path,
    outlook=_search.difference_outlook,
    null=_null.NullDifference,
    ranks_lowest=_difference_is_minus_one,
)
RATIO = Kind(
    order=_order.Order(_order.wilson_distances, _order.ratio_rank),
    chance=_chance.TwoGroups,
    has_blocks=True,
    line=_line.ratio_line,
    path=_line.ratio_path,
    outlook=_search.ratio_outlook,
    null=_null.NullRatio,
    ranks_lowest=_ratio_is_zero,
)
PAIRED = Kind(
    order=_order.Order(_order.poisson_distances, _order.difference_rank),
    chance=_chance.Pairs,
    has_blocks=False,
    line=_line.paired_line,
    path=_line.paired_path,
    outlook=_search.paired_outlook,
    null=_null.NullDifference,
    ranks_lowest=_difference_is_minus_one,
)
