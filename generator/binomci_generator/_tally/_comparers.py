"""Comparing the groups of a tally: on separate trials, in strata, or in pairs."""

import logging
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from heapq import nlargest
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from binomci import difference_from_scores
from binomci._arrays._types import Floats
from binomci._kinds._catalogue import DIFFERENCE
from binomci._methods._registry import find_method
from binomci_generator._arguments import Level
from binomci_generator._columns._comparison import Comparison
from binomci_generator._columns._intervals import IntervalColumns, Results
from binomci_generator._tally._group_labels import GroupLabels
from binomci_generator._tally._groups import Groups
from binomci_generator._tally._pairing import Pairs
from binomci_generator._tally._trials import Trials

# What each group has in each of its pairs or strata.
_ByUnit: TypeAlias = Mapping[int, Mapping[Any, Any]]
# So many of the pairs or strata that are left out are named.
_NAMED = 5

_log = logging.getLogger("binomci")


class Compared(NamedTuple):
    """What is found for some pairs of groups."""

    results: Results
    sizes: Floats
    """The pairs or strata that each comparison rests on, if it has such units."""


class Comparer(ABC):
    """Compares pairs of groups, in the way that the design of the study asks."""

    units = ""
    """What the two sides are matched in, if anything."""

    def __init__(self, columns: IntervalColumns) -> None:
        self.columns = columns
        self._plural = f"{columns.estimate.replace('_', ' ')}s"
        # From a pair or stratum and the group that has it, to a compared group that lacks it.
        self._left_out: dict[tuple[Any, int], int] = {}
        # A group's pair or stratum can be left out of several comparisons.
        self._times_left_out = 0

    def add(self, trials: Trials, labels: GroupLabels) -> None:  # noqa: B027
        """Keep what `Groups` does not."""

    def compare(self, groups: Groups, labels: GroupLabels, pairs: Pairs) -> Compared:
        """Return the results for each pair, and warn of anything that they leave out."""
        results, sizes = self._compare(groups, pairs)
        if self._left_out:
            self._warn_of_left_out(labels, groups)
        for method, rows in results.methods:
            _log.info("The method for %s of the %s is %s.", rows.sum(), self._plural, method.name)
        return Compared(results, sizes)

    @abstractmethod
    def _compare(self, groups: Groups, pairs: Pairs) -> Compared:
        """Return the results for each pair."""

    def _shared(self, results: _ByUnit, pairs: Pairs) -> Iterator[tuple[Floats, Floats]]:
        """Yield the results of both groups of each pair, in the units that both have."""
        for first, second in zip(pairs.first.tolist(), pairs.second.tolist(), strict=True):
            own, other = results.get(first, {}), results.get(second, {})
            units = [unit for unit in own if unit in other]
            if lone := len(own) + len(other) - 2 * len(units):
                self._times_left_out += lone
                self._left_out |= {(unit, first): second for unit in own if unit not in other}
                self._left_out |= {(unit, second): first for unit in other if unit not in own}
            yield np.array([own[unit] for unit in units]), np.array([other[unit] for unit in units])

    def _warn_of_left_out(self, labels: GroupLabels, groups: Groups) -> None:
        """Name the pairs or strata that only one side has, with their trials."""
        # Unless a unit has its own counts, it has one trial.
        counts = groups.counts_by_cluster()

        def trials(unit: Any, group: int) -> int:
            return round(counts[group][unit][1]) if counts else 1

        def line(unit: Any, present: int) -> str:
            absent = self._left_out[unit, present]
            name = ", ".join(map(repr, unit if isinstance(unit, tuple) else [unit]))
            has, lacks = labels.name(present), labels.name(absent)
            return f"{name} has {_in_trials(trials(unit, present))} of {has}, and none of {lacks}"

        largest = nlargest(_NAMED, self._left_out, key=lambda own: trials(*own))
        lines = [line(*own) for own in largest]
        if (count := self._times_left_out) > len(lines):
            lines.append(f"and {count - len(lines):,} more")
        total = sum(trials(*own) for own in self._left_out)
        _log.warning(
            "The %s leave out %s of the %s, which only one side has, with %s in all:\n  %s",
            *(self._plural, f"{count:,}", self.units, _in_trials(total), "\n  ".join(lines)),
        )


