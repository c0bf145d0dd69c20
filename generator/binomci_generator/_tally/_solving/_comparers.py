"""Comparing the groups of a tally: on separate trials, in strata, or in pairs."""

import logging
from abc import ABC, abstractmethod
from typing import Any, NamedTuple

import numpy as np

from binomci import difference_from_scores
from binomci._arrays._types import Floats, Mask
from binomci._kinds._catalogue import DIFFERENCE
from binomci._methods._registry import find_method
from binomci_generator._arguments import Level
from binomci_generator._columns._comparison import Comparison
from binomci_generator._columns._intervals import IntervalColumns, Results, spread
from binomci_generator._tally._reading._group_labels import GroupLabels
from binomci_generator._tally._reading._groups import Groups
from binomci_generator._tally._reading._trials import Trials
from binomci_generator._tally._solving._joint_level import JointLevel
from binomci_generator._tally._solving._pairing import Pairs, warn_of_totals
from binomci_generator._tally._solving._shared_units import ByUnit, SharedUnits

_log = logging.getLogger("binomci")


class Compared(NamedTuple):
    """What is found for some pairs of groups."""

    results: Results
    sizes: Floats
    """The pairs or strata that each comparison rests on, if it has such units."""

    def spread(self, rows: Mask) -> "Compared":
        """Return these as some of the rows of a longer table, whose others have no results."""
        return Compared(self.results.spread(rows), spread(self.sizes, rows, np.nan))


class Comparer(ABC):
    """Compares pairs of groups, in the way that the design of the study asks."""

    units = ""
    """What the two sides are matched in, if anything."""

    def __init__(self, columns: IntervalColumns, null: float | None, level: JointLevel) -> None:
        self.columns, self._null, self._level = columns, null, level

    def add(self, trials: Trials, labels: GroupLabels) -> None:  # noqa: B027
        """Keep what `Groups` does not."""

    def compare(self, groups: Groups, labels: GroupLabels, pairs: Pairs) -> Compared:
        """Return the results for each pair, and warn of anything that could mislead."""
        complete = labels.complete()
        wanted = complete[pairs.first] & complete[pairs.second]
        pairs = Pairs(pairs.first[wanted], pairs.second[wanted])
        plural, shared = self.columns.plural, SharedUnits(self._by_unit(groups), pairs)
        if self.units:
            count = shared.count_comparable()
        else:
            _, trials = groups.counts.first(len(labels))
            count = int((np.minimum(trials[pairs.first], trials[pairs.second]) > 0).sum())
        rule, level = self._level.divided(count, plural)
        results, sizes = self._solve(groups, pairs, shared, level)
        if results.p_values is not None:
            results = results._replace(p_values=rule.adjusted(results.p_values))

        warn_of_totals(labels)
        shared.warn(groups, labels, plural, self.units)
        for method, rows in results.methods:
            _log.info("The method for %s of the %s is %s.", rows.sum(), plural, method.name)
        nulls = [] if self._null is None else [float(self._null)]
        self._level.warn_if_unadjusted(results, [*nulls, self.columns.kind.no_effect], plural)
        return Compared(results, sizes).spread(wanted)

    def _by_unit(self, groups: Groups) -> ByUnit:
        """Return what each group has in each of its `units`."""
        return {}

    @abstractmethod
    def _solve(self, groups: Groups, pairs: Pairs, shared: SharedUnits, level: Level) -> Compared:
        """Return the results for each pair, with each interval at this level."""


class ByCounts(Comparer):
    """Successes and failures, on separate trials."""

    def __init__(self, comparison: Comparison, level: JointLevel) -> None:
        super().__init__(comparison.columns, comparison.null, level)
        self._comparison = comparison

    def _solve(self, groups: Groups, pairs: Pairs, shared: SharedUnits, level: Level) -> Compared:
        comparison, (first, second) = self._comparison.at(level), pairs
        x, n = groups.counts.first(np.max(pairs, initial=0) + 1)
        numbers = comparison.solve(x[first], n[first], x[second], n[second])
        if comparison.kind is DIFFERENCE:
            # To the last bit, this is then the difference of the two proportions beside it.
            proportions = x / np.where(n > 0, n, np.nan)
            numbers[0] = proportions[first] - proportions[second]
        sizes = np.maximum(n[first], n[second])
        return Compared(comparison.results(numbers, sizes), sizes)


