"""Columns of limits at a fixed number of decimals."""

from typing import Any, NamedTuple

import numpy as np
import pyarrow.compute as pc

from binomci._methods import Method, keeps_level, whole_number
from binomci._storage import Floats, Limits
from binomci._words import outward_units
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

    def _outward(self, method: Method) -> bool:
        return self.direction == "outward" or (not self.direction and keeps_level(method))

    def _units(self, method: Method, low: Floats, high: Floats, scale: int) -> Limits:
        if self._outward(method):
            return outward_units(low, high, scale)
        return np.rint(low * scale) + 0.0, np.rint(high * scale) + 0.0  # -0 becomes 0

    def numbers(self, method: Method, low: Floats, high: Floats) -> Limits:
        """The rounded limits, as percentages if those are asked for."""
        if self.decimals is not None:
            down, up = self._units(method, low, high, 10 ** (self.decimals + 2 * self.percent))
            return down / 10**self.decimals, up / 10**self.decimals
        if self.percent and self._outward(method):
            down, up = np.nextafter(100 * low, -100), np.nextafter(100 * high, 100)
            return np.where(low == 0, 0.0, down), np.where(high == 0, 0.0, up)
        return (100 * low, 100 * high) if self.percent else (low, high)

    def estimates(self, method: Method, values: Floats) -> Floats:
        """Numbers that are no limits, on the same scale and rounded to nearest."""
        return self._replace(direction="nearest").numbers(method, values, values)[0]

    def strings(self, method: Method, low: Floats, high: Floats) -> list[Any]:
        """The rounded limits as Arrow arrays; unrounded ones stay doubles."""
        if self.decimals is None:
            return [array(low), array(high)]
        return [
            _decimal_texts(u, self.decimals)
            for u in self._units(method, low, high, 10**self.decimals)
        ]


def _decimal_texts(units: Floats, decimals: int) -> Any:
    powers = 10 ** np.arange(decimals, -1, -1, dtype=np.int64)
    digits = (np.abs(units).astype(np.int64)[:, None] // powers % 10 + ord("0")).astype(np.uint8)
    characters = np.insert(digits, 1, ord("."), axis=1)
    if not (negative := units < 0).any():
        return texts(characters)
    signs = np.where(negative, ord("-"), ord(" "))
    return pc.ascii_ltrim_whitespace(texts(np.insert(characters, 0, signs, axis=1)))
