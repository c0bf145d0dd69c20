"""The solvers of the three kinds: from columns of counts to limits and p-values."""

from collections.abc import Callable, Sequence
from math import exp
from typing import Any

import numpy as np

from binomci._arrays._types import Floats, Integers
from binomci._methods._registry import Request
from binomci.solvers._two_groups._exact._box import Table
from binomci.solvers._two_groups._exact._kinds import DIFFERENCE, PAIRED, RATIO, Kind
from binomci.solvers._two_groups._exact._limits import lower_limits
from binomci.solvers._two_groups._exact._p_values import Question, lower_p_values
from binomci.solvers._two_groups._formulas import turned
from binomci.solvers._two_groups._solver import Comparison, TestedSide


class _Exact(Comparison):
    """The solver of `exact` for one kind.

    Parameters
    ----------
    kind : Kind
    tables : callable
        From the columns of counts to the tables that are solved for them.
    finished : callable
        From the value v that a search proved to the limit that is returned.
    """

    def __init__(
        self,
        kind: Kind,
        tables: Callable[..., list[Table]],
        finished: Callable[[float | None], float],
    ) -> None:
        super().__init__(self._lower_limits, distinct_rows=True)
        self._kind, self._tables, self._finished = kind, tables, finished

    def _lower_limits(self, *counts_and_alpha: Any) -> Floats:
        *counts, alpha = counts_and_alpha
        tables = self._tables(*counts)
        limits = lower_limits(self._kind, set(tables), alpha / 2)
        return np.array([self._finished(limits.get(table)) for table in tables])

    def _tails(self, request: Request, sides: Sequence[TestedSide]) -> list[Floats]:
        """Return the one-sided p-values. Both sides are solved together, which saves time."""
        asked = [self._questions(side) for side in sides]
        # A two-sided p-value is 1 unless a side is below 1/2.
        found = lower_p_values(self._kind, set().union(*asked), request.alpha / 2, 1 / len(sides))
        return [np.array([found[question] for question in questions]) for questions in asked]

    def _questions(self, side: TestedSide) -> list[Question]:
        assert side.is_excluded is not None
        verdicts = zip(self._tables(*side.counts), side.is_excluded.tolist(), strict=True)
        return [Question(table, float(side.null), verdict) for table, verdict in verdicts]


def _tables(*columns: Integers) -> list[Table]:
    return list(zip(*(column.tolist() for column in columns), strict=True))


def _tables_in_one_form(x1: Integers, n1: Integers, x2: Integers, n2: Integers) -> list[Table]:
    """Return the tables of a difference, each in one of its two equivalent forms.

    Swapping both the groups and the outcomes keeps a difference. One form serves for both, so that
    they agree to the bit.
    """
    return _tables(*turned((n1 > n2) | ((n1 == n2) & (x1 + x2 > n1)), x1, n1, x2, n2))


def _tables_of_pairs(first_only: Integers, second_only: Integers, n: Integers) -> list[Table]:
    return _tables(first_only, n, second_only, n)


def _difference(value: float | None) -> float:
    return -1.0 if value is None else value


def _ratio(logarithm: float | None) -> float:
    # A few doubles lower, for the rounding of the exponential and of the caller's reciprocal.
    return 0.0 if logarithm is None else exp(logarithm) * (1 - 2**-50)


exact_difference = _Exact(DIFFERENCE, _tables_in_one_form, _difference)
exact_ratio = _Exact(RATIO, _tables, _ratio)
exact_paired_difference = _Exact(PAIRED, _tables_of_pairs, _difference)
