"""The probability that the interval lies wholly on one side of p, for any limits.

Summing by parts, P(L(X) > p) is the sum over x of (W(x) - W(x - 1)) P(X >= x), where W(x) is
the chance that the interval for x starts above p. Term x is zero unless p lies between L(x - 1)
and L(x). So monotone limits need one tail probability for each p, others a few, and a
randomized procedure is no special case.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from binomci._arrays._types import Floats, Integers
from binomci._results._procedure import Procedure
from binomci.evaluation._measures._outcomes import Binomial, Outcomes

_TERMS_AT_ONCE = 8192


class Intervals(NamedTuple):
    """Limits for x = 0, 1, ..., with a row and a weight for each random draw."""

    low: Floats
    high: Floats
    weights: Floats
    outcomes: Outcomes

    @classmethod
    def of(cls, procedure: Procedure) -> "Intervals":
        """The intervals of a procedure."""
        return cls(procedure._lows, procedure._highs, procedure._weights, Binomial(procedure.n))

    def left_error(self, starts: Floats, p: Floats) -> Floats:
        """For each rising start, the probability at a row of p that L(X) exceeds the start."""
        return _sum_by_parts(self.low, self.weights, starts, p, self.outcomes.at_least)

    def right_error(self, stops: Floats, p: Floats) -> Floats:
        """For each rising stop, the probability at a row of p that U(X) is below the stop."""
        last = self.high.shape[1] - 1

        def tail(k: Integers, p: Floats) -> Floats:
            return self.outcomes.at_most(last - k, p)

        return _sum_by_parts(-self.high[:, ::-1], self.weights, -stops[::-1], p[::-1], tail)[::-1]

    def errors(self, p: Floats) -> Floats:
        """The left and the right error at each p, in any order."""
        order = np.argsort(p)
        rising, errors = p[order], np.empty((2, p.size))
        errors[0, order] = self.left_error(rising, rising[:, None])[:, 0]
        errors[1, order] = self.right_error(rising, rising[:, None])[:, 0]
        return errors


def _sum_by_parts(
    low: Floats, weights: Floats, keys: Floats, p: Floats, tail: Callable[..., Floats]
) -> Floats:
    before = np.insert(low[:, :-1], 0, -np.inf, axis=1)
    events = np.concatenate((before, low)).T
    order = np.argsort(events, axis=1, kind="stable")
    factors = np.concatenate((weights, -weights))[order].cumsum(axis=1)[:, :-1]
    positions = np.searchsorted(keys, np.take_along_axis(events, order, axis=1))
    x, segment = np.nonzero((np.diff(positions) > 0) & (np.abs(factors) > 1e-14))
    factors, first = factors[x, segment], positions[x, segment]
    lengths = positions[x, segment + 1] - first
    ends = lengths.cumsum()

    total = np.zeros(p.shape)
    for start in range(0, int(lengths.sum()), _TERMS_AT_ONCE):
        terms = np.arange(start, min(start + _TERMS_AT_ONCE, ends[-1]))
        owner = np.searchsorted(ends, terms, side="right")
        rows = first[owner] + terms - (ends - lengths)[owner]
        np.add.at(total, rows, factors[owner, None] * tail(x[owner, None], p[rows]))
    return total.clip(0, 1)
