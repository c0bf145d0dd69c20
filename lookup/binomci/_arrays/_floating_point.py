"""Floating-point arithmetic: silencing its warnings, and rounding 1 - p in a chosen direction."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext

import numpy as np

from binomci._arrays._types import Floats

_SPACING_BELOW_ONE = 2.0**-53


@contextmanager
def quietly() -> Iterator[None]:
    """Let numpy and SciPy underflow and divide by zero, whatever error state the caller has set."""
    special = sys.modules.get("scipy.special")
    with np.errstate(all="ignore"), getattr(special, "errstate", _no_state)(all="ignore"):
        yield


def _no_state(**_: str) -> nullcontext[None]:
    return nullcontext()


def complement_up(p: Floats) -> Floats:
    """The least double that is not below 1 - p."""
    q = 1 - p
    return q + (1 - q > p) * _SPACING_BELOW_ONE


def complement_down(p: Floats) -> Floats:
    """The greatest double that is not above 1 - p."""
    q = 1 - p
    return q - (1 - q < p) * _SPACING_BELOW_ONE
