"""The layout of whole procedures as rows, sorted by n and then x, and their mirror symmetry."""

import numpy as np

from binomci._arrays import Floats, Integers

# Arrays of this length stay in the processor's cache from one numpy operation to the next.
BLOCK = 16_384

_SPACING_BELOW_ONE = 2.0**-53


def blocks(size: int, length: int = BLOCK) -> list[slice]:
    """Consecutive slices that cover ``range(size)``."""
    return [slice(start, start + length) for start in range(0, size, length)]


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


def complement_up(p: Floats) -> Floats:
    """The least double that is not below 1 - p."""
    q = 1 - p
    return q + (1 - q > p) * _SPACING_BELOW_ONE


def complement_down(p: Floats) -> Floats:
    """The greatest double that is not above 1 - p."""
    q = 1 - p
    return q - (1 - q < p) * _SPACING_BELOW_ONE
