"""The entry points for one score from 0 to 1 for each task."""

import math
from functools import partial
from typing import Any

from binomci._arrays._floating_point import quietly
from binomci._arrays._types import Floats
from binomci._counts._scores import read_score_differences, read_scores
from binomci._entry_points._driver import aggregate
from binomci._methods._registry import Request, Side, resolve_request
from binomci._results._interval import Interval
from binomci._routing._live import solve_rows


def interval_from_scores(
    scores: Any,
    *,
    confidence_level: float | None = None,
    alpha: float | None = None,
    side: Side = "two-sided",
) -> Interval:
    """The confidence interval for the mean of scores from 0 to 1, by Gaffke's bound.

    It rises with every score, and for scores of 0 and 1 it is Clopper and Pearson's. That it keeps
    its level for every distribution of scores is reported proved (Vlassis and Thomas, 2026, arXiv
    2607.08415), on the word of L. Abraham's ``gaffke`` package.

    Parameters
    ----------
    scores : array_like
        One for each independent unit: partial credit, or a task's share of passing runs. Missing
        ones are left out. A polars expression gives two expressions that aggregate its rows.
    confidence_level, alpha : float, optional
        The level, or one minus it; 95% if neither is given.
    side : {"two-sided", "lower", "upper"}

    Returns
    -------
    Interval
        Two floats; NaN if no score is left.

    Warns
    -----
    UserWarning
        If a label of the scores repeats. Several runs of one task are not independent, so take
        each task's mean first.

    References
    ----------
    .. [1] Gaffke (2005), "Three test statistics for a nonparametric one-sided hypothesis on the
       mean of a nonnegative variable".

    Examples
    --------
    >>> import binomci
    >>> print(f"{binomci.interval_from_scores([1, 0.5, 0.75, 1, 0.25, 1, 0.9, 0.6]):.3f}")
    0.435 to 0.916
    """
    request = resolve_request("gaffke", confidence_level, alpha, side, "scores")
    return aggregate(partial(_of_scores, request), scores=scores)


def difference_from_scores(
    first: Any,
    second: Any,
    *,
    confidence_level: float | None = None,
    alpha: float | None = None,
    side: Side = "two-sided",
) -> Interval:
    """The confidence interval for the mean of first - second, from scores on the same tasks.

    It is Gaffke's bound for ``(first - second + 1) / 2``, mapped back, so its level stands as that
    of `binomci.interval_from_scores` does.

    Parameters
    ----------
    first, second : array_like
        One score from 0 to 1 for each task, such as a model's share of passing runs. Labelled
        inputs are paired by label, and others by position. A task whose score is missing on either
        side is left out. polars expressions give two expressions that aggregate their rows.
    confidence_level, alpha : float, optional
        The level, or one minus it; 95% if neither is given.
    side : {"two-sided", "lower", "upper"}
        "lower" gives [L, 1] and "upper" gives [-1, U].

    Returns
    -------
    Interval
        Two floats; NaN if no task is left.

    Warns
    -----
    UserWarning
        If a label of the scores repeats. Several runs of one task are not independent, so take
        each task's mean first.

    References
    ----------
    .. [1] Gaffke (2005), "Three test statistics for a nonparametric one-sided hypothesis on the
       mean of a nonnegative variable".

    Examples
    --------
    >>> import binomci
    >>> new, old = [1, 0.75, 1, 0.5, 0] * 20, [0.5, 0.75, 0.75, 0, 0.25] * 20
    >>> print(f"{binomci.difference_from_scores(new, old):.3f}")
    0.125 to 0.266
    """
    request = resolve_request("gaffke", confidence_level, alpha, side, "scores")
    return aggregate(partial(_of_differences, request), first=first, second=second)


@quietly()
def _of_scores(request: Request, scores: Any) -> Interval:
    if not (values := read_scores(scores)).size:
        return Interval(math.nan, math.nan)
    low, high = solve_rows(request, [values[None]])
    return Interval(low.item(), high.item())


@quietly()
def _of_differences(request: Request, first: Any, second: Any) -> Interval:
    if not (gains := read_score_differences(first, second)).size:
        return Interval(math.nan, math.nan)

    def lower_limit(differences: Floats) -> float:
        low, _ = solve_rows(request._replace(side="lower"), [(differences[None] + 1) / 2])
        return 2 * float(low[0]) - 1

    low = lower_limit(gains) if request.side != "upper" else -1.0
    return Interval(low, 0 - lower_limit(-gains) if request.side != "lower" else 1.0)
