"""Columns of limits at a fixed number of decimals."""

from typing import Any, NamedTuple

import numpy as np

from binomci._methods import find_method, whole_number
from binomci._storage import Floats, Integers, Limits
from binomci_generator._generate._writer import array, texts

MAX_DECIMALS = 15


class Rounding(NamedTuple):
    """How many decimals, if not all, and which way: outward, nearest, or None for the method's."""

    decimals: int | None = None
    direction: str | None = None

    @classmethod
    def checked(cls, decimals: int | None, direction: str | None) -> "Rounding":
        """The rounding that these options ask for."""
        if direction not in (None, "outward", "nearest"):
            raise ValueError(f"rounding={direction!r} must be 'outward' or 'nearest'")
        if decimals is None:
            if direction:
                raise ValueError(f"rounding={direction!r} needs a number of decimals; give one")
            return cls()
        if (decimals := whole_number("decimals", decimals, least=1)) > MAX_DECIMALS:
            raise ValueError(
                f"decimals={decimals} is above {MAX_DECIMALS}; leave it out to get every digit"
            )
        return cls(decimals, direction)

    def _units(self, method: str, low: Floats, high: Floats, scale: int) -> list[Integers]:
        down, up = np.rint(low * scale), np.rint(high * scale)
        if self.direction == "outward" or (self.direction is None and find_method(method).strict):
            # A quotient is the double that the decimal will be read as.
            down, up = down - (down / scale > low), up + (up / scale < high)
        return [down.astype(np.int64), up.astype(np.int64)]

    def numbers(self, method: str, low: Floats, high: Floats) -> Limits:
        """The rounded limits."""
        if self.decimals is None:
            return low, high
        scale = 10**self.decimals
        down, up = self._units(method, low, high, scale)
        return down / scale, up / scale

    def strings(self, method: str, low: Floats, high: Floats) -> list[Any]:
        """The rounded limits as Arrow arrays; unrounded ones stay doubles."""
        if self.decimals is None:
            return [array(low), array(high)]
        powers = 10 ** np.arange(self.decimals, -1, -1, dtype=np.int64)
        units = self._units(method, low, high, 10**self.decimals)
        digits = ((u[:, None] // powers % 10 + ord("0")).astype(np.uint8) for u in units)
        return [texts(np.insert(matrix, 1, ord("."), axis=1)) for matrix in digits]