def _in_trials(count: int) -> str:
    return f"{count:,} trial{'s' * (count != 1)}"


class ByCounts(Comparer):
    """Successes and failures, on separate trials."""

    def __init__(self, comparison: Comparison) -> None:
        super().__init__(comparison.columns)
        self._comparison = comparison

    def _compare(self, groups: Groups, pairs: Pairs) -> Compared:
        (first, second), (x, n) = pairs, groups.counts.first(np.max(pairs, initial=0) + 1)
        results = self._comparison.solve(x[first], n[first], x[second], n[second])
        if self._comparison.kind is DIFFERENCE:
            # To the last bit, this is then the difference of the two proportions beside it.
            proportions = x / np.where(n > 0, n, np.nan)
            results[0] = proportions[first] - proportions[second]
        sizes = np.maximum(n[first], n[second])
        return Compared(self._comparison.results(results, sizes), sizes)


class ByStrata(ByCounts):
    """Successes and failures, on separate trials within each stratum."""

    units = "strata"

    def _compare(self, groups: Groups, pairs: Pairs) -> Compared:
        results, used = np.full((4, pairs.first.size), np.nan), np.zeros(pairs.first.size)
        for i, (first, second) in enumerate(self._shared(groups.counts_by_cluster(), pairs)):
            if first.size:
                results[:, i], used[i] = self._comparison.solve(*first.T, *second.T), len(first)
        return Compared(self._comparison.results(results, used), used)


class _Tasks:
    """The one result of each group on each task."""

    def __init__(self) -> None:
        self.results: dict[int, dict[Any, float]] = {}

    def add(self, trials: Trials, labels: GroupLabels) -> None:
        rows = zip(trials.groups.tolist(), trials.units, trials.passed.tolist(), strict=True)
        for group, unit, passed in rows:
            if unit in (own := self.results.setdefault(group, {})):
                raise ValueError(
                    f"{labels.name(group)} has {unit!r} twice under "
                    "--pairs; give --repeats to take the mean of each task's runs, or keep one run "
                    "of each. If the labels start again in each value of another column, they name "
                    "different tasks: give that column as the first --by"
                )
            own[unit] = passed


class ByPairs(ByCounts):
    """A success or a failure on each side of a pair."""

    units = "pairs"

    def __init__(self, comparison: Comparison) -> None:
        super().__init__(comparison)
        self._tasks = _Tasks()

    def add(self, trials: Trials, labels: GroupLabels) -> None:
        """Keep the result of each trial."""
        self._tasks.add(trials, labels)

    def _compare(self, groups: Groups, pairs: Pairs) -> Compared:
        gains = (first - second for first, second in self._shared(self._tasks.results, pairs))
        counts = [((gain > 0).sum(), (gain < 0).sum(), gain.size) for gain in gains]
        first_only, second_only, n = np.reshape(counts, (-1, 3)).T * 1.0
        return Compared(
            self._comparison.results(self._comparison.solve(first_only, second_only, n), n), n
        )


class ByScores(Comparer):
    """A score from 0 to 1 on each side of a pair, or with `repeats` the mean of several."""

    units = "pairs"

    def __init__(self, repeats: bool, level: Level) -> None:
        super().__init__(IntervalColumns.of_a_comparison(DIFFERENCE, with_p_value=False))
        self._level = level
        self._tasks = None if repeats else _Tasks()

    def add(self, trials: Trials, labels: GroupLabels) -> None:
        """Keep the score of each task, unless it may have several."""
        if self._tasks:
            self._tasks.add(trials, labels)

    def _compare(self, groups: Groups, pairs: Pairs) -> Compared:
        scores = self._tasks.results if self._tasks else groups.means()
        results, used = np.full((3, pairs.first.size), np.nan), np.zeros(pairs.first.size)
        for i, (first, second) in enumerate(self._shared(scores, pairs)):
            if first.size:
                limits = difference_from_scores(first, second, **self._level._asdict())
                results[:, i], used[i] = ((first - second).mean(), *limits), first.size
        estimates, low, high = results
        methods = [(find_method("gaffke", "scores"), used > 0)] if used.any() else []
        return Compared(Results(estimates, low, high, methods), used)
