"""The public function for the sizes of two independent groups."""

from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from math import ceil, inf
from numbers import Real
from typing import Any, NamedTuple

from binomci._arrays._floating_point import quietly
from binomci._methods._hypotheses import two_group_kind
from binomci._methods._registry import Request, Side, find_method
from binomci._routing._live import solve_one
from binomci._words._messages import Alternative, Given, Message
from binomci._words._phrases import shown
from binomci.evaluation._planning._effects import check_effect, distance_from_null
from binomci.evaluation._planning._first_size import Search, first_size, target_power
from binomci.evaluation._planning._likely import Sizes
from binomci.evaluation._planning._searches import fraction
from binomci.evaluation._planning._study import Study, resolve_study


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


@dataclass(frozen=True)
class _SearchForGroups(Search):
    allocation: Fraction

    def sizes(self, n: int) -> Sizes:
        return n, ceil(n * self.allocation)

    def rare_rates(self) -> list[float]:
        rates = (min(p, 1 - p) for p in (self.study.p1, self.study.p2))
        shares = 1, float(self.allocation)
        return [rate * share for rate, share in zip(rates, shares, strict=True) if rate]

    def variance(self) -> float:
        kind, _, null, p1, p2 = self.study
        gap = partial(distance_from_null, kind, null)
        first = (gap(1, p2) - gap(0, p2)) ** 2 * p1 * (1 - p1)
        return first + (gap(p1, 1) - gap(p1, 0)) ** 2 * p2 * (1 - p2) / self.allocation

    def last_size(self, most: int) -> int:
        return min(most, int(most / self.allocation))

    def corners(self, first: int, last: int) -> list[Sizes]:
        """Return the sizes that enclose a range, in which n2 is rounded up by 0 to 1."""
        ends = super().corners(first, last)
        if self.allocation.denominator == 1 or ends[0][1] == ends[1][1]:
            return ends
        return [(n1, max(n2 + step, 1)) for n1, n2 in ends for step in (-1, 1)]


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
    compared = two_group_kind(kind, for_pairs=Message("for pairs ", Alternative.PAIRED_PLAN))
    study = Study(
        *resolve_study(compared, null, method, confidence_level, alpha, side),
        fraction("p1", p1, 0.2, closed=True),
        fraction("p2", p2, 0.2, closed=True),
    )
    search = _SearchForGroups(study, target_power(power), _allocation(allocation))
    check_effect(study)
    _check_certain_cells(study)
    (n1, n2), reached = first_size(search)
    return GroupSizes(n1, n2, reached)


def _allocation(value: Any) -> Fraction:
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(f"allocation must be one number, n2 / n1, such as 2; got {value!r}")
    if not 0.001 <= float(value) <= 1000:
        raise ValueError(
            Message(Given("allocation", shown(value)), " is not from 0.001 to 1000; it is n2 / n1")
        )
    return Fraction(float(value)).limit_denominator(10**6)  # so that 1.1 times 10 is 11


def _check_certain_cells(study: Study) -> None:
    """Refuse a formula that gives no interval if a cell is empty, where one always will be."""
    kind, choice, _, p1, p2 = study
    method, alpha, *_ = choice.large
    x1, x2 = (0 if p == 0 else 10 if p == 1 else 5 for p in (p1, p2))
    if not method._monotone and solve_one(Request(method, alpha), x1, 10, x2, 10) == (0, inf):
        raise ValueError(
            Message(
                f"{method.name} gives no limit with an empty cell, which ",
                Given("p1", shown(p1)),
                " and ",
                Given("p2", shown(p2)),
                f" make certain; use {find_method('score', kind.name).name}",
            )
        )
