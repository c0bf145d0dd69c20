"""What can be asked of a solver, and the classes that make one from a plain function."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from math import ceil
from typing import Any, NamedTuple

import numpy as np

from binomci._arrays._floating_point import quietly
from binomci._arrays._rows import BLOCK, blocks
from binomci._arrays._types import Columns, Floats, Limits, Mask
from binomci._concurrency._threads import for_each
from binomci._kinds._catalogue import KINDS, LAYOUTS
from binomci._methods._hypotheses import ROUNDING_TIE
from binomci._methods._registry import Request

# Less work than so many rows of LCO does not pay for a thread.
_LEAST_WORK = 4096


class Solver(ABC):
    """A method's limits for arrays. A row's result never depends on the other rows."""

    whole = False
    """Whether one row costs as much as its procedure, so that it must see all rows together."""
    rows_at_once = BLOCK
    distinct_rows = False
    """Whether a row is dear enough to be worth a search for repeats."""
    draws: Callable[[Any], tuple[Any, Any]]
    """Of a randomized method: from n to its first and its last draw. A draw follows the counts."""

    @abstractmethod
    def solve_block(self, request: Request, counts: Columns, out: Limits) -> None:
        """Write the limits of some rows. A side that is not wanted may hold anything."""

    def rows(self, request: Request, counts: Columns, threads: int = 1) -> Limits:
        """The limits of any number of rows."""
        size = len(counts[0])
        low, high = np.empty(size), np.empty(size)

        @quietly()  # each thread has its own error state
        def solve(part: slice) -> None:
            self.solve_block(request, [column[part] for column in counts], (low[part], high[part]))

        share = max(ceil(size / threads), _LEAST_WORK // request.method._cost)
        length = max(size, 1) if self.whole else min(share, self.rows_at_once)
        for_each(solve, blocks(size, length), threads)
        return low, high

    def procedures(self, request: Request, n_min: int, n_max: int) -> Limits:
        """The limits of a table's rows, for a range of n."""
        return self.rows(request, KINDS[request.method.kind].outcomes(n_min, n_max))

    def p_values(
        self, request: Request, counts: Columns, null: float, excluded: Sequence[Mask] = ()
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
        method, alpha, _ = request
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


class Rules(NamedTuple):
    """The lower side of a comparison. The upper one is that of the swapped counts, reflected."""

    limit: Callable[..., Floats]
    """Of the counts and alpha, of which half is the tail."""
    p_value: Callable[..., Floats] | None = None
    """Of the counts and a null value: the tail at which the limit is that value.

    That of a method without equal tails is two-sided.
    """
    exceeds: Callable[..., Mask] | None = None
    """Of the counts, alpha and a null value: whether the limit is above it, if p cannot tell."""


class TestedSide(NamedTuple):
    """One side of a test, in the form of a lower side."""

    counts: Columns
    null: Any
    is_excluded: Mask | None
    """Which rows have a limit that excludes the null value on this side, if that is known."""


class Comparison(Solver):
    """A solver from the `Rules` of a comparison."""

    rows_at_once = BLOCK // 4

    def __init__(
        self,
        limit: Callable[..., Floats],
        p_value: Callable[..., Floats] | None = None,
        exceeds: Callable[..., Mask] | None = None,
        distinct_rows: bool = False,
    ) -> None:
        self._limit, self._p_value, self._exceeds = limit, p_value, exceeds
        self.distinct_rows = distinct_rows

    def exceeds(self, request: Request, counts: Columns, null: float) -> Mask:
        if self._exceeds:
            return self._exceeds(*counts, request.alpha, null)
        if not (self._p_value and self.distinct_rows):
            return super().exceeds(request, counts, null)
        # A dear limit is a root of its p-value.
        shares = self.p_values(request._replace(side="lower"), counts, null) / (request.alpha / 2)
        above, tied = shares < 1, np.abs(shares - 1) < ROUNDING_TIE
        above[tied] = super().exceeds(request, [column[tied] for column in counts], null)
        return above

    def p_values(
        self, request: Request, counts: Columns, null: float, excluded: Sequence[Mask] = ()
    ) -> Floats:
        method, _, side = request
        kind, values = KINDS[method.kind], np.empty(len(counts[0]))

        @quietly()
        def test(part: slice) -> None:
            own, sides = [column[part] for column in counts], []
            lower, upper = [marks[part] for marks in excluded] or (None, None)
            if side != "upper":
                sides.append(TestedSide(own, null, lower))
            if side != "lower" and method.equal_tailed:
                sides.append(TestedSide(kind.design.swap(*own), kind.reflect(null), upper))
            values[part] = np.minimum(len(sides) * np.min(self._tails(request, sides), axis=0), 1.0)

        for_each(test, blocks(values.size, self.rows_at_once), threads=1)
        return values

    def _tails(self, request: Request, sides: Sequence[TestedSide]) -> list[Floats]:
        """Return the one-sided p-values of each side."""
        assert self._p_value
        return [self._p_value(*counts, null) for counts, null, _ in sides]

    def solve_block(self, request: Request, counts: Columns, out: Limits) -> None:
        method, alpha, side = request
        kind, size, (low, high) = KINDS[method.kind], len(counts[0]), out
        swapped = kind.design.swap(*counts)
        if side == "two-sided":
            # One call for both, since a call costs more than a few rows do.
            columns = [np.concatenate(both) for both in zip(counts, swapped, strict=True)]
        else:
            columns = list(counts if side == "lower" else swapped)
        lows = self._limit(*columns, alpha)
        low[:], high[:] = kind.from_lower_limits(lows[:size], lows[-size:])

    def procedures(self, request: Request, n_min: int, n_max: int) -> Limits:
        kind, layout = KINDS[request.method.kind], LAYOUTS[request.method.kind]
        if not layout.mirror:
            return super().procedures(request, n_min, n_max)
        low, _ = self.rows(request._replace(side="lower"), kind.outcomes(n_min, n_max))
        return low, kind.reflect(layout.mirrored(low, n_min, n_max))
