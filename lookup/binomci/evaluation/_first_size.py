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
from math import ceil, sqrt
from statistics import NormalDist
from typing import NamedTuple

from binomci._methods import cost_per_row, keeps_level, resolve_choice
from binomci.evaluation._effects import distance_from_null
from binomci.evaluation._searches import (
    first_within,
)
from binomci.evaluation._study import Outcomes, Sizes, Study
from binomci.solvers._scalar import critical_z


class Search(NamedTuple):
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


def normal_guess(search: Search) -> float:
    """The size by the normal approximation."""
    kind, choice, null, p1, p2 = search.study
    gap = partial(distance_from_null, kind, null)
    effect = gap(p1, p2)
    variance = (gap(1, p2) - gap(0, p2)) ** 2 * p1 * (1 - p1)
    variance += (gap(p1, 1) - gap(p1, 0)) ** 2 * p2 * (1 - p2) / search.allocation
    z = max(critical_z(choice.large.alpha) + NormalDist().inv_cdf(search.target), 0)
    return max(variance * z * z / effect / effect, 1.0)


def misleading_sizes(search: Search, possible: int) -> int:
    """The sizes before the first ceiling that must be tried all the same.

    With few events an approximate method claims too much, so its power can fall as groups grow.
    """
    method, alpha, _ = search.study.choice.small
    square = critical_z(alpha) ** 2
    few = (square + 10) / min(search.rare_rates(), default=1)
    # So far short of the answer a score has a mean square below 2, and Chebyshev bounds its power.
    is_bounded = method._monotone and possible > 10 * few and search.target * square > 2
    return 0 if keeps_level(method) or is_bounded else int(min(few, possible - 1))


def is_beyond_the_score(search: Search, guess: float, reach: int) -> bool:
    """Whether even the score fails, so that a dear method need not be tried at its limit."""
    kind, choice, *_ = search.study
    method, _, side = choice.large
    if guess < reach / 2 or (cost_per_row(method.name, kind.name) == 1 and not method._slow):
        return False
    score = resolve_choice(kind.name, "score", None, choice.large.stated_alpha, side)
    quick = search._replace(study=search.study._replace(choice=score))
    return not quick.is_possible_by(reach + reach // 8)
