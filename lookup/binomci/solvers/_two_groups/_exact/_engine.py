"""Bounding P(S) along lines, for several tables at once.

A search for a limit tries several lines at one tail t. A search for a p-value tries one line at
several values of t. Both get their bounds from here.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from binomci._concurrency._cancelling import stop_if_cancelled
from binomci.solvers._two_groups._exact import _box, _line, _order, _windows
from binomci.solvers._two_groups._exact._box import Table
from binomci.solvers._two_groups._exact._kinds import Kind

# More than the rounding of P(S), which is largest at the largest sizes.
_ROUNDING = 1 + 1e-5
# Tables are solved together up to so many blocks, at which their weights still fit the cache.
_CELLS_AT_ONCE = 3000


class Problem(NamedTuple):
    """A table's set S, and the counts over which its chance is summed."""

    table: Table
    threshold: _order.Threshold
    t: float
    """The windows are wide enough for the box of this tail, and so for that of any larger one."""
    box: _box.Box
    first: _windows.Window
    second: _windows.Window

    @property
    def cells(self) -> int:
        """The number of blocks in both windows."""
        return self.first.cells + self.second.cells


def problem(
    kind: Kind, table: Table, threshold: _order.Threshold, t: float, longest_block: float
) -> Problem:
    """Choose the windows of a table. `longest_block` is in standard deviations of a count."""
    stop_if_cancelled()
    x1, n1, x2, n2 = table
    one, two = box = _box.box(table, t)
    longest = longest_block if kind.has_blocks else 0.0
    first, second = (
        _windows.window(x1, n1, one, t, longest),
        _windows.window(x2, n2, two, t, longest),
    )
    return Problem(table, threshold, t, box, first, second)


def batches(problems: Sequence[Problem]) -> Iterator[list[int]]:
    """Yield the positions of problems that are best solved together.

    Each takes as long as the widest of its batch, so a batch has windows of like sizes.
    """
    batch: list[int] = []
    first = second = 0
    for place, own in sorted(
        enumerate(problems),
        key=lambda item: (int(item[1].first.cells ** 0.5), item[1].second.cells),
    ):
        first, second = max(first, own.first.cells), max(second, own.second.cells)
        if batch and (len(batch) + 1) * (first + second) > _CELLS_AT_ONCE:
            yield batch
            batch, first, second = [], own.first.cells, own.second.cells
        batch.append(place)
    if batch:
        yield batch


class Segment(NamedTuple):
    """The part of a line that is within a box, along which one problem's P(S) is to be bounded."""

    row: int
    """The position of the problem in its batch."""
    value: float
    """The difference, or the logarithm of the ratio, on the line."""
    box: _box.Box
    steps: int
    """The odd number of steps between its nodes."""


class Engine:
    """The weights and the staircases of a batch of problems, which all their segments share."""

    def __init__(self, kind: Kind, problems: Sequence[Problem]) -> None:
        _, thresholds, tails, _, firsts, seconds = zip(*problems, strict=True)
        i, j = _windows.weighed(firsts, seconds)
        self._kind, self._n = kind, np.array((i.n, j.n))
        self._chance = kind.chance(i, j, kind.order.staircase(thresholds, i, j))
        allowances = [own.first.allowance * own.second.allowance * _ROUNDING for own in problems]
        neglected = [_windows.ALL_NEGLECTED * t for t in tails]
        depths = [_windows.neglected_depth(t) for t in tails]
        self._constants = np.array((allowances, neglected, depths))[..., None]

    def bounds(self, segments: Sequence[Segment]) -> Iterator[_line.Bound]:
        """Yield the bound on P(S) along each segment."""
        stop_if_cancelled()
        kind, rows = self._kind, np.array([segment.row for segment in segments])
        allowance, neglected, depth = self._constants.take(rows, axis=1)
        nodes = _line.nodes([(kind.line(value), box, steps) for _, value, box, steps in segments])
        path = kind.path(nodes, self._n.take(rows, axis=1), depth)
        return _line.bounds(path, self._chance(rows, path.logits) * allowance + neglected)
