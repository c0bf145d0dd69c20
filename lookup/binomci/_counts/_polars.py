"""polars: columns pair by position, and a missing result is null."""

import re
import sys
from collections.abc import Callable
from threading import Lock
from typing import Any

import numpy as np

from binomci._arrays import Floats
from binomci._counts._paired import Paired, is_a


def holds(value: object) -> bool:
    """Whether this file knows the value."""
    return is_a(value, "polars", "Series", "DataFrame")


def pair(first: Any, second: Any, names: str) -> Paired:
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

    return Paired(first, second, dress)


def is_expression(value: object) -> bool:
    """Whether a value stands for a column that is yet to be computed."""
    return is_a(value, "polars", "Expr")


def expressions(x: Any, n: Any, interval: Callable[[Any, Any], Any]) -> tuple[Any, Any]:
    """The expressions low and high, from a function of two Series that gives both."""
    polars = sys.modules["polars"]
    lock, unclaimed = Lock(), list[tuple[Any, Any]]()

    def limits(counts: Any) -> Any:
        # polars runs a Python function once for each expression, so the first keeps its result
        # for the second.
        with lock:
            for place, (earlier, _) in enumerate(unclaimed):
                if earlier.equals(counts):
                    return unclaimed.pop(place)[1]
            try:
                found = interval(*counts.struct.unnest().get_columns())
            except (ValueError, TypeError) as error:
                # A position within a batch would point at the wrong row of the frame.
                raise type(error)(re.sub(r" at position \d+", "", str(error))) from None
            unclaimed[:] = [*unclaimed[-7:], (counts, found)]
            return found

    def column(value: Any) -> Any:
        if is_expression(value):
            return value
        return polars.lit(polars.Series(value) if np.ndim(value) else value)

    def limit(name: str) -> Any:
        both = polars.struct(x=column(x), n=column(n))
        return both.map_batches(
            lambda counts: getattr(limits(counts), name), polars.Float64, is_elementwise=True
        ).alias(name)

    return limit("low"), limit("high")
