"""The public functions for the power of a comparison."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from binomci._arrays._floating_point import quietly
from binomci._arrays._types import Floats
from binomci._entry_points._driver import Call, answer
from binomci._kinds._catalogue import KINDS, PAIRED_DIFFERENCE
from binomci._kinds._designs import Design
from binomci._kinds._record import Kind
from binomci._methods._hypotheses import two_group_kind
from binomci._methods._registry import Choice, Side, check_n
from binomci._methods._whole import whole_number
from binomci._routing._warnings import warn_of_a_slow_test
from binomci.evaluation._planning._likely import Sizes
from binomci.evaluation._planning._searches import MAX_PLANNED_N, fraction
from binomci.evaluation._planning._study import Study, discordant_chances, resolve_study

_TWO_GROUPS = Design(("p1", "p2", "n1", "n2"), ())
_PAIRS = Design(("p_first_only", "p_second_only", "n"), ())


def power(
    p1: Any,
    p2: Any,
    n1: Any,
    n2: Any,
    *,
    kind: str = "difference",
    null: float | None = None,
    method: str | None = None,
    confidence_level: float | None = None,
    alpha: float | None = None,
    side: Side = "two-sided",
    keep_labels: bool = False,
) -> Any:
    """The chance that the interval for two independent groups will exclude a null value.

    It is a sum over the tables that the method excludes, with no normal approximation, and leaves
    out a chance of less than 1e-13. A two-sided interval counts on whichever side it lies.

    Parameters
    ----------
    p1, p2 : float or array_like
        The true proportions.
    n1, n2 : int or array_like
        The trials in each group, up to 10^9. All four are paired as counts are.
    kind, null, confidence_level, alpha, side, keep_labels
        As for `binomci.contrast`.
    method : str, optional
        Any name or alias from ``binomci.methods(kind)``. Give the method that the analysis will
        use; ``exact`` is recommended. The default is that of `binomci.contrast`.

    Returns
    -------
    float or numpy.ndarray
        In the form of the inputs; NaN for an empty group.

    Warns
    -----
    SlowCallWarning
        Before a call that should take over five seconds.

    References
    ----------
    The sum is the definition of power, and binomci's own search finds its tables. Every method's
    record in `binomci.methods` has its ``citation``. The default methods are from these papers.

    .. [1] Fay, Proschan and Brittain (2015), "Combining one-sample confidence procedures for
       inference in the two-sample case".
    .. [2] Cornfield (1956), "A statistical problem arising from retrospective studies".

    Examples
    --------
    >>> from binomci.evaluation import power
    >>> power(0.7, 0.5, [50, 100], [50, 100]).round(3)
    array([0.463, 0.792])
    """
    compared = two_group_kind(kind, for_pairs="for pairs use paired_power")
    call = _PowerCall(*resolve_study(compared, null, method, confidence_level, alpha, side))
    return answer(call, p1, p2, n1, n2, keep_labels=keep_labels)


def paired_power(
    p_first_only: Any,
    p_second_only: Any,
    n: Any,
    *,
    null: float | None = 0,
    method: str | None = "melded",
    confidence_level: float | None = None,
    alpha: float | None = None,
    side: Side = "two-sided",
    keep_labels: bool = False,
) -> Any:
    """The chance that the interval for n matched pairs will exclude a null value.

    It is a sum over the tables that the method excludes, with no normal approximation, and leaves
    out a chance of less than 1e-13. A two-sided interval counts on whichever side it lies.

    Parameters
    ----------
    p_first_only, p_second_only : float or array_like
        The true chances that a pair is a success on the first side only, and on the second side
        only. They are not the two rates of success: if those are 0.8 and 0.7, and both sides
        succeed in 0.65 of the pairs, give 0.15 and 0.05.
    n : int or array_like
        The number of pairs, with those whose sides agree. It may be up to 10^9, or the method's
        ``max_n``. The three arguments are matched up as counts are.
    null, confidence_level, alpha, side, keep_labels
        As for `binomci.paired_contrast`.
    method : str, default "melded"
        Any name or alias from ``binomci.methods("paired-difference")``. Give the method that the
        analysis will use; ``exact`` is recommended. At a null of 0 the default is the exact McNemar
        test.

    Returns
    -------
    float or numpy.ndarray
        In the form of the inputs; NaN if there are no pairs.

    Warns
    -----
    SlowCallWarning
        Before a call that should take over five seconds.

    References
    ----------
    The sum is the definition of power, and binomci's own search finds its tables. Every method's
    record in `binomci.methods` has its ``citation``. The default method is from this paper.

    .. [1] Fay and Lumbard (2021), "Confidence intervals for difference in proportions for matched
       pairs compatible with exact McNemar's or sign tests".

    Examples
    --------
    >>> from binomci.evaluation import paired_power
    >>> paired_power(0.15, 0.05, [100, 200], method="exact").round(3)
    array([0.618, 0.905])
    """
    options = resolve_study(PAIRED_DIFFERENCE, null, method, confidence_level, alpha, side)
    return answer(_PowerCall(*options), p_first_only, p_second_only, n, keep_labels=keep_labels)


class _PowerCall(Call[Any]):
    """A call for the power in each row, which holds two chances and then the sizes."""

    names = ("power",)

    def __init__(self, kind: Kind, choice: Choice, null: float) -> None:
        self.method, self._choice, self._null = choice.large.method, choice, null
        self._is_paired = kind is PAIRED_DIFFERENCE

    @property
    def design(self) -> Design:
        return _PAIRS if self._is_paired else _TWO_GROUPS

    @quietly()
    def many(self, *columns: Floats) -> Sequence[Floats]:
        known = ~np.isnan(columns).any(axis=0) & np.all(columns[2:], axis=0)
        rows = [self._checked_row(*row) for row in np.transpose(columns)[known].tolist()]
        warn_of_a_slow_test(self.method, sum(study.seconds(sizes) for study, sizes in rows))
        powers = np.full(known.size, np.nan)
        powers[known] = [study.power(sizes) for study, sizes in rows]
        return [powers]

    def result(self, *values: Any) -> Any:
        return values[0]

    def _checked_row(self, p1: float, p2: float, *given_sizes: float) -> tuple[Study, Sizes]:
        sizes = tuple(map(self._checked_size, self.design.counts[2:], given_sizes))
        if self._is_paired:
            chances = discordant_chances(p1, p2)
        else:
            chances = fraction("p1", p1, 0.2, closed=True), fraction("p2", p2, 0.2, closed=True)
        return Study(KINDS[self.method.kind], self._choice, self._null, *chances), sizes

    def _checked_size(self, name: str, value: float) -> int:
        if (n := whole_number(name, value, least=1)) > MAX_PLANNED_N:
            raise ValueError(f"{name}={n} is above 10^9, the limit for power; use a smaller size")
        check_n(self.method, n, name)
        return n
