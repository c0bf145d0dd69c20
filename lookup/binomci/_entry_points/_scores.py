"""The entry point for one score from 0 to 1 for each task."""

import math
from typing import Any

from binomci._arrays import quietly
from binomci._counts import read_scores
from binomci._live import imported
from binomci._methods import Side, check_side, find_method, resolve_alpha, solver_name
from binomci._procedure import Interval


@quietly()
def interval_from_scores(
    scores: Any,
    *,
    confidence_level: float | None = None,
    alpha: float | None = None,
    side: Side = "two-sided",
) -> Interval[float]:
    """The confidence interval for the mean of scores from 0 to 1, by Gaffke's bound.

    It rises with every score, and for scores of 0 and 1 it is Clopper and Pearson's. That it keeps
    its level for every distribution of scores is reported proved (Vlassis and Thomas, 2026, arXiv
    2607.08415), on the word of L. Abraham's ``gaffke`` package.

    Parameters
    ----------
    scores : array_like
        One for each independent unit: partial credit, or a task's share of passing runs. Missing
        ones are left out.
    confidence_level, alpha : float, optional
        The level, or one minus it; 95% if neither is given.
    side : {"two-sided", "lower", "upper"}

    Returns
    -------
    Interval
        Two floats; NaN if no score is left.

    Examples
    --------
    >>> import binomci
    >>> print(f"{binomci.interval_from_scores([1, 0.5, 0.75, 1, 0.25, 1, 0.9, 0.6]):.3f}")
    0.435 to 0.916
    """
    check_side(side)
    both_tails = resolve_alpha(confidence_level, alpha) * (1 if side == "two-sided" else 2)
    if not (values := read_scores(scores)).size:
        return Interval(math.nan, math.nan)
    solve = imported(*solver_name(find_method("gaffke", "scores")))
    return Interval(*solve(values, both_tails, side))
