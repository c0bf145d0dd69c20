"""What can be asked of a solver, whatever its kind."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from math import ceil
from typing import Any

import numpy as np

from binomci._arrays._floating_point import quietly
from binomci._arrays._rows import BLOCK, blocks
from binomci._arrays._types import Columns, Floats, Limits, Mask
from binomci._concurrency._threads import for_each
from binomci._kinds._catalogue import KINDS
from binomci._methods._registry import Request

# Less work than so many rows of LCO does not pay for a thread.
_LEAST_WORK = 4096


class Solver(ABC):
    """A method's limits for arrays. A row's result never depends on the other rows."""

    whole = False
    """Whether one row costs as much as its procedure, so that it must see all rows together."""
    rows_at_once = BLOCK
    """The most rows that `solve_block` is given."""
    distinct_rows = False
    """Whether a row is expensive enough to be worth a search for repeats."""
    draws: Callable[[Any], tuple[Any, Any]]
    """For a randomized method, return the least and the greatest number that is drawn for some n.

    The number that was drawn for each row is given to the solver as a column after the counts.
    """

    @abstractmethod
    def solve_block(self, request: Request, counts: Columns, out: Limits) -> None:
        """Write the limits of some rows. A side that is not wanted may hold anything."""

    def rows(self, request: Request, counts: Columns, threads: int = 1) -> Limits:
        """Return the limits of any number of rows. An unwanted side is at the end of its range."""
        size = len(counts[0])
        low, high = np.empty(size), np.empty(size)
        jobs = [
            (request, [column[part] for column in counts], (low[part], high[part]))
            for part in self._blocks(request, size, threads)
        ]
        for_each(self.solve_block, jobs, threads, quietly)
        self._keep_one_side(request, low, high)
        return low, high

    def one_row(self, request: Request, counts: Sequence[Any]) -> tuple[Any, Any] | None:
        """Return the limits of one row of plain numbers, or None if `rows` is the only way."""
        return None

    def _keep_one_side(self, request: Request, low: Floats, high: Floats) -> None:
        KINDS[request.method.kind].keep_one_side(request.side, low, high)

    def _blocks(self, request: Request, size: int, threads: int) -> list[slice]:
        """Cut the rows into an equal block for each thread, within the limits of a block's size.

        A block must be worth a thread, and have at most `rows_at_once` rows. A `whole` solver gets
        all rows as one block.
        """
        share = max(ceil(size / threads), _LEAST_WORK // request.method._cost)
        return blocks(size, max(size, 1) if self.whole else min(share, self.rows_at_once))

    def procedures(self, request: Request, n_min: int, n_max: int) -> Limits:
        """The limits of a table's rows, for a range of n."""
        return self.rows(request, KINDS[request.method.kind].outcomes(n_min, n_max))

    def p_values(
        self,
        request: Request,
        counts: Columns,
        null: float,
        excluded: Sequence[Mask] = (),
        threads: int = 1,
    ) -> Floats:
        """Return the p-values that go with the limits, if the method has a test.

        `excluded` marks the rows whose lower limit excludes the null value, and those whose upper
        limit does. Only a method whose p-value depends on its limits needs that.
        """
        raise TypeError(f"{request.method.name} has no p-value")

    def exceeds(self, request: Request, counts: Columns, null: float) -> Mask:
        """Which rows have a lower limit above a value."""
        return self.rows(request._replace(side="lower"), counts)[0] > null

    def unsolved_rows(self, alpha: float, n1: int, n2: int) -> float:
        """About how many rows a `whole` comparison must solve for these sizes, the larger first."""
        return 0.0
