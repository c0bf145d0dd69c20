"""The options and the effective counts of weighted or clustered trials."""

from typing import Any

import numpy as np

from binomci._arrays import Floats, Integers
from binomci._locks import importing
from binomci._methods._registry import Request, resolve_request


def is_gaffke(method: object, weighted: bool) -> bool:
    """Whether the method is Gaffke's bound on the mean of each cluster."""
    if (chosen := isinstance(method, str) and method.strip().lower() == "gaffke") and weighted:
        raise ValueError(
            "gaffke gives each cluster the same weight, so it cannot go with weights; leave out "
            "the method for Korn and Graubard's interval"
        )
    return chosen


def survey_request(method: str | None, confidence_level: Any, alpha: Any, side: str) -> Request:
    """The checked options for weighted or clustered trials."""
    request = resolve_request(method or "clopper-pearson", confidence_level, alpha, side)
    if not request.method.fractional:
        raise ValueError(
            f"{request.method.name} needs whole counts, and weights or clusters give none; "
            "leave out the method for Korn and Graubard's interval, which uses clopper-pearson"
        )
    return request


def survey_counts(trials: int, clusters: int, sums: Floats, alpha: float) -> tuple[float, float]:
    """Korn and Graubard's x and n, from a column of `cluster_sums`."""
    with importing():
        from binomci.solvers._scalar._survey import Totals, effective_counts

    return effective_counts(Totals(trials, clusters, *sums.tolist()), alpha)


def cluster_sums(successes: Floats, failures: Floats, groups: Integers, count: int) -> Floats:
    """A column for each group, from the weight of each cluster's successes and failures.

    The residuals are taken before they are squared. Expanded, they would cancel to rounding noise,
    which the t quantile of few clusters magnifies.
    """
    s, f = (np.bincount(groups, side, count) for side in (successes, failures))
    residuals = (f[groups] * successes - s[groups] * failures) / (s + f)[groups]
    squares = (np.bincount(groups, term**2, count) for term in (residuals, successes + failures))
    return np.array((s, f, *squares))


def trial_sums(s: Floats, f: Floats, s_squares: Floats, f_squares: Floats) -> Floats:
    """The same where each trial is a cluster, from the sums of weights and of their squares."""
    residuals = (f * f * s_squares + s * s * f_squares) / (s + f) ** 2
    return np.array((s, f, residuals, s_squares + f_squares))
