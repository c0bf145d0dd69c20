"""The solver class for a comparison, which makes both sides from the rules for the lower one."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from binomci._arrays._floating_point import quietly
from binomci._arrays._rows import BLOCK
from binomci._arrays._types import Columns, Floats, Limits, Mask
from binomci._concurrency._threads import for_each
from binomci._kinds._catalogue import KINDS, LAYOUTS
from binomci._methods._hypotheses import ROUNDING_TIE
from binomci._methods._registry import Request
from binomci.solvers._solver import Solver


class Rules(NamedTuple):
    """The lower side of a comparison. The upper one is that of the swapped counts, reflected."""

    limit: Callable[..., Floats]
    """Return the lower limits, given the counts, alpha, and any planned sizes of the request.

    Half of alpha is the tail.
    """
    p_value: Callable[..., Floats] | None = None
    """Return the tail at which the limit equals a null value, given the counts and that value.

    For a method without equal tails, return the two-sided p-value.
    """
    exceeds: Callable[..., Mask] | None = None
    """Return whether the lower limit exceeds a null value, given the counts, alpha and that value.

    Supply this when the p-value cannot decide that.
    """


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
        self,
        request: Request,
        counts: Columns,
        null: float,
        excluded: Sequence[Mask] = (),
        threads: int = 1,
    ) -> Floats:
        method, side = request.method, request.side
        kind, values = KINDS[method.kind], np.empty(len(counts[0]))

        def test(part: slice) -> None:
            own, sides = [column[part] for column in counts], []
            lower, upper = [marks[part] for marks in excluded] or (None, None)
            if side != "upper":
                sides.append(TestedSide(own, null, lower))
            if side != "lower" and method.equal_tailed:
                sides.append(TestedSide(kind.design.swap(*own), kind.reflect(null), upper))
            values[part] = np.minimum(len(sides) * np.min(self._tails(request, sides), axis=0), 1.0)

        parts = self._blocks(request, values.size, threads)
        for_each(test, [(part,) for part in parts], threads, quietly)
        return values

    def _tails(self, request: Request, sides: Sequence[TestedSide]) -> list[Floats]:
        """Return the one-sided p-values of each side."""
        assert self._p_value
        return [self._p_value(*counts, null) for counts, null, _ in sides]

    def solve_block(self, request: Request, counts: Columns, out: Limits) -> None:
        method, alpha, side, planned = request
        kind, size, (low, high) = KINDS[method.kind], len(counts[0]), out
        if side != "two-sided" or planned != planned[::-1]:
            low[:], high[:] = solve_each_side(self._limit, request, counts)
            return
        # One call serves both sides, since a call costs more than a few rows do.
        both = zip(counts, kind.design.swap(*counts), strict=True)
        lows = self._limit(*map(np.concatenate, both), alpha, *planned)
        low[:], high[:] = kind.from_lower_limits(lows[:size], lows[size:])

    def procedures(self, request: Request, n_min: int, n_max: int) -> Limits:
        kind, layout = KINDS[request.method.kind], LAYOUTS[request.method.kind]
        if not layout.mirror:
            return super().procedures(request, n_min, n_max)
        low, _ = self.rows(request._replace(side="lower"), kind.outcomes(n_min, n_max))
        return low, kind.reflect(layout.mirrored(low, n_min, n_max))


def solve_each_side(limit: Callable[..., Any], request: Request, counts: Sequence[Any]) -> Limits:
    """Return an interval from the rule for its lower limit, with one call for each wanted side."""
    method, alpha, side, planned = request
    kind = KINDS[method.kind]
    own = swapped = kind.least
    if side != "upper":
        own = limit(*counts, alpha, *planned)
    if side != "lower":
        swapped = limit(*kind.design.swap(*counts), alpha, *planned[::-1])
    return kind.from_lower_limits(own, swapped)
