"""Columns of limits at a fixed number of decimals."""

from typing import Any, NamedTuple

import numpy as np

from binomci._methods import find_method, whole_number
from binomci._storage import Floats, Limits
from binomci_generator._generate._writer import array, texts

MAX_DECIMALS = 15


class Rounding(NamedTuple):
    """How many decimals, if not all, and which way: outward, nearest, or None for the method's."""

    decimals: int | None = None
    direction: str | None = None
    percent: bool = False

    @classmethod
    def checked(
        cls, decimals: int | None, direction: str | None, percent: bool = False
    ) -> "Rounding":
        """The rounding that these options ask for."""
        if direction not in (None, "outward", "nearest"):
            raise ValueError(f"rounding={direction!r} must be 'outward' or 'nearest'")
        if decimals is None:
            if direction:
                raise ValueError(f"rounding={direction!r} needs a number of decimals; give one")
            return cls(percent=percent)
        most = MAX_DECIMALS - 2 * percent
        if (decimals := whole_number("decimals", decimals, least=1 - percent)) > most:
            raise ValueError(
                f"decimals={decimals} is above {most}; leave it out to get every digit"
            )
        return cls(decimals, direction, percent)

    def _outward(self, method: str) -> bool:
        return self.direction == "outward" or (not self.direction and find_method(method).strict)

    def _units(self, method: str, low: Floats, high: Floats, scale: int) -> Limits:
        down, up = np.rint(low * scale), np.rint(high * scale)
        if self._outward(method):
            # A quotient is the double that the decimal will be read as.
            down, up = down - (down / scale > low), up + (up / scale < high)
        return down, up

    def numbers(self, method: str, low: Floats, high: Floats) -> Limits:
        """The rounded limits, as percentages if those are asked for."""
        if self.decimals is not None:
            down, up = self._units(method, low, high, 10 ** (self.decimals + 2 * self.percent))
            return down / 10**self.decimals, up / 10**self.decimals
        if self.percent and self._outward(method):
            return np.nextafter(100 * low, 0), np.nextafter(100 * high, 100)
        return (100 * low, 100 * high) if self.percent else (low, high)

    def strings(self, method: str, low: Floats, high: Floats) -> list[Any]:
        """The rounded proportions as Arrow arrays; unrounded ones stay doubles."""
        if self.decimals is None:
            return [array(low), array(high)]
        powers = 10 ** np.arange(self.decimals, -1, -1, dtype=np.int64)
        units = self._units(method, low, high, 10**self.decimals)
        digits = (
            (u.astype(np.int64)[:, None] // powers % 10 + ord("0")).astype(np.uint8) for u in units
        )
        return [texts(np.insert(matrix, 1, ord("."), axis=1)) for matrix in digits]
