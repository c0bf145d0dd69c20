"""Whether printed limits are a method's own, under some way of rounding."""

from collections import Counter

import numpy as np

from binomci import Method
from binomci._arrays._types import Floats, Mask
from binomci._kinds._catalogue import KINDS
from binomci._methods._registry import keeps_level
from binomci._words._phrases import counted
from binomci_generator._columns._rounding import MAX_DECIMALS, Rounding
from binomci_generator._verify._published._store import FiledTable
from binomci_generator._verify._rows import allowance


def possible_roundings(method: Method, table: FiledTable) -> list[Rounding]:
    """Return the ways in which a table with no description may be rounded, the likeliest first.

    The greatest number of decimals that a limit is written with is right if zeros were dropped from
    the ends of numbers. The commonest number is right if a cell is damaged.
    """
    decimals = table.decimals or Counter([table.decimals_of_an_end])
    places = dict.fromkeys([max(decimals), decimals.most_common(1)[0][0]])
    directions = ["outward", "nearest"] if keeps_level(method) else ["nearest", "outward"]
    rounded = [Rounding(d, way) for d in places if 1 <= d <= MAX_DECIMALS for way in directions]
    return [*rounded, Rounding()] if len(decimals) == 1 else [Rounding(), *rounded]


def differing_rows(method: Method, rounding: Rounding, printed: Floats, solved: Floats) -> Mask:
    """Return which (low, high) rows are not the solved ones, rounded in one way.

    Another machine may solve a limit a few last bits away, and so on the other side of a step of
    the rounding. Then both results are accepted.
    """
    kind = KINDS[method.kind]
    # The limits of short-exact are multiples of 0.0005 on every machine.
    leeway = 0 if method.name == "short-exact" else allowance(method, solved)
    least, greatest = (
        np.column_stack(rounding.numbers(method, *limits.clip(kind.least, kind.greatest).T))
        for limits in (solved - leeway, solved + leeway)
    )
    is_outside = (printed < least) | (printed > greatest)
    differs: Mask = is_outside[:, 0] | is_outside[:, 1]
    return differs


def rounding_in_words(rounding: Rounding) -> str:
    """Return a phrase such as "rounded outward to 3 decimals"."""
    if rounding.decimals is None:
        return "with all digits"
    decimals = counted(rounding.decimals, "decimal")
    if rounding.direction == "outward":
        return f"rounded outward to {decimals}"
    return f"rounded to {decimals}, to the nearest"
