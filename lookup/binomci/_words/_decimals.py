"""Limits as decimals. Rounding a strict interval inward would break its guarantee.

A limit stands for the shortest decimal that reads back to it, so 0.1235 is not 0.12349999.
"""

import math
import re
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal
from typing import Any

import numpy as np

from binomci._words._messages import Given, Message

# The end of a format, after its fill, its alignment and its sign.
_FORMAT = re.compile(
    r"#?(?P<width>\d*)(?P<thousands>[,_]?)(?P<rest>(?:\.(?P<digits>\d+)[,_]?)?(?P<style>[eEfFgGn%]?))$"
)
# A double holds this many digits, even after it is multiplied by 100.
_SAFE_DIGITS = 15


def format_interval(low: float, high: float, *, outward: bool, digits: int) -> tuple[str, str]:
    """Both limits to `digits` significant digits, or more if they lie near 1 or together."""

    def text(limit: float, rounding: str) -> str:
        if isinstance(limit, int):
            return str(limit)
        if not math.isfinite(limit) or (size := abs(limit)) in (0, 1):
            return f"{limit:g}"
        exact = Decimal(repr(float(limit)))
        scale = min(size, 10 * abs(1 - size), 100 * (high - low) or size)
        precision = min(digits + exact.adjusted() - Decimal(scale).adjusted(), 17)
        rounded = Context(precision, rounding if outward else ROUND_HALF_EVEN).plus(exact)
        return f"{rounded:f}" if 1e-6 <= size < 1e16 else f"{rounded:e}"

    return text(low, ROUND_FLOOR), text(high, ROUND_CEILING)


def format_outward(low: Any, high: Any, spec: str) -> tuple[str, str]:
    """Both limits as `format` gives them, but rounded away from each other."""
    parts: Any = _FORMAT.search(spec)
    given, style = parts["digits"], parts["style"]
    digits = 6 if given is None else int(given)

    def text(limit: Any, rounding: str) -> str:
        if not math.isfinite(limit) or not (given or style) or spec.endswith("d"):
            return format(limit, spec)
        exact = Decimal(repr(float(limit)))
        if style not in ("f", "F", "%"):
            significant = max(digits + (style in ("e", "E")), 1)
            return format(float(Context(significant, rounding).plus(exact)), spec)
        step = Decimal(1).scaleb(-digits - 2 * (style == "%"))
        rounded = exact.quantize(step, rounding, Context(400 + digits))
        if len(rounded.as_tuple().digits) <= _SAFE_DIGITS:
            return format(float(rounded) + 0.0, spec)
        # A Decimal takes no #, and no _ between its thousands.
        comma = "," if parts["thousands"] else ""
        own = spec[: parts.start()] + parts["width"] + comma + parts["rest"]
        return format(rounded, own).replace(comma, parts["thousands"])

    return text(low, ROUND_FLOOR), text(high, ROUND_CEILING)


def rounded_up(p_value: float, digits: int) -> float:
    """Return a p-value rounded up to some significant digits.

    Fixed decimals would make a small p-value 0, and rounding down could take one across alpha.
    """
    return float(Context(digits, ROUND_CEILING).create_decimal(repr(p_value)))


def decimals_for_reading(estimates: Any, low: Any, high: Any, side: str, is_ratio: bool) -> int:
    """Return the decimals for a column of intervals in a table that people will read.

    These are 3, or 2 for a ratio. There are more if the length of an interval would otherwise show
    fewer than two digits, as it does for rare events. The length of a one-sided bound is taken to
    be its distance from the estimate.
    """
    with np.errstate(invalid="ignore"):
        lengths = (estimates if side == "lower" else high) - (estimates if side == "upper" else low)
    shortest = np.min(lengths, initial=1.0, where=lengths > 0)
    return min(max(2 if is_ratio else 3, 1 - math.floor(math.log10(shortest))), _SAFE_DIGITS)


def is_past_rounding(limits: Any, scale: int) -> Any:
    """Which limits have over 2^53 units of 1 / scale, as infinity has, and no digit to lose."""
    return np.abs(limits) * scale > 2.0**53


def outward_units(low: Any, high: Any, scale: int) -> tuple[Any, Any]:
    """Arrays of limits in whole units of 1 / scale, rounded away from each other."""
    down, up = np.rint(low * scale), np.rint(high * scale)
    # A quotient is the double that the decimal will be read as. Adding 0 turns -0 into 0.
    return down - (down / scale > low) + 0.0, up + (up / scale < high) + 0.0


def nearest_units(low: Any, high: Any, scale: int) -> tuple[Any, Any]:
    """The same, each rounded to the nearest, as `numpy.round` does."""
    return np.rint(low * scale) + 0.0, np.rint(high * scale) + 0.0


def check_rounding(rounding: object) -> None:
    """Refuse any word but the two. None asks for the default."""
    if not (rounding is None or (isinstance(rounding, str) and rounding in ("outward", "nearest"))):
        raise ValueError(
            Message(Given("rounding", repr(rounding)), " must be 'outward' or 'nearest'")
        )


def is_outward(rounding: object, by_default: bool) -> bool:
    """Whether an option asks for limits that are rounded outward."""
    check_rounding(rounding)
    return by_default if rounding is None else rounding == "outward"
