"""The first sizes of two groups at which the power reaches a target.

Power zigzags with the size, since the excluded tables change by whole counts. Two ceilings spare
the search most sizes. Both rest on how the methods behave, and are no proof.

- With every excluded set one count wider, the power is above all teeth of the zigzag so far. No
  size reaches the target before that does.
- Over a short range of sizes, a table that is excluded anywhere is so at an end of the range.

With few events an approximate method can lose power as the groups grow, so those sizes are tried in
any case.
"""

from fractions import Fraction
from functools import partial
from math import ceil, inf, sqrt
from numbers import Real
from statistics import NormalDist
from typing import Any, NamedTuple

from binomci._advice import warn_of_a_slow_test
from binomci._arrays import quietly
from binomci._live import solve_one
from binomci._methods import Side, cost_per_row, find_method, keeps_level, resolve_choice
from binomci._words import shown
from binomci.evaluation._effects import check_effect, distance_from_null
from binomci.evaluation._power import Outcomes, Sizes, Study, resolve_study
from binomci.evaluation._searches import (
    MAX_PLANNED_N,
    beyond_reach,
    crossing,
    first_within,
    fraction,
)
from binomci.solvers._scalar import critical_z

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


class _Search(NamedTuple):
    """A size is that of the first group."""

    study: Study
    target: float
    allocation: Fraction

    def sizes(self, n: int) -> Sizes:
        return n, ceil(n * self.allocation)

    def last_size(self, most: int) -> int:
        """The last at which neither group is above `most`."""
        return min(most, int(most / self.allocation))

    def corners(self, first: int, last: int) -> list[Sizes]:
        """The sizes that enclose a range, in which the second group is rounded up by 0 to 1."""
        ends = [self.sizes(first), self.sizes(last)]
        if self.allocation.denominator == 1 or ends[0][1] == ends[1][1]:
            return ends
        return [(n1, max(n2 + step, 1)) for n1, n2 in ends for step in (-1, 1)]

    def is_possible_by(self, n: int) -> bool:
        """The first ceiling."""
        sizes = [self.sizes(n)]
        return Outcomes(self.study, sizes).chance(sizes, widened=True) >= self.target

    def rare_rates(self) -> list[float]:
        """How much each group's rarer outcome grows, on average, from one size to the next."""
        rates = (min(p, 1 - p) for p in (self.study.p1, self.study.p2))
        return [
            rate * share
            for rate, share in zip(rates, (1, float(self.allocation)), strict=True)
            if rate
        ]

    def first_between(self, fails: int, last: int) -> int | None:
        """In ranges over which the counts move by a standard deviation."""
        while fails < last:
            strides = (sqrt(fails * rate + 1) / rate for rate in self.rare_rates())
            # The exact searches and the sweep change their verdicts too often to pass over a size.
            is_erratic = self.study.choice.at(max(self.sizes(fails + 1))).method._slow
            stop = min(fails + 1 + (0 if is_erratic else int(min([fails / 4, *strides]))), last)
            if found := self._first_in_range(fails, stop):
                return found
            fails = stop
        return None

    def _first_in_range(self, fails: int, last: int) -> int | None:
        ends = self.corners(max(fails, 1), last) if last - fails > 1 else [self.sizes(last)]
        outcomes = Outcomes(self.study, ends)

        def reaches(n: int) -> bool:
            return outcomes.chance([self.sizes(n)]) >= self.target

        def may_reach(fails: int, last: int) -> bool:
            corners = self.corners(fails, last)
            return last - fails <= len(corners) or outcomes.chance(corners) >= self.target

        return first_within(reaches, may_reach, fails, last)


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
    search = _Search(study, fraction("power", power, 0.8), _allocation(allocation))
    if search.target > _HIGHEST_POWER:
        raise ValueError(
            f"power={shown(search.target)} is nearer to 1 than a power can be computed; ask for at "
            f"most power={shown(_HIGHEST_POWER)}"
        )
    check_effect(study)
    record = study.choice.large.method
    most = min(record.max_n, MAX_PLANNED_N)
    guess, reach = _guess(search), search.last_size(most)
    another_reaches = most < MAX_PLANNED_N and guess <= search.last_size(MAX_PLANNED_N)
    other = f", or use {study.kind.quick}" if another_reaches else ""
    refusal = beyond_reach(f"power={shown(search.target)}", most, record, other)
    _check_certain_cells(study)
    if guess > 4 * reach or not reach or _is_beyond_the_score(search, guess, reach):
        raise refusal
    guess = min(ceil(guess), reach)
    warn_of_a_slow_test(record, _POWERS * study.seconds(search.sizes(guess)))
    if (possible := crossing(search.is_possible_by, 1, guess, reach)) is None:
        raise refusal
    n = search.first_between(0, _misleading_sizes(search, possible))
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


def _guess(search: _Search) -> float:
    """The size by the normal approximation."""
    kind, choice, null, p1, p2 = search.study
    gap = partial(distance_from_null, kind, null)
    effect = gap(p1, p2)
    variance = (gap(1, p2) - gap(0, p2)) ** 2 * p1 * (1 - p1)
    variance += (gap(p1, 1) - gap(p1, 0)) ** 2 * p2 * (1 - p2) / search.allocation
    z = max(critical_z(choice.large.alpha) + NormalDist().inv_cdf(search.target), 0)
    return max(variance * z * z / effect / effect, 1.0)


def _misleading_sizes(search: _Search, possible: int) -> int:
    """The sizes before the first ceiling that must be tried all the same.

    With few events an approximate method claims too much, so its power can fall as groups grow.
    """
    method, alpha, _ = search.study.choice.small
    square = critical_z(alpha) ** 2
    few = (square + 10) / min(search.rare_rates(), default=1)
    # So far short of the answer a score has a mean square below 2, and Chebyshev bounds its power.
    is_bounded = method._monotone and possible > 10 * few and search.target * square > 2
    return 0 if keeps_level(method) or is_bounded else int(min(few, possible - 1))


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


def _is_beyond_the_score(search: _Search, guess: float, reach: int) -> bool:
    """Whether even the score fails, so that a dear method need not be tried at its limit."""
    kind, choice, *_ = search.study
    method, _, side = choice.large
    if guess < reach / 2 or (cost_per_row(method.name, kind.name) == 1 and not method._slow):
        return False
    score = resolve_choice(kind.name, "score", None, choice.large.stated_alpha, side)
    quick = search._replace(study=search.study._replace(choice=score))
    return not quick.is_possible_by(reach + reach // 8)
