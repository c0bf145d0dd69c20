"""Columns of limits at a fixed number of decimals."""

from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from binomci._arrays._types import Floats, Limits
from binomci._methods._record import Method
from binomci._methods._registry import keeps_level
from binomci._methods._whole import whole_number
from binomci._words._decimals import (
    check_rounding,
    is_outward,
    is_past_rounding,
    nearest_units,
    outward_units,
)
from binomci._words._messages import Given, Message
from binomci_generator._files._arrow import array, texts

MAX_DECIMALS = 15


class Rounding(NamedTuple):
    """How many decimals, if not all, and which way: outward, nearest, or None for the method's."""

    decimals: int | None = None
    direction: str | None = None
    percent: bool = False
    for_reading: bool = False
    """Whether the decimals are chosen from the results, as a report's are by default."""

    @classmethod
    def checked(
        cls,
        decimals: int | None,
        direction: str | None,
        percent: bool = False,
        is_report: bool = False,
    ) -> "Rounding":
        """The rounding that these options ask for."""
        check_rounding(direction)
        if decimals is None and is_report:
            return cls(None, direction, percent, for_reading=True)
        if decimals is None:
            if direction:
                raise ValueError(
                    Message(
                        Given("rounding", repr(direction)), " needs a number of decimals; give one"
                    )
                )
            return cls(percent=percent)
        most = MAX_DECIMALS - 2 * percent
        if (decimals := whole_number("decimals", decimals, least=1 - percent)) > most:
            raise ValueError(
                Message(
                    Given("decimals", str(decimals)),
                    f" is above {most}; leave it out to get every digit",
                )
            )
        return cls(decimals, direction, percent)

    @property
    def digits_of_p_values(self) -> int | None:
        """The significant digits to which p-values are rounded up, if they are rounded."""
        return 3 if self.for_reading else None if self.decimals is None else self.decimals + 2

    def is_outward(self, method: Method) -> bool:
        """Return whether a method's limits are rounded away from each other."""
        return is_outward(self.direction, keeps_level(method))

    def numbers(self, method: Method, low: Floats, high: Floats) -> Limits:
        """The rounded limits, as percentages if those are asked for."""
        return self._rounded(low, high, self.is_outward(method))

    def estimates(self, values: Floats) -> Floats:
        """Numbers that are no limits, on the same scale and rounded to nearest."""
        return self._rounded(values, values, outward=False)[0]

    def _rounded(self, low: Floats, high: Floats, outward: bool) -> Limits:
        if self.decimals is not None:
            scale = 10 ** (self.decimals + 2 * self.percent)
            down, up = (outward_units if outward else nearest_units)(low, high, scale)
            # Only a ratio gets past rounding, and that is never a percentage.
            return (
                np.where(is_past_rounding(low, scale), low, down / 10**self.decimals),
                np.where(is_past_rounding(high, scale), high, up / 10**self.decimals),
            )
        if self.percent and outward:
            down, up = np.nextafter(100 * low, -100), np.nextafter(100 * high, 100)
            return np.where(low == 0, 0.0, down), np.where(high == 0, 0.0, up)
        return (100 * low, 100 * high) if self.percent else (low, high)

    def strings(self, method: Method, low: Floats, high: Floats) -> list[Any]:
        """The rounded limits as Arrow arrays; unrounded ones stay doubles."""
        if self.decimals is None:
            return [array(low), array(high)]
        units = outward_units if self.is_outward(method) else nearest_units
        down, up = units(low, high, 10**self.decimals)
        return [_decimal_texts(low, down, self.decimals), _decimal_texts(high, up, self.decimals)]


def _decimal_texts(limits: Floats, units: Floats, decimals: int) -> Any:
    huge = is_past_rounding(limits, 10**decimals)
    sizes = np.where(huge, 0, np.abs(units)).astype(np.int64)[:, None]
    whole = max(len(str(sizes.max())) - decimals, 1)
    powers = 10 ** np.arange(whole + decimals - 1, -1, -1, dtype=np.int64)
    digits = (sizes // powers % 10 + ord("0")).astype(np.uint8)
    digits[:, : whole - 1][sizes < powers[: whole - 1]] = ord(" ")
    characters = np.insert(digits, whole, ord("."), axis=1)
    if (negative := units < 0).any():  # and then no limit has a second digit before its point
        characters = np.insert(characters, 0, np.where(negative, ord("-"), ord(" ")), axis=1)
    printed = texts(characters)
    if whole > 1 or negative.any():
        printed = pc.ascii_ltrim_whitespace(printed)
    if huge.any():
        others = [f"{limit:.{decimals}f}" for limit in limits[huge].tolist()]
        printed = pc.replace_with_mask(printed, pa.array(huge), pa.array(others))
    return printed
