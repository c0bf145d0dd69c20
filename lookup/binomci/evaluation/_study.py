"""A planned comparison, and the chance that its interval will exclude a null value.

Each count is kept within a window that leaves out 1e-14 at each end. For a monotone method only the
edge of the excluded tables is sought. For `exact`, the tables next to that edge are solved too.
"""

from collections.abc import Iterator, Sequence
from functools import reduce
from math import sqrt
from typing import NamedTuple, TypeAlias

from binomci._arrays import Floats
from binomci._kinds import Kind
from binomci._live import solver_of
from binomci._methods import (
    Choice,
    resolve_choice,
    resolve_null,
    two_group_kind,
    verdict_seconds,
)
from binomci.evaluation._dips import extra_rows
from binomci.evaluation._excluded import Excluded, excluded, is_irregular, tabled_n
from binomci.evaluation._likely import Window

Sizes: TypeAlias = tuple[int, int]


class Study(NamedTuple):
    """All that decides the power, but for the sizes."""

    kind: Kind
    choice: Choice
    null: float
    p1: float
    p2: float

    def sides(self) -> Iterator[tuple[tuple[int, int], float]]:
        """The order of the groups and the null value, for each lower limit that can exclude."""
        if self.choice.large.side != "upper":
            yield (0, 1), self.null
        if self.choice.large.side != "lower":
            yield (1, 0), float(self.kind.reflect(self.null))

    def power(self, sizes: Sizes) -> float:
        """At these sizes."""
        return Outcomes(self, [sizes]).chance([sizes])

    def seconds(self, sizes: Sizes) -> float:
        """About how long the power takes."""
        method, alpha, _ = request = self.choice.at(max(sizes))
        variances = [n * p * (1 - p) for n, p in zip(sizes, (self.p1, self.p2), strict=True)]
        size = sqrt(sizes[0] * sizes[1]) if method._slow else 6 * max(variances)
        if method._untested and max(sizes) <= tabled_n(method, alpha):
            return 0.0
        if (solver := solver_of(method)).whole:
            tables = solver.unsolved_rows(alpha, max(sizes), min(sizes))
        else:  # a few in each column
            rows = 3 + method._has_dips * extra_rows(request, sqrt(max(variances)))
            tables = sum(15 * rows * sqrt(variances[j] + 1) for (_, j), _ in self.sides())
        at_no_effect = self.null == self.kind.no_effect
        return tables * verdict_seconds(method.name, method.kind, size, at_no_effect)


class Outcomes:
    """The tables that are likely at some neighbouring sizes, and those that each size excludes."""

    def __init__(self, study: Study, extremes: Sequence[Sizes]) -> None:
        self._study, self._sizes = study, [*zip(*extremes, strict=True)]
        # Like proportions are counted from the same end, even if they lie on both sides of 1/2.
        are_alike, mean = abs(study.p1 - study.p2) <= 0.5, (study.p1 + study.p2) / 2
        self._windows = [
            Window.over(p, round(mean if are_alike else p), min(own), max(own))
            for p, own in zip((study.p1, study.p2), self._sizes, strict=True)
        ]
        self._known: dict[Sizes, tuple[list[Floats], list[Excluded]]] = {}

    def chance(self, corners: Sequence[Sizes], widened: bool = False) -> float:
        """The power at one pair of sizes.

        For several, it is the greatest chance at any of them of all tables that any excludes.
        """
        chances, sets = zip(*map(self._at, corners), strict=True)
        total = 0.0
        for ((i, j), _), own in zip(self._study.sides(), zip(*sets, strict=True), strict=True):
            tables = reduce(lambda one, other: one.joined(other), own)
            tables = tables.widened() if widened else tables
            total += max(tables.chance(both[i], both[j]) for both in chances)
        return min(total, 1.0)

    def _at(self, sizes: Sizes) -> tuple[list[Floats], list[Excluded]]:
        if sizes not in self._known:
            request, sets = self._study.choice.at(max(sizes)), []
            for (i, j), null in self._study.sides():
                irregular = is_irregular(request, self._windows[i], *self._sizes[i])
                x1, x2 = self._windows[i].counts(sizes[i]), self._windows[j].counts(sizes[j])
                sets.append(excluded(request, null, x1, sizes[i], x2, sizes[j], irregular))
            chances = [window.chances(n) for window, n in zip(self._windows, sizes, strict=True)]
            self._known[sizes] = chances, sets
        return self._known[sizes]


def resolve_study(
    kind: object,
    null: object,
    method: object,
    confidence_level: object,
    alpha: object,
    side: object,
) -> tuple[Kind, Choice, float]:
    """The first three fields of a `Study`, from the options of a call."""
    compared = two_group_kind(kind, for_pairs="power is computed for independent groups only")
    name = compared.tested if method is None else method
    choice = resolve_choice(compared.name, name, confidence_level, alpha, side)
    return compared, choice, resolve_null(compared, null)
