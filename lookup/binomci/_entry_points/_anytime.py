"""The entry points for rates that are looked at again and again."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from binomci._arrays._floating_point import quietly
from binomci._arrays._types import Integers, Limits
from binomci._counts._incomplete import REQUIRED, check_complete
from binomci._entry_points._driver import answer
from binomci._kinds._catalogue import ANYTIME, ANYTIME_DIFFERENCE, ANYTIME_RATIO
from binomci._kinds._record import Kind
from binomci._methods._levels import resolve_alpha
from binomci._methods._registry import Side, check_side, find_method, solver_name
from binomci._methods._whole import whole_number
from binomci._results._interval import Interval
from binomci._routing._live import imported
from binomci._words._messages import Given, Message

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

    References
    ----------
    .. [1] Robbins (1970), "Statistical methods related to the law of the iterated logarithm".
    .. [2] Ville (1939), "Étude critique de la notion de collectif".

    Examples
    --------
    >>> import binomci
    >>> print(f"{binomci.anytime_interval(12, 50, planned=50):.3f}")
    0.088 to 0.446
    """
    check_side(side)
    value = resolve_alpha(confidence_level, alpha)
    weight = 0.0 if planned is None else _weight(planned, value, groups=1)

    def one(x: int, n: int) -> tuple[float, float]:
        low, high = imported("_repeated_looks._one_group_floats", "anytime")(
            float(x), float(n), value, weight
        )
        return ANYTIME.one_side(side, low, high)

    def many(x: Integers, n: Integers) -> Limits:
        with quietly():
            low, high = imported(*solver_name(_ROBBINS))(x * 1.0, n * 1.0, value, weight)
        ANYTIME.keep_one_side(side, low, high)
        return low, high

    if _is_plain(x, n):
        return Interval(*one(x, n))
    again = partial(anytime_interval, planned=planned, alpha=value, side=side)
    return Interval(*answer(again, ANYTIME.design, _ROBBINS, (x, n), keep_labels, many, one))


def anytime_difference(
    x1: Any,
    n1: Any = REQUIRED,
    x2: Any = REQUIRED,
    n2: Any = REQUIRED,
    *,
    planned: int | Sequence[int] | None = None,
    confidence_level: float | None = None,
    alpha: float | None = None,
    side: Side = "two-sided",
    keep_labels: bool = False,
) -> Interval:
    """A confidence interval for p1 - p2 that holds however often it is looked at.

    The chance that it ever misses is at most alpha, in whatever order the trials come, even if the
    results so far decide which group is tried next. Each group's rate must stay the same. It is
    about 1.7 times as wide as an ordinary interval with a good plan, and 2.3 to 3 times without.

    Parameters
    ----------
    x1, n1, x2, n2 : number or array_like
        The successes and trials of each group so far, up to 10^15, as for `binomci.difference`.
    planned : int or (int, int), optional
        The trials in each group near which it should be shortest. Give a pair for groups of unequal
        size. Fix it before the first look; the guarantee holds at all other sizes too.
    confidence_level, alpha, side, keep_labels
        As for `binomci.anytime_interval`.

    Returns
    -------
    Interval

    References
    ----------
    .. [1] Robbins (1970), "Statistical methods related to the law of the iterated logarithm".
    .. [2] Ville (1939), "Étude critique de la notion de collectif".

    Examples
    --------
    >>> import binomci
    >>> print(f"{binomci.anytime_difference(180, 10_000, 100, 10_000, planned=10_000):.2%}")
    0.24% to 1.38%
    """
    counts, value = (x1, n1, x2, n2), resolve_alpha(confidence_level, alpha)
    return _compared(
        anytime_difference, ANYTIME_DIFFERENCE, counts, planned, value, side, keep_labels
    )


def anytime_ratio(
    x1: Any,
    n1: Any = REQUIRED,
    x2: Any = REQUIRED,
    n2: Any = REQUIRED,
    *,
    planned: int | Sequence[int] | None = None,
    confidence_level: float | None = None,
    alpha: float | None = None,
    side: Side = "two-sided",
    keep_labels: bool = False,
) -> Interval:
    """A confidence interval for p1 / p2 that holds however often it is looked at.

    With the same plan and level, this interval and that of `binomci.anytime_difference` hold
    together, so both may be watched.

    Parameters
    ----------
    x1, n1, x2, n2, planned, confidence_level, alpha, side, keep_labels
        As for `binomci.anytime_difference`.

    Returns
    -------
    Interval
        A count of 0, or with a plan a count of 1, gives a limit of 0 or infinity.

    References
    ----------
    .. [1] Robbins (1970), "Statistical methods related to the law of the iterated logarithm".
    .. [2] Ville (1939), "Étude critique de la notion de collectif".

    Examples
    --------
    >>> import binomci
    >>> print(f"{binomci.anytime_ratio(180, 10_000, 100, 10_000, planned=10_000):.2f}")
    1.19 to 2.78
    """
    counts, value = (x1, n1, x2, n2), resolve_alpha(confidence_level, alpha)
    return _compared(anytime_ratio, ANYTIME_RATIO, counts, planned, value, side, keep_labels)


def _is_plain(x: Any, n: Any) -> bool:
    """Whether these are integers that need no reading."""
    return type(x) is type(n) is int and 0 <= x <= n and 0 < n <= _ROBBINS.max_n


def _weight(planned: Any, alpha: float, groups: int) -> float:
    if (trials := whole_number("planned", planned, least=1)) > _ROBBINS.max_n:
        raise ValueError(
            Message(Given("planned", str(trials)), " is above 10^15, the limit; leave it out")
        )
    weight: float = imported("_repeated_looks._one_group_floats", "prior_weight")(
        trials, alpha, groups
    )
    return weight


def _weights(planned: Any, alpha: float) -> list[float]:
    """Those of two groups."""
    if planned is None:
        return [0.0, 0.0]
    if not (isinstance(planned, tuple | list) or getattr(planned, "ndim", 0) > 0):
        return [_weight(planned, alpha, groups=2)] * 2
    if len(planned) != 2:
        raise ValueError(
            f"planned has {len(planned)} values; give one number of trials for both groups, or a "
            "pair. All rows share the plan"
        )
    return [_weight(plan, alpha, groups=2) for plan in planned]


def _compared(
    entry_point: Callable[..., Interval],
    kind: Kind,
    given: tuple[Any, ...],
    planned: Any,
    alpha: float,
    side: Side,
    keep_labels: bool,
) -> Interval:
    check_complete(kind, given)
    check_side(side)
    method, (w1, w2) = find_method("robbins", kind.name), _weights(planned, alpha)
    module, name = solver_name(method)

    def limits(lower: Callable[..., Any], *counts: Any) -> Limits:
        own = swapped = np.full(np.shape(counts[0]), kind.least)
        if side != "upper":
            own = lower(*counts, alpha, w1, w2)
        if side != "lower":
            swapped = lower(*kind.design.swap(*counts), alpha, w2, w1)
        return kind.from_lower_limits(own, swapped)

    def one(*counts: int) -> tuple[float, float]:
        low, high = limits(
            imported("_repeated_looks._two_groups_floats", name), *map(float, counts)
        )
        return float(low), float(high)

    def many(*counts: Integers) -> Limits:
        with quietly():
            return limits(imported(module, name), *(column * 1.0 for column in counts))

    if all(_is_plain(x, n) for x, n in kind.design.by_group(given)):
        return Interval(*one(*given))
    again = partial(entry_point, planned=planned, alpha=alpha, side=side)
    return Interval(*answer(again, kind.design, method, given, keep_labels, many, one))
