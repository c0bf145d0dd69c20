"""From the counts that a user gives to results in the same form, for every entry point."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from binomci._arrays._types import Floats
from binomci._counts._checks import read_counts
from binomci._counts._containers import join_beside_expressions
from binomci._counts._polars import expressions, is_expression
from binomci._counts._strata import by_strata
from binomci._kinds._designs import Design
from binomci._methods._record import Method
from binomci._results._interval import Interval


def answer(
    entry_point: Callable[..., Any],
    design: Design,
    method: Method,
    given: Sequence[Any],
    keep_labels: bool,
    many: Callable[..., Sequence[Floats]],
    one: Callable[..., Sequence[Any]] | None = None,
    names: Sequence[str] = ("low", "high"),
) -> Sequence[Any]:
    """A result for each of the names.

    `many` gives them for valid counts as flat arrays, and `one`, if there is a quicker way, for a
    single row as numbers. A polars query calls `entry_point` later, with columns for the counts.
    For a stratified design, `many` gets a row of strata for each result.
    """
    if any(map(is_expression, given)):
        check_not_randomized(method)
        given = join_beside_expressions(design.named(given))
        return expressions(given, partial(entry_point, keep_labels=True), names, design.stratified)
    counts = read_counts(design.named(given), method, keep_labels, design.groups)
    if design.stratified:
        counts = by_strata(counts)
    elif one and counts.shape == () and counts.columns[0].size and not counts.dress:
        return one(*(column.item() for column in counts.columns))
    results = many(*counts.columns)
    return [counts.restore(result, name) for result, name in zip(results, names, strict=True)]


def aggregated(entry_point: Callable[..., Interval], given: Mapping[str, Any]) -> Interval:
    """Return polars expressions for the limits that `entry_point` gives for whole columns.

    `given` has the arguments that hold one value for each row, by name.
    """
    entry_point(**{name: [] for name in given})  # a bad option is refused before the query runs
    solve = partial(_by_names, entry_point, tuple(given))
    return Interval(*expressions(join_beside_expressions(given), solve, aggregates=True))


def _by_names(
    entry_point: Callable[..., Interval], names: Sequence[str], *columns: Any
) -> Interval:
    return entry_point(**dict(zip(names, columns, strict=True)))


def check_not_randomized(method: Method) -> None:
    """Refuse a method that draws at random, since polars may solve one row several times."""
    if method.randomized:
        raise ValueError(
            f"{method.name} is randomized, and a query's batches would repeat its draws; "
            "pass the columns themselves, with keep_labels=True"
        )
