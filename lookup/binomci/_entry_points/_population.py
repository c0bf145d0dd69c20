"""The entry point for a sample drawn without replacement."""

from typing import Any

from binomci._entry_points._driver import LiveCall, answer
from binomci._methods._registry import Side, resolve_request
from binomci._results._interval import Interval


def population_interval(
    x: Any,
    n: Any,
    population: Any,
    *,
    confidence_level: float | None = None,
    alpha: float | None = None,
    method: str = "lco",
    side: Side = "two-sided",
    keep_labels: bool = False,
) -> Interval:
    """The confidence interval for the number of marked items in a finite population.

    Parameters
    ----------
    x, n : number or array_like
        The marked items found in a random sample of n, drawn without replacement. They are taken
        as by `binomci.interval`.
    population : number or array_like
        All items, the sample among them; up to 10^9.
    confidence_level, alpha : float, optional
        The level, or one minus it; 95% if neither is given.
    method : {"lco", "equal-tailed"}
        Both keep the level for every number of marked items. "lco" has the least total size.
    side : {"two-sided", "lower", "upper"}
        "lower" gives [L, population] and "upper" gives [0, U], with all of alpha in one tail.
    keep_labels : bool, default False
        As for `binomci.interval`.

    Returns
    -------
    Interval
        Whole numbers of items: ints for one sample, and floats in arrays, where an empty sample
        gets NaN.

    References
    ----------
    .. [1] Schilling and Doi (2014), "A coverage probability approach to finding an optimal binomial
       confidence procedure".
    .. [2] Konijn (1973), "Statistical theory of sample survey design and analysis".

    Examples
    --------
    >>> import binomci
    >>> binomci.population_interval(2, 12, 30, confidence_level=0.8)
    Interval(low=3, high=10)
    """
    request = resolve_request(method, confidence_level, alpha, side, "population")
    return answer(LiveCall(request), x, n, population, keep_labels=keep_labels)
