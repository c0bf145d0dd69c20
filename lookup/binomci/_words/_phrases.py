"""Numbers, levels and lists as parts of a sentence."""

from collections.abc import Iterable
from typing import Any

import numpy as np


def shown(value: Any) -> str:
    """A number with all the digits that tell it from its neighbours."""
    return repr(value.item() if isinstance(value, np.generic) else value).removesuffix(".0")


def listed(names: Iterable[str]) -> str:
    """As in "a, b and c"."""
    *most, last = names
    return f"{', '.join(most)} and {last}" if most else last


def counted(count: int, noun: str) -> str:
    """Return a number with its noun, as in "1 row" and "2,000 rows"."""
    return f"{count:,} {noun}{'s' * (count != 1)}"


def percent(alpha: float) -> str:
    """The confidence level as text, such as ``95%``."""
    return f"{100 * (1 - alpha):.13g}%"


def percent_of_level(confidence_level: float) -> str:
    """Return a result's confidence level as text, such as ``95%``."""
    # A level next to 1 holds alpha to about 1e-16, which must not show as digits.
    return percent(round(1 - confidence_level, 15))


def claim(alpha: float, side: str, limits: tuple[str, str], parameter: str = "") -> str:
    """An interval or a bound as part of a sentence. A bound has all of alpha in its tail."""
    level, of = percent(alpha), parameter and f" for the {parameter}"
    if side == "two-sided":
        return f"the {level} confidence interval{of} is {limits[0]} to {limits[1]}"
    return f"the one-sided {level} {side} confidence bound{of} is {limits[side == 'upper']}"


def in_time_units(seconds: float) -> str:
    """A duration, such as 3.5 hours."""
    units = ((86_400, "day"), (3600, "hour"), (60, "minute"))
    scale, unit = next((pair for pair in units if seconds >= 2 * pair[0]), (1, "second"))
    count = float(f"{max(seconds / scale, 1):.2g}")
    return f"{count:,g} {unit}{'s' * (count != 1)}"


def as_name(text: str) -> str:
    """A name in any letter case and with any word separator, as the catalogues spell it."""
    return "-".join(text.lower().replace("_", " ").split())
