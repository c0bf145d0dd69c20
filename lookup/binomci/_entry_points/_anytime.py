"""The entry point for a rate that is looked at again and again."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from binomci._arrays import quietly
from binomci._counts import expressions, is_expression, read_counts
from binomci._kinds import Group
from binomci._live import imported
from binomci._methods import (
    Side,
    check_side,
    find_method,
    resolve_alpha,
    whole_number,
)
from binomci._procedure import Interval

# It takes the counts that LCO takes.
_RANGE = replace(find_method("lco"), name="the anytime interval")
_GROUPS = (Group(not_whole="; an anytime interval needs whole counts"),)


def anytime_interval(
    x: Any,
    n: Any,
    *,
    planned: int | None = None,
    confidence_level: float | None = None,
    alpha: float | None = None,
    side: Side = "two-sided",
    keep_labels: bool = False,
) -> Interval:
    """A confidence interval that holds however often it is looked at, and whenever one stops.

    The chance that it ever misses the proportion, over all n at once, is at most alpha. This is
    Robbins' interval. It is about half as wide again as LCO with a good plan, and twice without.

    Parameters
    ----------
    x, n : number or array_like
        Successes and trials so far, up to 10^15, as for `binomci.interval`.
    planned : int, optional
        The number of trials near which it should be shortest. Fix it before the first look; the
        guarantee holds before and after that number too.
    confidence_level, alpha : float, optional
        The level, or one minus it; 95% if neither is given.
    side : {"two-sided", "lower", "upper"}
        One side is that limit of the two-sided interval at the same level. Its tails are unequal,
        so the limit at twice alpha would not keep the level.
    keep_labels : bool, default False
        As for `binomci.interval`.

    Returns
    -------
    Interval

    Examples
    --------
    >>> import binomci
    >>> print(f"{binomci.anytime_interval(12, 50, planned=50):.3f}")
    0.088 to 0.446
    """
    check_side(side)
    value, weight = resolve_alpha(confidence_level, alpha), 0.0
    if planned is not None:
        if (planned := whole_number("planned", planned, least=1)) > _RANGE.max_n:
            raise ValueError(f"planned={planned} is above 10^15, the limit; leave it out")
        weight = imported("_scalar._anytime", "prior_weight")(planned, value)
    if type(x) is type(n) is int and 0 <= x <= n and 0 < n <= _RANGE.max_n:
        low, high = imported("_scalar._anytime", "anytime")(float(x), float(n), value, weight)
        return Interval(0.0 if side == "upper" else low, 1.0 if side == "lower" else high)
    options: dict[str, Any] = {"planned": planned, "alpha": value, "side": side}
    if is_expression(x) or is_expression(n):
        return Interval(
            *expressions((x, n), partial(anytime_interval, keep_labels=True, **options))
        )
    counts = read_counts({"x": x, "n": n}, _RANGE, keep_labels, _GROUPS)
    x, n = counts.columns
    if counts.shape == () and x.size and not counts.dress:
        return anytime_interval(x.item(), n.item(), **options)
    with quietly():
        low, high = imported("_sampling._anytime", "anytime")(x * 1.0, n * 1.0, value, weight)
    low, high = low * (side != "upper"), np.maximum(high, side == "lower")
    return Interval(counts.restore(low, "low"), counts.restore(high, "high"))
