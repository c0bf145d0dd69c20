"""Methods side by side, and one interval in words."""

import math
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from binomci._arrays._floating_point import quietly
from binomci._entry_points import interval, procedure
from binomci._methods._registry import Request, Side, find_method, resolve_request
from binomci._methods._whole import whole_number
from binomci._results._procedure import Procedure
from binomci._routing._live import check_procedure_n, solve_every_draw
from binomci._words._decimals import format_interval, is_outward
from binomci._words._phrases import claim, percent
from binomci.evaluation._measures._further import full_summary
from binomci.evaluation._measures._summary import MAX_SUMMARY_LIMITS, summarize

# The strict default, and the six methods of Schilling and Doi's Table 1.
_COMPARED = ("lco", "lco-adjusted", "jeffreys", "wilson", "mid-p", "agresti-coull", "wald")
_MAX_EXPLAINED_N = 100_000
_MAX_EXPLAINED_RANDOMIZED_N = 500


@quietly()
def compare(
    n: int,
    methods: Iterable[str] | None = None,
    *,
    confidence_level: float | None = None,
    alpha: float | None = None,
    extra: bool = False,
    progress: Callable[[int, int], None] | None = None,
) -> dict[str, Any]:
    """The `Summary` of several methods at one n.

    Parameters
    ----------
    n : int
        Trials, up to 10^6.
    methods : iterable of str, optional
        By default LCO and the methods of Schilling and Doi's Table 1, as far as they reach n.
    confidence_level, alpha : float, optional
    extra : bool, default False
        Add integrated absolute error, the variance of coverage and geometric mean length.
    progress : callable, optional
        Called before each method with the number that are done, and the number in all.

    Returns
    -------
    dict of str to Summary
        Or to `FullSummary`, with `extra`.

    References
    ----------
    .. [1] Schilling and Doi (2014), "A coverage probability approach to finding an optimal binomial
       confidence procedure".
    .. [2] Feng, Leemis and Sasinowska (2022), "RMSE-minimizing confidence intervals for the
       binomial parameter".

    Examples
    --------
    >>> from binomci.evaluation import compare
    >>> {name: round(s.mean_length, 3) for name, s in compare(20, ["lco", "exact"]).items()}
    {'lco': 0.345, 'clopper-pearson': 0.366}
    """
    n = whole_number("n", n, least=1)
    if n >= MAX_SUMMARY_LIMITS:
        raise ValueError(f"n={n} is above 10^6, the limit for measures over all p; use a smaller n")
    if methods is None:
        methods = [name for name in _COMPARED if n <= find_method(name).max_n]
    names = [methods] if isinstance(methods, str) else methods
    requests = [resolve_request(name, confidence_level, alpha) for name in names]
    for request in requests:
        check_procedure_n(request.method, n)
    summaries = {}
    for done, (record, value, *_) in enumerate(requests):
        if progress:
            progress(done, len(requests))
        own = procedure(n, alpha=value, method=record.name)
        summaries[record.name] = full_summary(own) if extra else summarize(own)
    return summaries


@quietly()
def explain(
    x: int,
    n: int,
    *,
    confidence_level: float | None = None,
    alpha: float | None = None,
    method: str = "lco",
    side: Side = "two-sided",
    rng: Any = None,
    rounding: str | None = None,
) -> str:
    """An interval with the method's true coverage, in words fit for a report.

    Parameters
    ----------
    x, n : int
        Successes and trials. Coverage is computed for n up to 100,000.
    confidence_level, alpha, method, side, rng
        As for `binomci.interval`.
    rounding : {"outward", "nearest"}, optional
        Of the limits. By default outward for a strict method, and else nearest.

    Returns
    -------
    str

    Examples
    --------
    >>> from binomci.evaluation import explain
    >>> print(explain(3, 20))  # doctest: +NORMALIZE_WHITESPACE
    With 3 successes in 20 trials, the 95% confidence interval for the proportion is 0.04216 to
    0.3723 (method: lco). At this sample size the method's coverage is at least 95.00% whatever
    the true proportion, and 96.66% on average.
    """
    request = resolve_request(method, confidence_level, alpha, side)
    x, n = whole_number("x", x, least=0), whole_number("n", n, least=1)
    options: dict[str, Any] = {"confidence_level": confidence_level, "alpha": alpha}
    limits = interval(x, n, method=method, side=side, rng=rng, **options)
    texts = format_interval(*limits, outward=is_outward(rounding, request.method.strict), digits=4)
    stated = request.stated_alpha
    found = claim(stated, side, texts, "proportion")
    counts = f"{x} success{'es' * (x != 1)} in {n} trial{'s' * (n != 1)}"
    opening = f"With {counts}, {found} (method: {request.method.name})."
    return f"{opening} {_coverage_in_words(request, n, stated)}"


def _coverage_in_words(request: Request, n: int, alpha: float) -> str:
    method, side = request.method, request.side
    if n > (most := _MAX_EXPLAINED_RANDOMIZED_N if method.randomized else _MAX_EXPLAINED_N):
        promise = f"at least {percent(alpha)}" if method.strict else "not guaranteed"
        return f"The method's coverage is {promise}; exact figures are computed up to n = {most}."
    low, high = solve_every_draw(method, request.alpha, np.arange(n + 1), n)
    low, high = low * (side != "upper"), np.maximum(high, side == "lower")
    summary = summarize(Procedure._trusted(low, high, alpha, method.name, "live"))
    decimals = min(max(2, math.ceil(-math.log10(alpha))), 11)
    # "At least" has to be rounded down.
    least = math.floor((summary.min_coverage + 1e-14) * 10 ** (decimals + 2)) / 10**decimals
    return (
        f"At this sample size the method's coverage is at least {least:.{decimals}f}% whatever "
        f"the true proportion, and {100 * summary.mean_coverage:.{decimals}f}% on average."
    )
