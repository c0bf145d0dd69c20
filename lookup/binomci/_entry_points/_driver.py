"""From the counts that a user gives to results in the same form.

An entry point checks its options, and puts them in a `Call`. The driver does the rest. If the
counts are polars expressions, the query solves the same `Call` later, so no option can be lost.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, Generic, TypeVar

import numpy as np

from binomci._arrays._types import Floats
from binomci._counts._checks import read_counts
from binomci._counts._containers import join_beside_expressions
from binomci._counts._incomplete import check_complete
from binomci._counts._polars import expressions, is_expression
from binomci._counts._strata import by_strata
from binomci._kinds._catalogue import KINDS
from binomci._kinds._designs import Design
from binomci._methods._record import Method
from binomci._methods._registry import Request
from binomci._results._interval import Interval
from binomci._routing._live import solve_one, solve_rows

_Result = TypeVar("_Result")


class Call(ABC, Generic[_Result]):
    """The checked options of one call of an entry point, and what they make of valid counts.

    It must be picklable, since a polars expression holds it.
    """

    method: Method
    """The method that decides which counts are valid."""
    names: Sequence[str] = ("low", "high")
    """The names of the results for each row."""

    @property
    def design(self) -> Design:
        """The counts that the entry point takes."""
        return KINDS[self.method.kind].design

    @property
    def function(self) -> str:
        """The name of the entry point, for the error about a count that is missing."""
        return KINDS[self.method.kind].function

    @abstractmethod
    def many(self, *columns: Any) -> Sequence[Floats]:
        """Return an array for each of `names`, from flat arrays of valid counts.

        For a stratified design, each column has a row of strata for each result.
        """

    def one(self, *counts: Any) -> Sequence[Any]:
        """Return a number for each of `names`, from one row of valid counts."""
        return [values.item() for values in self.many(*(np.array([count]) for count in counts))]

    @abstractmethod
    def result(self, *values: Any) -> _Result:
        """Return what the entry point returns, from a value for each of `names`."""


class IntervalCall(Call[Interval]):
    """A call whose result is an interval."""

    def result(self, *values: Any) -> Interval:
        return Interval(*values)


class LiveCall(IntervalCall):
    """A call for an interval of a kind that has no tables."""

    def __init__(self, request: Request) -> None:
        self.method, self._request = request.method, request

    def many(self, *columns: Any) -> Sequence[Floats]:
        return solve_rows(self._request, columns)

    def one(self, *counts: Any) -> Sequence[Any]:
        return solve_one(self._request, *counts)


def answer(call: Call[_Result], *given: Any, keep_labels: bool) -> _Result:
    """Return a result for each row of the counts, in the form in which they were given."""
    design, names = call.design, call.names
    check_complete(design, given, call.function)
    if any(map(is_expression, given)):
        check_not_randomized(call.method)
        inputs = join_beside_expressions(design.named(given))
        later = partial(answer, call, keep_labels=True)
        return call.result(*expressions(inputs, later, names, design.stratified))
    counts = read_counts(design.named(given), call.method, keep_labels, design.groups)
    if design.stratified:
        counts = by_strata(counts)
    elif counts.is_one_plain_row:
        return call.result(*call.one(*(column.item() for column in counts.columns)))
    return call.result(*map(counts.restore, call.many(*counts.columns), names))


def aggregate(solve: Callable[..., Interval], **given: Any) -> Interval:
    """Return the one interval that `solve` makes of whole columns, which it takes by name.

    If a column is a polars expression, return expressions that aggregate its rows.
    """
    if not any(map(is_expression, given.values())):
        return solve(**given)
    columns = {name: column for name, column in given.items() if column is not None}
    solve(**{name: [] for name in columns})  # a bad option is refused before the query runs
    later = partial(_by_names, solve, tuple(columns))
    return Interval(*expressions(join_beside_expressions(columns), later, aggregates=True))


def _by_names(solve: Callable[..., Interval], names: Sequence[str], *columns: Any) -> Interval:
    return solve(**dict(zip(names, columns, strict=True)))


def check_not_randomized(method: Method) -> None:
    """Refuse a method that draws at random, since polars may solve one row several times."""
    if method.randomized:
        raise ValueError(
            f"{method.name} is randomized, and a query's batches would repeat its draws; "
            "pass the columns themselves, with keep_labels=True"
        )
