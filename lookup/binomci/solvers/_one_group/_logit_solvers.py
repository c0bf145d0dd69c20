"""Solvers that give lower limits as logits.

Rules for lower limits return logits, so the upper limit 1 - L(n - x) loses no digits. Limits
are moved outward by a few rounding steps: more than the error of a root, so that the coverage
of the returned doubles is never below that of the exact limits, and shared limits overlap.
"""

from abc import abstractmethod
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from binomci._arrays._floating_point import quietly
from binomci._arrays._rows import BLOCK, blocks
from binomci._arrays._types import Floats, Limits
from binomci._concurrency._locks import solved_once
from binomci._kinds._catalogue import LAYOUTS, PROPORTION
from binomci._methods._registry import Request
from binomci.solvers._numerics._logits_arrays import limits_from_logits
from binomci.solvers._one_group._solver import OneProportion

_Rule: TypeAlias = Callable[[Floats, Floats, float], Floats]


class _FromLogits(OneProportion):
    """One logit gives two limits of a table, so it takes half the work."""

    @abstractmethod
    def halves(self, x: Floats, n: Floats, alpha: float) -> Limits:
        """L(x) and U(n - x)."""

    def procedures(self, request: Request, n_min: int, n_max: int) -> Limits:
        x, n = PROPORTION.outcomes(n_min, n_max)
        with quietly():
            low, high = self.halves(x * 1.0, n * 1.0, request.alpha)
        limits = low, LAYOUTS["proportion"].mirrored(high, n_min, n_max)
        self.finish(request, limits, x, n, out=limits)
        return limits


class LimitByLimit(_FromLogits):
    """A solver from ``rule(successes, failures, alpha)``, the lower limit's logit for x > 0.

    A `shortcut` of the same form comes first, and gives NaN for the rows that it leaves. Those
    tend to have few successes or failures and so to repeat, and each is solved once. Whole
    procedures do without one that is not `portable`: the bytes of a table must be reproducible.
    """

    def __init__(self, rule: _Rule, shortcut: _Rule | None = None, portable: bool = True) -> None:
        self.rule, self._shortcut, self._portable = rule, shortcut, portable
        self.__doc__ = rule.__doc__
        # The rows that a shortcut leaves are few, so it takes many to fill a block with them.
        self.rows_at_once = BLOCK * (16 if shortcut else 1)

    def logits(self, x: Floats, y: Floats, alpha: float, any_shortcut: bool = False) -> Floats:
        """The logits of the lower limits for x successes and y failures."""
        t, rows = np.full(x.size, -np.inf), np.flatnonzero(x)
        if self._shortcut is None or not (self._portable or any_shortcut):
            t[rows] = _in_blocks(self.rule, x[rows], y[rows], alpha)
            return t
        t[rows] = _in_blocks(self._shortcut, x[rows], y[rows], alpha)
        rows = np.flatnonzero(np.isnan(t))
        pairs, position = np.unique(x[rows] + 1j * y[rows], return_inverse=True)
        t[rows] = _in_blocks(self.rule, pairs.real.copy(), pairs.imag.copy(), alpha)[position]
        return t

    def procedure_logits(self, n: int, alpha: float) -> Floats:
        """The logits of the lower limits for x = 0..n."""
        x = np.arange(n + 1.0)
        return self.logits(x, n - x, alpha)

    def halves(self, x: Floats, n: Floats, alpha: float) -> Limits:
        return limits_from_logits(self.logits(x, n - x, alpha))

    def limits(self, request: Request, x: Floats, n: Floats, *draws: Any) -> Limits:
        alpha, side = request.alpha, request.side
        if side == "two-sided":
            return self(x, n, alpha)
        x, y = (x, n - x) if side == "lower" else (n - x, x)
        low, high = limits_from_logits(self.logits(x, y, alpha, any_shortcut=True))
        return (low, np.ones(x.size)) if side == "lower" else (np.zeros(x.size), high)

    def __call__(self, x: Floats, n: Floats, alpha: float) -> Limits:
        y = n - x
        t = self.logits(np.concatenate((x, y)), np.concatenate((y, x)), alpha, any_shortcut=True)
        low, high = limits_from_logits(t)
        return low[: x.size], high[x.size :]


def _in_blocks(rule: _Rule, x: Floats, y: Floats, alpha: float) -> Floats:
    t = np.empty_like(x)
    for rows in blocks(x.size):
        t[rows] = rule(x[rows], y[rows], alpha)
    return t


class WholeProcedure(_FromLogits):
    """A solver from ``rule(n, alpha)``, the logits of the lower limits for x = 0..n."""

    whole = True

    def __init__(self, rule: Callable[[int, float], Floats]) -> None:
        self.procedure_logits = solved_once(rule, kept=128)
        self.__doc__ = rule.__doc__

    def _logits(self, x: Floats, n: Floats, alpha: float) -> Floats:
        """The logits of L(x) and of L(n - x), as two rows."""
        both = np.empty((2, x.size))
        order = np.argsort(n)
        sizes, starts = np.unique(n[order], return_index=True)
        for size, rows in zip(sizes, np.split(order, starts[1:]), strict=False):
            t, outcome = self.procedure_logits(int(size), alpha), x[rows].astype(np.intp)
            both[:, rows] = t[outcome], t[::-1][outcome]
        return both

    def halves(self, x: Floats, n: Floats, alpha: float) -> Limits:
        return limits_from_logits(self._logits(x, n, alpha)[0])

    def limits(self, request: Request, x: Floats, n: Floats, *draws: Any) -> Limits:
        low, high = limits_from_logits(self._logits(x, n, request.alpha))
        return low[0], high[1]
