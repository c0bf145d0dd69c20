"""The layout of whole procedures as rows, sorted by n and then x, and their mirror symmetry."""

import numpy as np

from binomci._arrays import Floats, Integers, complement_up

# The columns of a table file, with their Arrow types.
COLUMNS = {
    "method": "string",
    "alpha": "double",
    "n": "int64",
    "x": "int64",
    "low": "double",
    "high": "double",
}


def row_count(n_min: int, n_max: int) -> int:
    """The number of outcomes of all sample sizes from `n_min` to `n_max`."""
    return (n_max - n_min + 1) * (n_min + n_max + 2) // 2


def outcomes(n_min: int, n_max: int) -> tuple[Integers, Integers]:
    """Columns x and n for all sample sizes from `n_min` to `n_max`."""
    sizes = np.arange(n_min, n_max + 1, dtype=np.int64)
    x = np.concatenate([np.arange(n + 1, dtype=np.int64) for n in range(n_min, n_max + 1)])
    return x, np.repeat(sizes, sizes + 1)


def by_sample_size(column: Floats, n_min: int, n_max: int) -> list[Floats]:
    """Views of a column, one for each sample size."""
    return np.split(column, np.cumsum(np.arange(n_min + 1, n_max + 1)))


def mirrored(column: Floats, n_min: int, n_max: int) -> Floats:
    """A column with the values of x and n - x exchanged."""
    return np.concatenate([part[::-1] for part in by_sample_size(column, n_min, n_max)])


def implied_high(low: Floats, n_min: int, n_max: int) -> Floats:
    """The upper limits that a compact file leaves out: 1 - low(n - x), rounded up."""
    return complement_up(mirrored(low, n_min, n_max))
