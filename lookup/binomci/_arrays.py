"""The array types that recur, and a few operations that every layer needs."""

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from binomci._cancelling import stop_if_cancelled
from binomci._locks import importing

Floats: TypeAlias = NDArray[np.floating[Any]]
Integers: TypeAlias = NDArray[np.integer[Any]]
Mask: TypeAlias = NDArray[np.bool_]
Limits: TypeAlias = tuple[Floats, Floats]
# Flat arrays of valid counts, in the order of their design.
Columns: TypeAlias = Sequence[Any]

# Arrays of this length stay in the processor's cache from one numpy operation to the next.
BLOCK = 16_384

_SPACING_BELOW_ONE = 2.0**-53


@contextmanager
def quietly() -> Iterator[None]:
    """Let numpy and SciPy underflow and divide by zero, whatever error state the caller has set."""
    special = sys.modules.get("scipy.special")
    with np.errstate(all="ignore"), getattr(special, "errstate", _no_state)(all="ignore"):
        yield


def _no_state(**_: str) -> nullcontext[None]:
    return nullcontext()


def generator(rng: Any) -> Any:
    """A source of random numbers, from a seed or from itself."""
    with importing():  # numpy loads this part on first use
        return np.random.default_rng(rng)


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


def complement_up(p: Floats) -> Floats:
    """The least double that is not below 1 - p."""
    q = 1 - p
    return q + (1 - q > p) * _SPACING_BELOW_ONE


def complement_down(p: Floats) -> Floats:
    """The greatest double that is not above 1 - p."""
    q = 1 - p
    return q - (1 - q < p) * _SPACING_BELOW_ONE
