"""The solvers for a finite lot. Their limits are whole numbers, which are found row by row."""

import sys
from collections.abc import Callable, Sequence
from typing import Any

from binomci._arrays._rows import row_by_row
from binomci._arrays._types import Columns, Floats, Limits
from binomci._methods._registry import Request
from binomci.solvers._finite_lots._limits import equal_tailed, lco
from binomci.solvers._solver import Solver


class _FiniteLot(Solver):
    """A solver from ``rule(x, n, population, alpha)``, which gives both limits of one row."""

    # A row that repeats within a block is solved once, so one block takes all rows.
    rows_at_once = sys.maxsize

    def __init__(self, rule: Callable[[int, int, int, float], tuple[int, int]]) -> None:
        self._rule = rule

    def one_row(self, request: Request, counts: Sequence[Any]) -> tuple[int, int]:
        x, n, population = counts
        low, high = self._rule(x, n, population, request.alpha)
        side = request.side
        return 0 if side == "upper" else low, population if side == "lower" else high

    def solve_block(self, request: Request, counts: Columns, out: Limits) -> None:
        out[0][:], out[1][:] = row_by_row(lambda *row: self.one_row(request, row), *counts).T

    def _keep_one_side(self, request: Request, low: Floats, high: Floats) -> None:
        """Do nothing. The range ends at each row's own population, so `one_row` has seen to it."""


lco_population = _FiniteLot(lco)
equal_tailed_population = _FiniteLot(equal_tailed)
