"""The entry points that give an estimate, an interval and a p-value together."""

from collections.abc import Sequence
from functools import cache
from math import nextafter
from typing import Any

import numpy as np

from binomci._arrays._types import Floats, Integers
from binomci._concurrency._threads import thread_count
from binomci._counts._incomplete import REQUIRED
from binomci._entry_points._driver import Call, answer
from binomci._kinds._catalogue import KINDS, PAIRED_DIFFERENCE, STRATIFIED
from binomci._kinds._designs import Design
from binomci._methods._hypotheses import (
    ROUNDING_TIE,
    Hypothesis,
    methods_for_large_n_with_p_value,
    resolve_hypothesis,
    two_group_kind,
)
from binomci._methods._registry import Side, keeps_level
from binomci._results._contrast import Contrast
from binomci._routing._live import contrast_one, contrast_rows
from binomci._routing._warnings import check_rows


def contrast(
    x1: Any,
    n1: Any = REQUIRED,
    x2: Any = REQUIRED,
    n2: Any = REQUIRED,
    *,
    kind: str = "difference",
    null: float | None = None,
    method: str | None = None,
    confidence_level: float | None = None,
    alpha: float | None = None,
    side: Side = "two-sided",
    keep_labels: bool = False,
    workers: int = 1,
) -> Contrast:
    """Compare two independent groups: the estimate, its interval, and a p-value that agrees.

    The p-value is at most alpha just when the interval excludes `null`. A two-sided one is twice
    the smaller one-sided one. Only ``chan-zhang`` and ``agresti-min`` can disagree: their interval
    spans any gaps in the accepted values, and so can hold a null whose p-value is below alpha.

    Parameters
    ----------
    x1, n1, x2, n2 : number or array_like
        The successes and trials of each group, as for `binomci.difference`.
    kind : {"difference", "ratio", "odds-ratio"}
        The first group less the second, or over it.
    null : float, optional
        The value to test; no effect by default. For non-inferiority give the margin, with `side`.
    method : str, optional
        ``exact`` is recommended: it guarantees both the interval and the p-value, and needs no
        SciPy. Any name or alias from ``binomci.methods(kind)`` is accepted, except ``short-exact``,
        which has no p-value. The default gives Fisher's test at no effect: ``melded``, or
        ``conditional`` for an odds ratio. "barnard" and "farrington-manning" are aliases too.
    confidence_level, alpha : float, optional
        The level, or one minus it; 95% if neither is given.
    side : {"two-sided", "lower", "upper"}
        "lower" gives a lower bound, and tests against values above `null`, as SciPy's "greater"
        does. "upper" tests against values below it.
    keep_labels : bool, default False
        As for `binomci.interval`.
    workers : int, default 1
        The threads that share a large array; -1 for one on each core. The limits and the p-values
        are the same doubles.

    Returns
    -------
    Contrast

    Warns
    -----
    SlowCallWarning
        Before a call that should take over five seconds.

    Notes
    -----
    The p-value of ``exact`` is valid at every threshold: if the null hypothesis is true, it is at
    most t with a chance of at most t. It is made to agree with the interval at the stated level, so
    choose the level before seeing the data. A p-value above alpha changes with the level, by little
    near alpha and by more far above it. A significant one can equal alpha. The least is 1e-12, or
    5e-13 for one side, which means "at most that".

    References
    ----------
    Every method's record in `binomci.methods` has its ``citation``.

    .. [1] Fay, Proschan and Brittain (2015), "Combining one-sample confidence procedures for
       inference in the two-sample case".
    .. [2] Cornfield (1956), "A statistical problem arising from retrospective studies".

    Examples
    --------
    >>> import binomci
    >>> print(binomci.contrast(14, 20, 7, 20))
    estimate 0.35, 95% interval -0.007738 to 0.6359, p-value 0.05616 for a null of 0 (melded)

    Is a rate of 88% less than 10 points worse than one of 90%?

    >>> found = binomci.contrast(
    ...     176, 200, 180, 200, null=-0.1, side="lower", alpha=0.025, method="exact"
    ... )
    >>> found.low > -0.1, round(found.p_value, 3)
    (True, 0.007)
    """
    compared = two_group_kind(kind, for_pairs="for pairs use paired_contrast")
    hypothesis = resolve_hypothesis(compared, null, method, confidence_level, alpha, side)
    call = _ContrastCall("contrast", hypothesis, thread_count(workers))
    if type(x1) is type(n1) is type(x2) is type(n2) is int:
        most = call.method.max_n
        if 0 <= x1 <= n1 <= most and 0 <= x2 <= n2 <= most and n1 and n2:
            return call.result(*call.one(x1, n1, x2, n2))
    return answer(call, x1, n1, x2, n2, keep_labels=keep_labels)


