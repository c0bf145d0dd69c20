"""Working through the rows of arrays: a block at a time, or one at a time."""

from collections.abc import Callable
from typing import Any

import numpy as np

from binomci._arrays._types import Floats
from binomci._concurrency._cancelling import stop_if_cancelled

# Arrays of this length stay in the processor's cache from one numpy operation to the next.
BLOCK = 16_384


def blocks(size: int, length: int = BLOCK) -> list[slice]:
    """Consecutive slices that cover ``range(size)``."""
    return [slice(start, start + length) for start in range(0, size, length)]


def row_by_row(function: Callable[..., Any], *columns: Any) -> Floats:
    """A function of floats on broadcast columns, called once for each distinct row."""
    rows = list(zip(*(column.tolist() for column in np.broadcast_arrays(*columns)), strict=True))
    results = {}
    for row in set(rows):
        stop_if_cancelled()
        results[row] = function(*row)
    return np.array([results[row] for row in rows])
