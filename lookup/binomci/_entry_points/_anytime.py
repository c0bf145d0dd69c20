"""The entry point for a rate that is looked at again and again."""

from functools import partial
from typing import Any

from binomci._arrays import Integers, Limits, quietly
from binomci._entry_points._driver import answer
from binomci._kinds import ANYTIME
from binomci._live import imported
from binomci._methods import Side, check_side, find_method, resolve_alpha, solver_name, whole_number
from binomci._procedure import Interval

_ROBBINS = find_method("robbins", "anytime")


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
        if (planned := whole_number("planned", planned, least=1)) > _ROBBINS.max_n:
            raise ValueError(f"planned={planned} is above 10^15, the limit; leave it out")
        weight = imported("_scalar._anytime", "prior_weight")(planned, value)

    def one(x: int, n: int) -> tuple[float, float]:
        low, high = imported("_scalar._anytime", "anytime")(float(x), float(n), value, weight)
        return ANYTIME.one_side(side, low, high)

    def many(x: Integers, n: Integers) -> Limits:
        with quietly():
            low, high = imported(*solver_name(_ROBBINS))(x * 1.0, n * 1.0, value, weight)
        ANYTIME.keep_one_side(side, low, high)
        return low, high

    if type(x) is type(n) is int and 0 <= x <= n and 0 < n <= _ROBBINS.max_n:
        return Interval(*one(x, n))
    again = partial(anytime_interval, planned=planned, alpha=value, side=side)
    return Interval(*answer(again, ANYTIME.design, _ROBBINS, (x, n), keep_labels, many, one))
