"""The public functions for the power of a comparison."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from binomci._arrays._floating_point import quietly
from binomci._arrays._types import Floats
from binomci._entry_points._driver import answer
from binomci._kinds._catalogue import PAIRED_DIFFERENCE
from binomci._kinds._designs import Design
from binomci._methods._hypotheses import two_group_kind
from binomci._methods._registry import Choice, Side, check_n
from binomci._methods._whole import whole_number
from binomci._routing._warnings import warn_of_a_slow_test
from binomci.evaluation._planning._likely import Sizes
from binomci.evaluation._planning._searches import MAX_PLANNED_N, fraction
from binomci.evaluation._planning._study import Study, discordant_chances, resolve_study

_TWO_GROUPS = Design(("p1", "p2", "n1", "n2"), ())
_PAIRS = Design(("p_first_only", "p_second_only", "n"), ())


@quietly()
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
    options = resolve_study(compared, null, method, confidence_level, alpha, side)

    def study(p1: float, p2: float) -> Study:
        return Study(*options, fraction("p1", p1, 0.2, True), fraction("p2", p2, 0.2, True))

    level: dict[str, Any] = {"confidence_level": confidence_level, "alpha": alpha, "side": side}
    again = partial(power, kind=kind, null=null, method=method, **level)
    return _answer(again, _TWO_GROUPS, options[1], study, (p1, p2, n1, n2), keep_labels)


@quietly()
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

    def study(p_first_only: float, p_second_only: float) -> Study:
        return Study(*options, *discordant_chances(p_first_only, p_second_only))

    level: dict[str, Any] = {"confidence_level": confidence_level, "alpha": alpha, "side": side}
    again = partial(paired_power, null=null, method=method, **level)
    return _answer(again, _PAIRS, options[1], study, (p_first_only, p_second_only, n), keep_labels)


def _answer(
    entry_point: Callable[..., Any],
    design: Design,
    choice: Choice,
    study: Callable[[float, float], Study],
    given: tuple[Any, ...],
    keep_labels: bool,
) -> Any:
    """Return the power for each row of two chances and the sizes, in the form that was given."""
    method = choice.large.method

    def checked_size(name: str, value: float) -> int:
        if (n := whole_number(name, value, least=1)) > MAX_PLANNED_N:
            raise ValueError(f"{name}={n} is above 10^9, the limit for power; use a smaller size")
        check_n(method, n, name)
        return n

    def checked(p1: float, p2: float, *given_sizes: float) -> tuple[Study, Sizes]:
        sizes = tuple(map(checked_size, design.counts[2:], given_sizes))
        return study(p1, p2), sizes

    def many(*columns: Floats) -> list[Floats]:
        known = ~np.isnan(columns).any(axis=0) & np.all(columns[2:], axis=0)
        rows = [checked(*row) for row in np.transpose(columns)[known].tolist()]
        warn_of_a_slow_test(method, sum(own.seconds(sizes) for own, sizes in rows))
        powers = np.full(known.size, np.nan)
        powers[known] = [own.power(sizes) for own, sizes in rows]
        return [powers]

    (found,) = answer(entry_point, design, method, given, keep_labels, many, names=["power"])
    return found