def paired_contrast(
    first_only: Any,
    second_only: Any = REQUIRED,
    n: Any = REQUIRED,
    *,
    null: float | None = 0,
    method: str | None = "melded",
    confidence_level: float | None = None,
    alpha: float | None = None,
    side: Side = "two-sided",
    keep_labels: bool = False,
    workers: int = 1,
) -> Contrast:
    """The same as `binomci.contrast`, for p1 - p2 from two results for each of n subjects.

    Parameters
    ----------
    first_only, second_only, n : number or array_like
        The pairs with a success in the first only and in the second only, and all pairs, as for
        `binomci.paired_difference`.
    null : float, default 0
        The difference to test.
    method : str, default "melded"
        ``exact`` is recommended: it guarantees both the interval and the p-value, and needs no
        SciPy. Any name or alias from ``binomci.methods("paired-difference")`` is accepted, except
        ``short-exact``. At 0, ``melded`` gives the exact McNemar test, and "mcnemar" names it.
        ``tango`` gives McNemar's chi-square, with no continuity correction.
    confidence_level, alpha, side, keep_labels, workers
        As for `binomci.contrast`.

    Returns
    -------
    Contrast

    References
    ----------
    .. [1] Fay and Lumbard (2021), "Confidence intervals for difference in proportions for matched
       pairs compatible with exact McNemar's or sign tests".
    .. [2] Tango (1998), "Equivalence test and confidence interval for the difference in proportions
       for the paired-sample design".

    Examples
    --------
    >>> import binomci
    >>> print(binomci.paired_contrast(14, 4, 80))
    estimate 0.125, 95% interval 0.009945 to 0.2395, p-value 0.03088 for a null of 0 (melded)
    """
    hypothesis = resolve_hypothesis(PAIRED_DIFFERENCE, null, method, confidence_level, alpha, side)
    call = _ContrastCall("paired_contrast", hypothesis, thread_count(workers))
    return answer(call, first_only, second_only, n, keep_labels=keep_labels)


def stratified_contrast(
    x1: Any,
    n1: Any = REQUIRED,
    x2: Any = REQUIRED,
    n2: Any = REQUIRED,
    *,
    kind: str = "difference",
    null: float | None = None,
    method: str | None = None,
    confidence_level: float | None = None,
    alpha: float | None = None,
    side: Side = "two-sided",
    keep_labels: bool = False,
) -> Contrast:
    """The same as `binomci.contrast`, for a value that several strata share.

    The estimate is Mantel and Haenszel's. If small strata have very unequal groups, the values that
    ``miettinen-nurminen`` accepts can have a gap. Its interval spans that, and so can hold a null
    whose p-value is below alpha.

    Parameters
    ----------
    x1, n1, x2, n2 : number or array_like
        The successes and trials of each group, with the strata along the last axis: the index of a
        Series, or the columns of a DataFrame. polars expressions aggregate their rows. A stratum
        with an empty group or a missing count has no weight, and if all are so, results are NaN.
    kind : {"difference", "ratio", "odds-ratio"}
    null : float, optional
        The value to test; no effect by default.
    method : str, optional
        From ``binomci.methods("stratified-" + kind)``. For a difference or a ratio the default is
        ``miettinen-nurminen``, which is approximate, and at no effect gives the
        Cochran-Mantel-Haenszel test. For an odds ratio it is ``conditional``, which is strict.
        Each kind has ``mantel-haenszel`` too, and a difference has ``newcombe``.
    confidence_level, alpha, side, keep_labels
        As for `binomci.contrast`.

    Returns
    -------
    Contrast
        Its numbers have the shape of the counts, without their last axis.

    Warns
    -----
    ApproximationWarning
        If no method was named, and an approximate interval excludes no effect (0, or 1 for a ratio)
        though a cell of the table, summed over the strata, is below 5.
    SlowCallWarning
        Before a call that should take over five seconds.

    References
    ----------
    .. [1] Mantel and Haenszel (1959), "Statistical aspects of the analysis of data from
       retrospective studies of disease".
    .. [2] Miettinen and Nurminen (1985), "Comparative analysis of two rates".
    .. [3] Gart (1970), "Point and interval estimation of the common odds ratio in the combination
       of 2 x 2 tables with fixed marginals".

    Examples
    --------
    >>> import binomci
    >>> found = binomci.stratified_contrast([30, 12], [50, 40], [20, 5], [50, 40])
    >>> print(f"{found.estimate:.1%} ({found.interval:.1%}), p = {found.p_value:.4f}")
    18.9% (5.3% to 32.0%), p = 0.0064
    """
    for_pairs = "give each pair as a stratum with one trial in each group, or use paired_contrast"
    stratified = STRATIFIED[two_group_kind(kind, for_pairs).name]
    hypothesis = resolve_hypothesis(stratified, null, method, confidence_level, alpha, side)
    call = _ContrastCall("stratified_contrast", hypothesis, by_default=method is None)
    return answer(call, x1, n1, x2, n2, keep_labels=keep_labels)


