"""The first size of a study at which the power reaches a target.

Power zigzags with the size, since the excluded tables change by whole counts. Two ceilings spare
the search most sizes. Both rest on how the methods behave, and are no proof.

- With every excluded set one count wider, the power is above all teeth of the zigzag so far. No
  size reaches the target before that does.
- Over a short range of sizes, a table that is excluded anywhere is so at an end of the range.

With few events an approximate method can lose power as the groups grow, so those sizes are tried in
any case.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from math import ceil, sqrt
from statistics import NormalDist
from typing import Any

from binomci._methods._hypotheses import methods_for_large_n_with_p_value
from binomci._methods._registry import cost_per_row, find_method, keeps_level, resolve_choice
from binomci._routing._warnings import warn_of_a_slow_test
from binomci._words._messages import Given, Message, Remedy
from binomci._words._phrases import shown
from binomci.evaluation._planning._effects import distance_from_null
from binomci.evaluation._planning._likely import Sizes
from binomci.evaluation._planning._searches import (
    MAX_PLANNED_N,
    beyond_reach,
    crossing,
    first_within,
    fraction,
)
from binomci.evaluation._planning._study import Outcomes, Study
from binomci.solvers._numerics._normal import critical_z

# About so many powers make one search.
_POWERS = 30
# The sum for a power leaves out a chance of nearly 1e-13, so it may never reach a higher target.
_LEFT_OUT = 1e-13
_HIGHEST_POWER = 1 - _LEFT_OUT


def target_power(value: Any) -> float:
    """Return the power that a user asks for, or raise if no computed power could reach it."""
    if (target := fraction("power", value, 0.8)) > _HIGHEST_POWER:
        raise ValueError(
            Message(
                Given("power", shown(target)),
                " is nearer to 1 than a power can be computed; ask for at most ",
                Remedy("power", _HIGHEST_POWER),
            )
        )
    return target


@dataclass(frozen=True)
class Search(ABC):
    """The search for one study. A size n is that of the first group, or the number of pairs."""

    study: Study
    target: float

    @abstractmethod
    def sizes(self, n: int) -> Sizes:
        """Return the sizes of the study at the size n."""

    @abstractmethod
    def rare_rates(self) -> list[float]:
        """Return how much the rarer outcome of each count grows, on average, for each step of n."""

    @abstractmethod
    def variance(self) -> float:
        """Return n times the variance of the estimated distance from the null value."""

    def last_size(self, most: int) -> int:
        """Return the last n at which no group is above `most`."""
        return most

    def corners(self, first: int, last: int) -> list[Sizes]:
        """Return the sizes that enclose a range of n."""
        return [self.sizes(first), self.sizes(last)]

    def stride(self, n: int) -> float:
        """Return the length of a range from n over which no count moves by a standard deviation."""
        return min([n / 4, *(sqrt(n * rate + 1) / rate for rate in self.rare_rates())])

    def outcomes(self, extremes: list[Sizes]) -> Outcomes:
        """Return the outcomes of a range of sizes, which these enclose."""
        return Outcomes(self.study, extremes)

    def seconds(self, guess: int) -> float:
        """Return about how long the search will take, if its answer is near `guess`."""
        return _POWERS * self.study.seconds(self.sizes(guess))

    def is_possible_by(self, n: int) -> bool:
        """Return whether the first ceiling reaches the target at n."""
        sizes = [self.sizes(n)]
        return self.outcomes(sizes).chance(sizes, widened=True) >= self.target

    def first_between(self, fails: int, last: int) -> int | None:
        """Return the first n after `fails`, up to `last`, that reaches the target, if any does."""
        while fails < last:
            # The exact searches and the sweep change their verdicts too often to pass over a size.
            is_erratic = self.study.choice.at(max(self.sizes(fails + 1))).method._slow
            stop = min(fails + 1 + (0 if is_erratic else int(self.stride(fails))), last)
            if found := self._first_in_range(fails, stop):
                return found
            fails = stop
        return None

    def _first_in_range(self, fails: int, last: int) -> int | None:
        ends = self.corners(max(fails, 1), last) if last - fails > 1 else [self.sizes(last)]
        outcomes = self.outcomes(ends)

        def reaches(n: int) -> bool:
            return outcomes.chance([self.sizes(n)]) >= self.target

        def may_reach(fails: int, last: int) -> bool:
            corners = self.corners(fails, last)
            return last - fails <= len(corners) or outcomes.chance(corners) >= self.target

        return first_within(reaches, may_reach, fails, last)


def first_size(search: Search) -> tuple[Sizes, float]:
    """Return the first sizes that reach the target, and the power there."""
    study, method = search.study, search.study.choice.large.method
    most = min(method.max_n, MAX_PLANNED_N)
    guess, reach = _normal_guess(search), search.last_size(most)
    goal = Given("power", shown(search.target))
    refusal = beyond_reach(goal, most, method, _another_method(search, guess, most))
    if guess > 4 * reach or not reach or _is_beyond_the_score(search, guess, reach):
        raise refusal
    guess = min(ceil(guess), reach)
    warn_of_a_slow_test(method, search.seconds(guess))
    if (possible := crossing(search.is_possible_by, 1, guess, reach)) is None:
        raise refusal
    n = search.first_between(0, misleading_sizes(search, possible))
    n = n or search.first_between(possible - 1, reach)
    while n is not None:
        # The search's own sum had wider windows, so it may have left out less than this one.
        if (power := study.power(search.sizes(n))) >= search.target - _LEFT_OUT:
            return search.sizes(n), max(power, search.target)
        n = search.first_between(n, reach)
    raise refusal


def _normal_guess(search: Search) -> float:
    """Return the size by the normal approximation."""
    kind, choice, null, p1, p2 = search.study
    effect = distance_from_null(kind, null, p1, p2)
    z = max(critical_z(choice.large.alpha) + NormalDist().inv_cdf(search.target), 0)
    return max(search.variance() * z * z / effect / effect, 1.0)


def _another_method(search: Search, guess: float, most: int) -> str:
    """Return the advice to use a method that goes further than `most`, if one goes far enough."""
    kind = search.study.kind
    for name in methods_for_large_n_with_p_value(kind):
        its_most = min(find_method(name, kind.name).max_n, MAX_PLANNED_N)
        if most < its_most and guess <= search.last_size(its_most):
            return f", or use {name}"
    return ""


def misleading_sizes(search: Search, possible: int) -> int:
    """Return how many sizes before the first ceiling must be tried all the same.

    With few events an approximate method claims too much, so its power can fall as groups grow.
    """
    method, alpha, *_ = search.study.choice.small
    square = critical_z(alpha) ** 2
    few = (square + 10) / min(search.rare_rates(), default=1)
    # So far short of the answer a score has a mean square below 2, and Chebyshev bounds its power.
    is_bounded = method._monotone and possible > 10 * few and search.target * square > 2
    return 0 if keeps_level(method) or is_bounded else int(min(few, possible - 1))


def _is_beyond_the_score(search: Search, guess: float, reach: int) -> bool:
    """Return whether even the score fails, so that a slow method need not be tried at its limit."""
    kind, choice, *_ = search.study
    method, side = choice.large.method, choice.large.side
    if guess < reach / 2 or (cost_per_row(method.name, kind.name) == 1 and not method._slow):
        return False
    score = resolve_choice(kind.name, "score", None, choice.large.stated_alpha, side)
    by_the_score = replace(search, study=search.study._replace(choice=score))
    return not by_the_score.is_possible_by(reach + reach // 8)