class ByStrata(ByCounts):
    """Successes and failures, on separate trials within each stratum."""

    units = "strata"

    def _by_unit(self, groups: Groups) -> ByUnit:
        return groups.counts_by_cluster()

    def _solve(self, groups: Groups, pairs: Pairs, shared: SharedUnits, level: Level) -> Compared:
        comparison = self._comparison.at(level)
        numbers, used = np.full((4, pairs.first.size), np.nan), np.zeros(pairs.first.size)
        for i, (first, second) in enumerate(shared):
            if first.size:
                numbers[:, i], used[i] = comparison.solve(*first.T, *second.T), len(first)
        return Compared(comparison.results(numbers, used), used)


class _Tasks:
    """The one result of each group on each task."""

    def __init__(self) -> None:
        self.results: dict[int, dict[Any, float]] = {}

    def add(self, trials: Trials, labels: GroupLabels) -> None:
        rows = zip(trials.groups.tolist(), trials.units, trials.passed.tolist(), strict=True)
        for group, unit, passed in rows:
            if unit in (own := self.results.setdefault(group, {})):
                raise ValueError(
                    f"{labels.name(group)} has {unit!r} twice under --pairs; give --repeats to "
                    "take the mean of each task's runs, or keep one run of each. If the labels "
                    "start again in each value of another column, they name different tasks: give "
                    "that column as the first --by"
                )
            own[unit] = passed


class ByPairs(ByCounts):
    """A success or a failure on each side of a pair."""

    units = "pairs"

    def __init__(self, comparison: Comparison, level: JointLevel) -> None:
        super().__init__(comparison, level)
        self._tasks = _Tasks()

    def add(self, trials: Trials, labels: GroupLabels) -> None:
        """Keep the result of each trial."""
        self._tasks.add(trials, labels)

    def _by_unit(self, groups: Groups) -> ByUnit:
        return self._tasks.results

    def _solve(self, groups: Groups, pairs: Pairs, shared: SharedUnits, level: Level) -> Compared:
        comparison, gains = self._comparison.at(level), (first - second for first, second in shared)
        counts = [((gain > 0).sum(), (gain < 0).sum(), gain.size) for gain in gains]
        first_only, second_only, n = np.reshape(counts, (-1, 3)).T * 1.0
        return Compared(comparison.results(comparison.solve(first_only, second_only, n), n), n)


class ByScores(Comparer):
    """A score from 0 to 1 on each side of a pair, or with `repeats` the mean of several."""

    units = "pairs"

    def __init__(self, repeats: bool, level: JointLevel) -> None:
        columns = IntervalColumns.of_a_comparison(DIFFERENCE, with_p_value=False)
        super().__init__(columns, None, level)
        self._tasks = None if repeats else _Tasks()

    def add(self, trials: Trials, labels: GroupLabels) -> None:
        """Keep the score of each task, unless it may have several."""
        if self._tasks:
            self._tasks.add(trials, labels)

    def _by_unit(self, groups: Groups) -> ByUnit:
        return self._tasks.results if self._tasks else groups.means()

    def _solve(self, groups: Groups, pairs: Pairs, shared: SharedUnits, level: Level) -> Compared:
        numbers, used = np.full((3, pairs.first.size), np.nan), np.zeros(pairs.first.size)
        for i, (first, second) in enumerate(shared):
            if first.size:
                limits = difference_from_scores(first, second, **level._asdict())
                numbers[:, i], used[i] = ((first - second).mean(), *limits), first.size
        estimates, low, high = numbers
        methods = [(find_method("gaffke", "scores"), used > 0)] if used.any() else []
        return Compared(Results(estimates, low, high, methods), used)
