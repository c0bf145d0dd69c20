"""The public function for the sizes of two independent groups."""

from fractions import Fraction
from math import ceil, inf
from numbers import Real
from typing import Any, NamedTuple

from binomci._advice import warn_of_a_slow_test
from binomci._arrays import quietly
from binomci._live import solve_one
from binomci._methods import Side, find_method
from binomci._words import shown
from binomci.evaluation._effects import check_effect
from binomci.evaluation._first_size import (
    Search,
    is_beyond_the_score,
    misleading_sizes,
    normal_guess,
)
from binomci.evaluation._searches import (
    MAX_PLANNED_N,
    beyond_reach,
    crossing,
    fraction,
)
from binomci.evaluation._study import Study, resolve_study

# About so many powers make one search.
_POWERS = 30
# The sum for a power leaves out a chance of nearly 1e-13, so it may never reach a higher target.
_HIGHEST_POWER = 1 - 1e-13


class GroupSizes(NamedTuple):
    """The trials that two groups need.

    Attributes
    ----------
    n1, n2 : int
    power : float
        The power at these sizes, which is at least the target.
    """

    n1: int
    n2: int
    power: float


@quietly()
def group_sizes(
    p1: float,
    p2: float,
    *,
    power: float = 0.8,
    allocation: float = 1,
    kind: str = "difference",
    null: float | None = None,
    method: str | None = None,
    confidence_level: float | None = None,
    alpha: float | None = None,
    side: Side = "two-sided",
) -> GroupSizes:
    """The first sizes of two groups at which `binomci.evaluation.power` reaches a target.

    Power zigzags with the sizes, so slightly larger groups may fall short again. The search passes
    over sizes by ceilings on their power, which are tested against every size, but not proved.

    Parameters
    ----------
    p1, p2 : float
        The true proportions.
    power : float, default 0.8
        At most 1 - 1e-13.
    allocation : float, default 1
        n2 / n1, from 0.001 to 1000. The second group is rounded up.
    kind, null, method, confidence_level, alpha, side
        As for `binomci.evaluation.power`. A margin has a sign: to show that the first group is
        less than 10 points below the second, give ``null=-0.1`` and ``side="lower"``.

    Returns
    -------
    GroupSizes
        The named tuple ``(n1, n2, power)``, with up to 10^9 in each group.

    Raises
    ------
    ValueError
        If the true value is the null, or on the side of it that a one-sided bound cannot show.

    Warns
    -----
    SlowCallWarning
        Before a call that should take over five seconds.

    References
    ----------
    The search is binomci's own. Every method's record in `binomci.methods` has its ``citation``.
    The default methods are from these papers.

    .. [1] Fay, Proschan and Brittain (2015), "Combining one-sample confidence procedures for
       inference in the two-sample case".
    .. [2] Cornfield (1956), "A statistical problem arising from retrospective studies".

    Examples
    --------
    >>> from binomci.evaluation import group_sizes
    >>> n1, n2, reached = group_sizes(0.7, 0.5, allocation=2, method="score")
    >>> n1, n2, round(reached, 4)
    (69, 138, 0.8009)
    """
    study = Study(
        *resolve_study(kind, null, method, confidence_level, alpha, side),
        fraction("p1", p1, 0.2, closed=True),
        fraction("p2", p2, 0.2, closed=True),
    )
    search = Search(study, fraction("power", power, 0.8), _allocation(allocation))
    if search.target > _HIGHEST_POWER:
        raise ValueError(
            f"power={shown(search.target)} is nearer to 1 than a power can be computed; ask for at "
            f"most power={shown(_HIGHEST_POWER)}"
        )
    check_effect(study)
    record = study.choice.large.method
    most = min(record.max_n, MAX_PLANNED_N)
    guess, reach = normal_guess(search), search.last_size(most)
    another_reaches = most < MAX_PLANNED_N and guess <= search.last_size(MAX_PLANNED_N)
    other = f", or use {study.kind.quick}" if another_reaches else ""
    refusal = beyond_reach(f"power={shown(search.target)}", most, record, other)
    _check_certain_cells(study)
    if guess > 4 * reach or not reach or is_beyond_the_score(search, guess, reach):
        raise refusal
    guess = min(ceil(guess), reach)
    warn_of_a_slow_test(record, _POWERS * study.seconds(search.sizes(guess)))
    if (possible := crossing(search.is_possible_by, 1, guess, reach)) is None:
        raise refusal
    n = search.first_between(0, misleading_sizes(search, possible))
    if (n := n or search.first_between(possible - 1, reach)) is None:
        raise refusal
    # The search's own sum reached the target. It had wider windows, so it left out less than this.
    return GroupSizes(*search.sizes(n), max(study.power(search.sizes(n)), search.target))


def _allocation(value: Any) -> Fraction:
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(f"allocation must be one number, n2 / n1, such as 2; got {value!r}")
    if not 0.001 <= float(value) <= 1000:
        raise ValueError(f"allocation={shown(value)} is not from 0.001 to 1000; it is n2 / n1")
    return Fraction(float(value)).limit_denominator(10**6)  # so that 1.1 times 10 is 11


def _check_certain_cells(study: Study) -> None:
    """Refuse a formula that gives no interval if a cell is empty, where one always will be."""
    kind, choice, _, p1, p2 = study
    method, alpha, _ = choice.large
    x1, x2 = (0 if p == 0 else 10 if p == 1 else 5 for p in (p1, p2))
    if not method._monotone and solve_one(method, alpha, "two-sided", x1, 10, x2, 10) == (0, inf):
        raise ValueError(
            f"{method.name} gives no limit with an empty cell, which p1={shown(p1)} and "
            f"p2={shown(p2)} make certain; use {find_method('score', kind.name).name}"
        )
