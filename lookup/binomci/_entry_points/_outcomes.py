"""The entry point for one result per trial."""

import math
from functools import partial
from typing import Any

import numpy as np

from binomci._arrays._floating_point import quietly
from binomci._concurrency._locks import importing
from binomci._counts._polars import is_expression
from binomci._counts._trials import read_trials
from binomci._entry_points._driver import aggregate, check_not_randomized
from binomci._entry_points._scores import interval_from_scores
from binomci._entry_points._tables import interval
from binomci._errors._warning import warn_the_caller
from binomci._methods._registry import Side, find_method
from binomci._methods._surveys import is_gaffke, survey_request
from binomci._results._interval import Interval


def interval_from_outcomes(
    outcomes: Any,
    *,
    weights: Any = None,
    clusters: Any = None,
    confidence_level: float | None = None,
    alpha: float | None = None,
    method: str | None = None,
    side: Side = "two-sided",
) -> Interval:
    """The confidence interval for a proportion, from the result of each trial.

    Alone, this is `interval` of the outcomes' sum and count. With weights or clusters it is Korn
    and Graubard's interval, which is approximate: the method is applied to the size of an
    independent sample with the same variance, reduced for having few clusters.

    Parameters
    ----------
    outcomes : array_like
        0, 1, False or True for each trial. Missing ones are left out. A polars expression gives
        two expressions that aggregate its rows, for use in ``select`` or ``agg``.
    weights : array_like, optional
        A sampling weight for each outcome, on any scale. Trials of weight 0 are left out.
    clusters : array_like, optional
        A label for each outcome, shared by trials that are not independent, such as the repeated
        runs of one task. Labelled inputs are paired as in `interval`. Beside a matrix of
        outcomes, the labels, like the weights, may be one for each row or for each column.
    confidence_level, alpha : float, optional
        The level, or one minus it; 95% if neither is given.
    method : str, optional
        By default "lco". With weights or clusters it is "clopper-pearson", and any other must
        take weighted counts. "gaffke" is `interval_from_scores` of each cluster's mean, in which
        all clusters count the same; it takes no weights.
    side : {"two-sided", "lower", "upper"}

    Returns
    -------
    Interval
        Two floats; NaN if no trial is left.

    Raises
    ------
    ValueError
        For another outcome, a negative or missing weight, a missing cluster, or a single cluster.

    Warns
    -----
    UserWarning
        For "gaffke" on a matrix with no clusters, whose every run then counts as a task.

    References
    ----------
    .. [1] Korn and Graubard (1998), "Confidence intervals for proportions with small expected
       number of positive counts estimated from survey data".
    .. [2] Gaffke (2005), "Three test statistics for a nonparametric one-sided hypothesis on the
       mean of a nonnegative variable".

    Examples
    --------
    >>> import binomci
    >>> passed = [1, 1, 1, 0, 0, 0, 1, 1, 0, 1, 1, 1]
    >>> print(f"{binomci.interval_from_outcomes(passed):.3f}")
    0.370 to 0.878
    >>> tasks = list("aaabbbcccddd")
    >>> print(f"{binomci.interval_from_outcomes(passed, clusters=tasks):.3f}")
    0.035 to 0.999
    """
    options: dict[str, Any] = {"confidence_level": confidence_level, "alpha": alpha, "side": side}
    is_a_query = any(map(is_expression, (outcomes, weights, clusters)))
    if is_a_query and method and not is_gaffke(method, weighted=False):
        check_not_randomized(find_method(method))
    solve = partial(_of_outcomes, method, options)
    return aggregate(solve, outcomes=outcomes, weights=weights, clusters=clusters)


@quietly()
def _of_outcomes(
    method: str | None,
    options: dict[str, Any],
    outcomes: Any,
    weights: Any = None,
    clusters: Any = None,
) -> Interval:
    trials = read_trials(outcomes, weights, clusters)
    if is_gaffke(method, weighted=weights is not None):
        if clusters is None and math.prod(trials.shape) > max(trials.shape):
            _warn_of_a_matrix(trials.shape)
        passes, runs = np.bincount(trials.clusters, trials.passed), np.bincount(trials.clusters)
        return interval_from_scores(passes / runs, **options)
    if weights is None and clusters is None:
        passed = int(trials.passed.sum())
        return interval(passed, trials.passed.size, method=method or "lco", **options)
    request = survey_request(method, **options)
    if not trials.passed.size:
        return Interval(math.nan, math.nan)
    if (count := int(trials.clusters.max()) + 1) < 2:
        raise ValueError(
            "the outcomes form one cluster, which says nothing of the variance between clusters; "
            "give at least two clusters, or with weights alone two trials"
        )
    with importing():
        from binomci.solvers._one_group._survey import cluster_sums, survey_counts

    # Weights of any scale must neither overflow nor vanish when they are squared.
    shares = trials.weights / trials.weights.max()
    s, f = (np.bincount(trials.clusters, shares * rows) for rows in (trials.passed, ~trials.passed))
    sums = cluster_sums(s * 1.0, f * 1.0, np.zeros(count, np.intp), 1)[:, 0]
    x, n = survey_counts(trials.passed.size, count, sums, request.alpha)
    return interval(x, n, method=request.method.name, **options)


def _warn_of_a_matrix(shape: tuple[int, ...]) -> None:
    rows = f"numpy.arange({shape[0]})[:{', None' * (len(shape) - 1)}]"
    warn_the_caller(
        f"outcomes has shape {shape}, and without clusters all {math.prod(shape)} count as "
        f"independent tasks; if each row holds the runs of one task, give clusters={rows}",
        UserWarning,
    )
