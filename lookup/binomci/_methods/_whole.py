"""Whole numbers, and the rounding noise that does not keep a number from being one."""

from numbers import Integral, Real
from typing import Any

import numpy as np

from binomci._words._messages import Message, Parameter

# However large the count, a quarter or a half is meant.
MAX_NOISE = 0.2


def rounding_noise(cls: type) -> float:
    """The relative error that a product or a sum may leave in a number of this type."""
    return 4 * 2.0**-23 if cls is np.float32 else 1e-12


def whole_number(name: str, value: Any, least: int) -> int:
    """A single whole number, such as 20, 20.0 or 0.57 * 100."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()]
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(f"{name} must be one whole number; got {value!r}")
    if isinstance(value, Integral):
        nearest, whole = int(value), True
    else:
        nearest = round(float(value)) if np.isfinite(float(value)) else 0
        noise = rounding_noise(type(value)) * max(abs(nearest), 1)
        whole = abs(float(value) - nearest) <= min(noise, MAX_NOISE)
    if not whole or nearest < least:
        raise ValueError(
            Message(Parameter(name), f" must be a whole number of at least {least}; got {value}")
        )
    return nearest
