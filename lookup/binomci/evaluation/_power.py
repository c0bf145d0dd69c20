"""The public function for the power of a comparison."""

from functools import partial
from typing import Any

import numpy as np

from binomci._advice import warn_of_a_slow_test
from binomci._arrays import Floats, quietly
from binomci._entry_points._driver import answer
from binomci._kinds import Design
from binomci._methods import (
    Side,
    check_n,
    two_group_kind,
    whole_number,
)
from binomci.evaluation._likely import Sizes
from binomci.evaluation._searches import MAX_PLANNED_N, fraction
from binomci.evaluation._study import Study, resolve_study

_DESIGN = Design(("p1", "p2", "n1", "n2"), ())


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
        As for `binomci.contrast`, with its default. Methods with no p-value are taken too.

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
    compared = two_group_kind(kind, for_pairs="power is computed for independent groups only")
    options = resolve_study(compared, null, method, confidence_level, alpha, side)
    largest = options[1].large.method

    def checked(p1: float, p2: float, n1: float, n2: float) -> tuple[Study, Sizes]:
        sizes = whole_number("n1", n1, least=1), whole_number("n2", n2, least=1)
        for name, n in zip(("n1", "n2"), sizes, strict=True):
            if n > MAX_PLANNED_N:
                raise ValueError(
                    f"{name}={n} is above 10^9, the limit for power; use smaller groups"
                )
            check_n(largest, n, name)
        return Study(*options, fraction("p1", p1, 0.2, True), fraction("p2", p2, 0.2, True)), sizes

    def many(*columns: Floats) -> list[Floats]:
        known = ~np.isnan(columns).any(axis=0) & (columns[2] != 0) & (columns[3] != 0)
        rows = [checked(*row) for row in np.transpose(columns)[known].tolist()]
        warn_of_a_slow_test(largest, sum(study.seconds(sizes) for study, sizes in rows))
        powers = np.full(known.size, np.nan)
        powers[known] = [study.power(sizes) for study, sizes in rows]
        return [powers]

    level: dict[str, Any] = {"confidence_level": confidence_level, "alpha": alpha, "side": side}
    again = partial(power, kind=kind, null=null, method=method, **level)
    (found,) = answer(again, _DESIGN, largest, (p1, p2, n1, n2), keep_labels, many, names=["power"])
    return found
