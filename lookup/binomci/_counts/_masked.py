"""The masked arrays of numpy and of astropy."""

import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray

from binomci._arrays._types import Floats, Mask
from binomci._counts._joined import Joined, is_a

_ASTROPY = "astropy.utils.masked"


def holds(value: object) -> bool:
    """Whether this file knows the value."""
    return is_a(value, "numpy.ma", "MaskedArray") or is_a(value, _ASTROPY, "Masked")


def join(first: Any, second: Any, names: str) -> Joined:
    """By position, with missing results masked."""

    def dress(values: Floats, name: str) -> Any:
        astropy = is_a(first if holds(first) else second, _ASTROPY, "Masked")
        cls = sys.modules[_ASTROPY].Masked if astropy else np.ma.MaskedArray
        return cls(values, mask=np.isnan(values))

    return Joined(first, second, dress)


def split(value: Any) -> tuple[NDArray[Any], Mask]:
    """The data, and which of it is masked."""
    data = np.asarray(value.unmasked if is_a(value, _ASTROPY, "Masked") else value.data)
    return data, np.broadcast_to(np.asarray(value.mask), data.shape)