class _ContrastCall(Call[Contrast]):
    """A call of one of the three functions. `by_default` says that the caller named no method."""

    names = "estimate", "low", "high", "p_value"

    def __init__(
        self, function: str, hypothesis: Hypothesis, threads: int = 1, by_default: bool = False
    ) -> None:
        self.method, self._function = hypothesis.request.method, function
        self._hypothesis, self._threads, self._by_default = hypothesis, threads, by_default

    @property
    def design(self) -> Design:
        return _design(self.method.kind)

    @property
    def function(self) -> str:
        return self._function

    def one(self, *counts: int) -> Sequence[float]:
        low, high, p_value = contrast_one(self._hypothesis, *counts)
        estimate = KINDS[self.method.kind].estimate(*counts)
        return estimate, low, high, _settled(self._hypothesis, low, high, p_value)

    def many(self, *columns: Integers) -> Sequence[Floats]:
        hypothesis = self._hypothesis
        low, high, p_values = contrast_rows(hypothesis, columns, self._threads)
        if self._by_default and not keeps_level(self.method):
            check_rows(self.method, columns, low, high)
        with np.errstate(under="ignore"):  # a p-value can be next to the least double
            is_tied = np.abs(p_values / hypothesis.request.stated_alpha - 1) < ROUNDING_TIE
        for row in np.flatnonzero(is_tied):
            p_values[row] = _settled(hypothesis, low[row], high[row], p_values[row])
        return KINDS[self.method.kind].estimates(*columns), low, high, p_values

    def result(self, *values: Any) -> Contrast:
        (estimate, low, high, p_value), (request, null) = values, self._hypothesis
        level = 1 - request.stated_alpha
        return Contrast(estimate, low, high, p_value, null, self.method.name, level, request.side)


@cache
def _design(kind: str) -> Design:
    """Return the kind's design, whose error for a large n advises only methods with a p-value."""
    design, advised = KINDS[kind].design, methods_for_large_n_with_p_value(KINDS[kind])
    return design._replace(
        groups=tuple(own._replace(methods_for_large_n=advised) for own in design.groups)
    )


def _settled(hypothesis: Hypothesis, low: float, high: float, p_value: float) -> float:
    """A p-value that equals alpha but for rounding goes to the side that the interval is on.

    Fisher's for 3 of 3 against 0 of 3 is 1/20, and the closed interval then ends at the null.
    """
    null, alpha = hypothesis.null, hypothesis.request.stated_alpha
    if abs(p_value / alpha - 1) >= ROUNDING_TIE:
        return p_value
    return max(p_value, nextafter(alpha, 1)) if low <= null <= high else min(p_value, alpha)
