"""Limits as decimals. Rounding a strict interval inward would break its guarantee.

A limit stands for the shortest decimal that reads back to it, so 0.1235 is not 0.12349999.
"""

import math
import re
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal
from typing import Any

import numpy as np

_PRECISION = re.compile(r"(?:\.(\d+)[,_]?)?([eEfFgGn%]?)$")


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
    match: Any = _PRECISION.search(spec)
    given, kind = match.groups()
    digits = 6 if given is None else int(given)

    def rounded(limit: Any, rounding: str) -> Any:
        if not math.isfinite(limit) or not (given or kind) or spec.endswith("d"):
            return limit
        exact = Decimal(repr(float(limit)))
        if kind in ("f", "F", "%"):
            step = Decimal(1).scaleb(-digits - 2 * (kind == "%"))
            return float(exact.quantize(step, rounding, Context(400 + digits))) + 0.0
        return float(Context(max(digits + (kind in ("e", "E")), 1), rounding).plus(exact))

    return format(rounded(low, ROUND_FLOOR), spec), format(rounded(high, ROUND_CEILING), spec)


def outward_units(low: Any, high: Any, scale: int) -> tuple[Any, Any]:
    """Arrays of limits in whole units of 1 / scale, rounded away from each other."""
    down, up = np.rint(low * scale), np.rint(high * scale)
    # A quotient is the double that the decimal will be read as. Adding 0 turns -0 into 0.
    return down - (down / scale > low) + 0.0, up + (up / scale < high) + 0.0
