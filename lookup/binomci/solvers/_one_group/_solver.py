"""The solver classes for one proportion, which apply the rules that hold for every method."""

from abc import abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np

from binomci._arrays._types import Columns, Floats, Limits
from binomci._methods._registry import Request
from binomci.solvers._solver import Solver


class OneProportion(Solver):
    """The rules that hold for every method for one proportion: the edges, and the range [0, 1]."""

    @abstractmethod
    def limits(self, request: Request, x: Floats, n: Floats, *draws: Any) -> Limits:
        """The limits before those rules."""

    def solve_block(self, request: Request, counts: Columns, out: Limits) -> None:
        x, n = (column.astype(np.float64) for column in counts[:2])
        self.finish(request, self.limits(request, x, n, *counts[2:]), x, n, out)

    @staticmethod
    def finish(request: Request, limits: Limits, x: Any, n: Any, out: Limits) -> None:
        """Apply the rules."""
        method, alpha, *_ = request
        low, high = limits[0].clip(0, 1, out=out[0]), limits[1].clip(0, 1, out=out[1])
        np.copyto(low, 0.0, where=x == 0)
        np.copyto(high, 1.0, where=x == n)
        # An alpha above 1/2 is a doubled one: only one of the limits is wanted, and they may cross.
        if not (ordered := low <= (high if alpha <= 0.5 else high + 1)).all():
            row = int(ordered.argmin()) % x.size
            raise ValueError(
                f"the formula of {method.name} gives no interval for x={x[row]:.15g}, "
                f"n={n[row]:.15g} at this level; use clopper-pearson or wilson"
            )


class Formula(OneProportion):
    """A solver from ``formula(x, n, alpha)``, which gives both limits."""

    def __init__(self, formula: Callable[..., Any]) -> None:
        self._formula = formula

    def limits(self, request: Request, x: Floats, n: Floats, *draws: Any) -> Limits:
        low, high = self._formula(x, n, request.alpha, *draws)
        return low, high


class Randomized(Formula):
    """A solver from ``formula(x, n, alpha, draw)``, for a whole number drawn uniformly."""

    def __init__(self, formula: Callable[..., Limits], draws: Callable[[Any], Any]) -> None:
        self._formula, self.draws = formula, draws
