"""A planned comparison, and the chance that its interval will exclude a null value.

Each count is kept within a window that leaves out 1e-14 at each end. For a monotone method only the
edge of the excluded tables is sought. For `exact`, the tables next to that edge are solved too.
"""

from collections.abc import Iterator, Sequence
from functools import reduce
from math import sqrt
from typing import Any, NamedTuple

from binomci._kinds._catalogue import PAIRED_DIFFERENCE
from binomci._kinds._record import Kind
from binomci._methods._hypotheses import resolve_null
from binomci._methods._registry import Choice, resolve_choice
from binomci._methods._times import verdict_seconds
from binomci._routing._live import solver_of
from binomci._words._messages import Given, Message
from binomci._words._phrases import shown
from binomci.evaluation._planning._dips import extra_rows
from binomci.evaluation._planning._excluded import (
    Excluded,
    LowerLimits,
    excluded,
    solved_limits,
    tabled_n,
)
from binomci.evaluation._planning._likely import Grid, LikelyTables, Pairs, Sizes, TwoGroups
from binomci.evaluation._planning._searches import fraction

# Two chances that were meant to add up to 1 may pass it by so much.
_ROUNDING = 1e-15


class Study(NamedTuple):
    """All that decides the power, but for the sizes."""

    kind: Kind
    choice: Choice
    null: float
    p1: float
    p2: float
    """With p1, the true proportions, or for pairs the chances of the two discordant results."""

    @property
    def likely_tables(self) -> type[LikelyTables]:
        """The class that lays out the tables of this way of sampling."""
        return Pairs if self.kind is PAIRED_DIFFERENCE else TwoGroups

    def sides(self) -> Iterator[tuple[bool, float]]:
        """Yield, for each lower limit that can exclude, whether it swaps groups and its null."""
        if self.choice.large.side != "upper":
            yield False, self.null
        if self.choice.large.side != "lower":
            yield True, float(self.kind.reflect(self.null))

    def power(self, sizes: Sizes) -> float:
        """Return the power at these sizes."""
        return Outcomes(self, [sizes]).chance([sizes])

    def seconds(self, sizes: Sizes) -> float:
        """Return about how long the power at these sizes takes to compute."""
        method, alpha, *_ = request = self.choice.at(max(sizes))
        n1, n2, p1, p2 = sizes[0], sizes[-1], self.p1, self.p2
        variance = max(n1 * p1 * (1 - p1), n2 * p2 * (1 - p2))
        size = sqrt(n1 * n2) if method._slow else 6 * variance
        if method._untested and max(sizes) <= tabled_n(method, alpha):
            return 0.0
        if (solver := solver_of(method)).whole:
            tables = solver.unsolved_rows(alpha, max(sizes), min(sizes))
        else:  # a few in each column
            rows = 3 + method._has_dips * extra_rows(request, sqrt(variance))
            variances = (
                self.likely_tables.column_variance(p1, p2, sizes, is_swapped)
                for is_swapped, _ in self.sides()
            )
            tables = sum(15 * rows * sqrt(own + 1) for own in variances)
        if self.kind is PAIRED_DIFFERENCE and method.name == "exact":
            tables *= 1 + 2 * (p1 + p2)  # a limit needs more nodes if more pairs are discordant
        at_no_effect = self.null == self.kind.no_effect
        return tables * verdict_seconds(method.name, method.kind, size, at_no_effect)


class Outcomes:
    """The tables that are likely at some neighbouring sizes, and those that each size excludes."""

    def __init__(
        self, study: Study, extremes: Sequence[Sizes], limits: LowerLimits = solved_limits
    ) -> None:
        self._study, self._limits = study, limits
        self._likely = study.likely_tables(study.p1, study.p2, extremes)
        self._known: dict[tuple[Sizes, bool], tuple[Grid, Excluded]] = {}

    def chance(self, corners: Sequence[Sizes], widened: bool = False) -> float:
        """Return the power at one size.

        For several, return the greatest chance at any of them of all tables that any excludes.
        """
        total = 0.0
        for side in self._study.sides():
            grids, sets = zip(*(self._at(sizes, *side) for sizes in corners), strict=True)
            tables = reduce(lambda one, other: one.joined(other), sets)
            tables = tables.widened(self._likely.moves) if widened else tables
            total += max(tables.chance(grid) for grid in grids)
        return min(total, 1.0)

    def _at(self, sizes: Sizes, is_swapped: bool, null: float) -> tuple[Grid, Excluded]:
        if (key := (sizes, is_swapped)) not in self._known:
            request, grid = self._study.choice.at(max(sizes)), self._likely.grid(*key)
            is_irregular = self._likely.is_irregular(request, is_swapped)
            self._known[key] = grid, excluded(request, null, grid, is_irregular, self._limits)
        return self._known[key]


def resolve_study(
    kind: Kind,
    null: object,
    method: object,
    confidence_level: object,
    alpha: object,
    side: object,
) -> tuple[Kind, Choice, float]:
    """Return the first three fields of a `Study`, from the options of a call."""
    name = kind.default_with_p_value if method is None else method
    choice = resolve_choice(kind.name, name, confidence_level, alpha, side)
    return kind, choice, resolve_null(kind, null)


def discordant_chances(p_first_only: Any, p_second_only: Any) -> tuple[float, float]:
    """Return the chances of the two discordant results, or raise if they are not possible."""
    advice = ". It is a chance, so divide a count by the number of pairs, or a percentage by 100"
    first = fraction("p_first_only", p_first_only, 0.15, closed=True, if_above=advice)
    second = fraction("p_second_only", p_second_only, 0.05, closed=True, if_above=advice)
    if first + second > 1 + _ROUNDING:
        raise ValueError(
            Message(
                Given("p_first_only", shown(first)),
                " and ",
                Given("p_second_only", shown(second)),
                " add up to more than 1. They are the chances that a pair succeeds on one side "
                "only, so take from each side's rate of success the chance that both succeed",
            )
        )
    return first, second
