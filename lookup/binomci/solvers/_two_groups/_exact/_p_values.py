"""The p-value of `exact` for the lower side, which agrees with the limit at one stated tail.

Any fixed order of the tables gives a p-value: the least t at which P(S) <= 0.995 t wherever the box
of t meets the null hypothesis. Two orders are used.

- If the limit does not exclude the null value, the order is the limit's own. The p-value is then
  raised to just above the stated tail, if it is not above it already.
- If the limit excludes the null value, the tables are ordered by their statistic Z, which gives far
  smaller p-values for strong effects. The p-value is then at most the stated tail.

docs/algorithms.md proves that the result is valid at every threshold.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from binomci._methods._levels import LEAST_EXACT_P_VALUE
from binomci.solvers._numerics._normal import normal_tail
from binomci.solvers._two_groups._exact import _engine, _order
from binomci.solvers._two_groups._exact._box import Table
from binomci.solvers._two_groups._exact._kinds import Kind
from binomci.solvers._two_groups._exact._p_value_search import PValueSearch, rounded_up

# The first t to try is this share of the normal approximation's p-value. Its windows serve for
# every larger t, and a smaller one needs new windows.
_FIRST_SHARE = 0.85
# A block of k standard deviations raises a p-value by about 0.7 k z of itself. This is k z.
_BLOCK_TIMES_Z = 0.02


class Question(NamedTuple):
    """A table, and the null value that its difference or ratio is to exceed."""

    table: Table
    null: float
    is_excluded: bool
    """Whether the lower limit that binomci returns is above the null value."""


class _Work(NamedTuple):
    question: Question
    threshold: _order.Threshold
    search: PValueSearch


def lower_p_values(
    kind: Kind, questions: Iterable[Question], tail: float, greatest_of_use: float
) -> dict[Question, float]:
    """Return the one-sided p-values that go with the lower limits at this tail.

    A p-value of `greatest_of_use` or more may be returned as any larger number up to 1.
    """
    p_values, started = dict[Question, float](), list[_Work]()
    for question in questions:
        if work := _start(kind, question, tail, greatest_of_use):
            started.append(work)
        else:
            p_values[question] = tail if question.is_excluded else 1.0
    while pending := [work for work in started if not work.search.is_over]:
        problems = [_problem(kind, work) for work in pending]
        for places in _engine.batches(problems):
            _advance(kind, [problems[k] for k in places], [pending[k].search for k in places])
    return p_values | {work.question: work.search.proved for work in started}


def _start(kind: Kind, question: Question, tail: float, greatest_of_use: float) -> _Work | None:
    """Choose the order and begin the search. Return None if that order's p-value is 1."""
    table, null, order = question.table, kind.null(question.null), kind.order
    if kind.ranks_lowest(table):
        return None
    statistic = order.statistic(table, null.r, null.d)
    if question.is_excluded:
        if statistic < _order.LEAST_Z:
            return None
        threshold = order.threshold_by_statistic(table, statistic, null.r, null.d)
        least, proved = LEAST_EXACT_P_VALUE, tail
    else:
        threshold = order.threshold(table, _order.order_z(tail))
        least, proved = rounded_up(tail * (1 + 1e-6)), 1.0
    guess = _FIRST_SHARE * normal_tail(statistic) if statistic else 0.5
    search = PValueSearch(table, null, least, proved, guess, greatest_of_use)
    return _Work(question, threshold, search)


def _problem(kind: Kind, work: _Work) -> _engine.Problem:
    t = work.search.t
    longest_block = _BLOCK_TIMES_Z / _order.order_z(t)
    return _engine.problem(kind, work.question.table, work.threshold, t, longest_block)


def _advance(
    kind: Kind, problems: Sequence[_engine.Problem], searches: Sequence[PValueSearch]
) -> None:
    """Take steps until each search is over, or wants a box that is too large for its windows."""
    engine = _engine.Engine(kind, problems)
    while wanted := {
        row: [_engine.Segment(row, value, search.box, steps) for value, steps in search.lines(own)]
        for row, (own, search) in enumerate(zip(problems, searches, strict=True))
        if not search.is_over and search.t >= own.t
    }:
        bounds = engine.bounds([segment for own in wanted.values() for segment in own])
        for row, segments in wanted.items():
            searches[row].learn([next(bounds) for _ in segments])
