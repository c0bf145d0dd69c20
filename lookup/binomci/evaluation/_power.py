"""The chance that the interval for two groups excludes a null value.

Each count is kept within a window that leaves out 1e-14 at each end. For a monotone method only the
edge of the excluded tables is sought. For `exact`, the tables next to that edge are solved too.
"""

from collections.abc import Iterator, Sequence
from functools import partial, reduce
from math import sqrt
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from binomci._advice import warn_of_a_slow_test
from binomci._arrays import Floats, quietly
from binomci._entry_points._driver import answer
from binomci._kinds import Design, Kind
from binomci._live import solver_of
from binomci._methods import (
    Choice,
    Side,
    check_n,
    resolve_choice,
    resolve_null,
    two_group_kind,
    verdict_seconds,
    whole_number,
)
from binomci.evaluation._dips import extra_rows
from binomci.evaluation._excluded import Excluded, Window, excluded, is_irregular, tabled_n
from binomci.evaluation._searches import MAX_PLANNED_N, fraction

Sizes: TypeAlias = tuple[int, int]

_DESIGN = Design(("p1", "p2", "n1", "n2"), ())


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
    options = resolve_study(kind, null, method, confidence_level, alpha, side)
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
