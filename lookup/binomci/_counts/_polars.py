"""polars: columns pair by position, and a missing result is null."""

import sys
from collections.abc import Callable, Sequence
from functools import partial
from threading import Lock
from typing import Any

import numpy as np

from binomci._arrays._types import Floats
from binomci._counts._joined import Joined, is_a
from binomci._words._messages import Message, message_of, without_positions

_EARLIER_FILTER = (
    ". If a filter removes that row, polars has merged it with a later one: blank such rows "
    "instead, by giving pl.when(valid).then(count)"
)


def holds(value: object) -> bool:
    """Whether this file knows the value."""
    return is_a(value, "polars", "Series", "DataFrame")


def join(first: Any, second: Any, names: str) -> Joined:
    """A Series beside a DataFrame has a value for each row, not for each column."""
    polars = sys.modules["polars"]
    frames = [value for value in (first, second) if isinstance(value, polars.DataFrame)]
    if frames:
        first, second = (
            v.to_frame() if isinstance(v, polars.Series) else v for v in (first, second)
        )

    def dress(values: Floats, name: str) -> Any:
        if frames:
            return polars.DataFrame(values, frames[0].columns, orient="row").fill_nan(None)
        return polars.Series(name, values, nan_to_null=True)

    return Joined(first, second, dress)


def without_last_axis(table: Any, name: str) -> Any:
    """The first column of a DataFrame, or of a Series of arrays."""
    first = table.to_series() if is_a(table, "polars", "DataFrame") else table.arr.first()
    return first.fill_nan(None).alias(name)


def is_expression(value: object) -> bool:
    """Whether a value stands for a column that is yet to be computed."""
    return is_a(value, "polars", "Expr")


class _Results:
    """polars runs a Python function once for each expression, so one keeps its result for the rest.

    It is no closure, so that the expressions can be pickled.
    """

    # The pickles of version 0.2 do not give the number of parts.
    def __init__(self, solve: Callable[..., Any], parts: int = 2) -> None:
        self._solve, self._parts, self._lock = solve, parts, Lock()
        # Counts, their result, and the number of its parts that have been asked for.
        self._unclaimed: list[tuple[Any, Any, int]] = []

    def __reduce__(self) -> tuple[Any, ...]:
        return _Results, (self._solve, self._parts)

    def part(self, name: str, counts: Any) -> Any:
        with self._lock:
            for place, (earlier, found, claimed) in enumerate(self._unclaimed):
                if earlier.equals(counts):
                    del self._unclaimed[place]
                    if claimed + 1 < self._parts:
                        self._unclaimed.append((earlier, found, claimed + 1))
                    return getattr(found, name, found)
            try:
                found = self._solve(*counts.struct.unnest().get_columns())
            except (ValueError, TypeError) as error:
                message = message_of(error)
                if (of_a_row := without_positions(message)) != message:
                    message = Message(of_a_row, _EARLIER_FILTER)
                raise type(error)(message) from None
            self._unclaimed[:] = [*self._unclaimed[-7:], (counts, found, 1)]
            return getattr(found, name, found)


def expressions(
    inputs: Sequence[Any],
    solve: Callable[..., Any],
    names: Sequence[str] = ("low", "high"),
    aggregates: bool = False,
) -> list[Any]:
    """An expression for each result of a function of Series: its attributes, or the only one.

    One that `aggregates` gives a float for all rows, or for all those of a group.
    """
    polars, results = sys.modules["polars"], _Results(solve, len(names))

    def column(value: Any) -> Any:
        if is_expression(value):
            return value
        return polars.lit(polars.Series(value) if np.ndim(value) else value)

    counts = polars.struct(**{f"input_{i}": column(value) for i, value in enumerate(inputs)})

    def result(name: str) -> Any:
        part = partial(results.part, name)
        if aggregates:
            return counts.map_batches(part, polars.Float64, returns_scalar=True).fill_nan(None)
        return counts.map_batches(part, polars.Float64, is_elementwise=True)

    return [result(name).alias(name) for name in names]
