"""The entry points for rates that are looked at again and again."""

from collections.abc import Sequence
from typing import Any

from binomci._counts._incomplete import REQUIRED
from binomci._entry_points._driver import LiveCall, answer
from binomci._kinds._catalogue import ANYTIME, ANYTIME_DIFFERENCE, ANYTIME_RATIO
from binomci._kinds._record import Kind
from binomci._methods._levels import resolve_alpha
from binomci._methods._registry import Request, Side, check_side, find_method
from binomci._methods._whole import whole_number
from binomci._results._interval import Interval
from binomci._routing._live import solve_one
from binomci._words._messages import Given, Message

_METHODS = {
    kind.name: find_method("robbins", kind.name)
    for kind in (ANYTIME, ANYTIME_DIFFERENCE, ANYTIME_RATIO)
}
_MAX_N = _METHODS[ANYTIME.name].max_n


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
    request = _request(ANYTIME, planned, confidence_level, alpha, side)
    if _are_plain_counts(x, n):
        return Interval(*solve_one(request, x, n))
    return answer(LiveCall(request), x, n, keep_labels=keep_labels)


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
    request = _request(ANYTIME_DIFFERENCE, planned, confidence_level, alpha, side)
    if _are_plain_counts(x1, n1) and _are_plain_counts(x2, n2):
        return Interval(*solve_one(request, x1, n1, x2, n2))
    return answer(LiveCall(request), x1, n1, x2, n2, keep_labels=keep_labels)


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
    request = _request(ANYTIME_RATIO, planned, confidence_level, alpha, side)
    if _are_plain_counts(x1, n1) and _are_plain_counts(x2, n2):
        return Interval(*solve_one(request, x1, n1, x2, n2))
    return answer(LiveCall(request), x1, n1, x2, n2, keep_labels=keep_labels)


def _request(kind: Kind, planned: Any, confidence_level: Any, alpha: Any, side: Side) -> Request:
    """Check the options. One side is that of the two-sided interval, so alpha is not doubled."""
    check_side(side)
    method, value = _METHODS[kind.name], resolve_alpha(confidence_level, alpha)
    return Request(method, value, side, _planned_sizes(planned, len(kind.design.groups)))


def _planned_sizes(planned: Any, groups: int) -> tuple[int, ...]:
    """Return the trials that are planned in each group, or nothing if there is no plan."""
    if planned is None:
        return ()
    if groups == 1 or not (isinstance(planned, tuple | list) or getattr(planned, "ndim", 0) > 0):
        return (_planned_size(planned),) * groups
    if len(planned) != 2:
        raise ValueError(
            f"planned has {len(planned)} values; give one number of trials for both groups, or a "
            "pair. All rows share the plan"
        )
    return tuple(map(_planned_size, planned))


def _planned_size(planned: Any) -> int:
    if (trials := whole_number("planned", planned, least=1)) > _MAX_N:
        fault = " is above 10^15, the limit; leave it out"
        raise ValueError(Message(Given("planned", str(trials)), fault))
    return trials


def _are_plain_counts(x: Any, n: Any) -> bool:
    """Return whether these are valid counts as plain integers, which need no further reading."""
    return type(x) is type(n) is int and 0 <= x <= n and 0 < n <= _MAX_N
