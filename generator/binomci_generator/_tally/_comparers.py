"""Comparing each group of a tally with a baseline: on separate trials, in strata, or in pairs."""

import logging
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from heapq import nlargest
from typing import Any, TypeAlias

import numpy as np

from binomci import difference_from_scores
from binomci._arrays._types import Floats, Integers
from binomci._kinds._catalogue import DIFFERENCE
from binomci._methods._registry import find_method
from binomci_generator._arguments import Level
from binomci_generator._columns._comparison import Comparison
from binomci_generator._columns._description import method_names
from binomci_generator._columns._intervals import IntervalColumns, Results
from binomci_generator._columns._rounding import Rounding
from binomci_generator._files._source import NewColumn
from binomci_generator._tally._groups import Groups
from binomci_generator._tally._meanings import label
from binomci_generator._tally._trials import TrialReader, Trials

# What each group has in each of its pairs or strata.
_ByUnit: TypeAlias = Mapping[int, Mapping[Any, Any]]
# So many of the pairs or strata that are left out are named.
_NAMED = 5

_log = logging.getLogger("binomci")


class Against(ABC):
    """The baseline is a value of the last grouping column. Each other column is held the same."""

    units = ""
    """What the two sides are matched in, if anything."""

    def __init__(self, baseline: object, columns: IntervalColumns) -> None:
        self._baseline, self.columns, name = label(baseline), columns, columns.estimate
        self._plural = f"{name.replace('_', ' ')}s"
        self.description = [NewColumn(f"{name}_method", arrow_type="string")]
        if self.units:
            self.description.append(NewColumn(self.units, 0, "int64"))
        # From a pair or stratum and the group that has it, to a compared group that lacks it.
        self._left_out: dict[tuple[Any, int], int] = {}
        # One of a baseline's can be left out of several comparisons.
        self._times_left_out = 0

    def add(self, trials: Trials, reader: TrialReader) -> None:  # noqa: B027
        """Keep what `Groups` does not."""

    def cells(
        self, reader: TrialReader, groups: Groups, rounding: Rounding
    ) -> tuple[list[Floats], list[Any]]:
        """Those of `columns` and of `description`, which are empty for a baseline."""
        own, base = self._matched(reader)
        results, sizes = self._compare(groups, own, base)
        cells, methods = self.columns.cells(results, rounding), results.methods
        if self._left_out:
            self._warn_of_left_out(reader.labels, groups)
        for method, rows in methods:
            _log.info("The method for %s of the %s is %s.", rows.sum(), self._plural, method.name)

        def spread(values: Any, missing: Any = np.nan) -> Any:
            column = np.full(len(reader.labels), missing)
            column[own] = values
            return column

        description = [spread(method_names(own.size, methods), None)]
        if self.units:
            description.append(spread(sizes))
        return list(map(spread, cells)), description

    @abstractmethod
    def _compare(self, groups: Groups, own: Integers, base: Integers) -> tuple[Results, Floats]:
        """The results, and the size of each comparison: in `units`, if there are any."""

    def _matched(self, reader: TrialReader) -> tuple[Integers, Integers]:
        """The groups that have a baseline, and the baseline of each."""
        keys = reader.numbers
        if all(key[-1] != self._baseline for key in keys):
            values = ", ".join(map(repr, [*dict.fromkeys(key[-1] for key in keys)][:12]))
            remedy = f"choose --against from {values}"
            if any(self._baseline in key for key in keys):
                remedy = f"it is a value of an earlier --by, so give that column last, or {remedy}"
            raise ValueError(f"no group is {self._baseline!r}; {remedy}")
        others = {
            i: keys.get((*key[:-1], self._baseline))
            for key, i in keys.items()
            if key[-1] != self._baseline
        }
        if lone := [i for i, base in others.items() if base is None]:
            first = ", ".join(map(str, reader.labels[lone[0]]))
            _log.warning("There is no baseline for %s of the groups, such as %s.", len(lone), first)
        own, base = (
            np.array([pair for pair in others.items() if pair[1] is not None], int).reshape(-1, 2).T
        )
        return own, base

    def _shared(
        self, results: _ByUnit, groups: Integers, baselines: Integers
    ) -> Iterator[tuple[Floats, Floats]]:
        """Yield the results of each group and of its baseline, in the units that both have."""
        for group, baseline in zip(groups.tolist(), baselines.tolist(), strict=True):
            own, base = results.get(group, {}), results.get(baseline, {})
            units = [unit for unit in own if unit in base]
            if lone := len(own) + len(base) - 2 * len(units):
                self._times_left_out += lone
                self._left_out |= {(unit, group): baseline for unit in own if unit not in base}
                self._left_out |= {(unit, baseline): group for unit in base if unit not in own}
            yield np.array([own[unit] for unit in units]), np.array([base[unit] for unit in units])

    def _warn_of_left_out(self, labels: list[list[Any]], groups: Groups) -> None:
        """Name the pairs or strata that only one side has, with their trials."""
        # Unless a unit has its own counts, it has one trial.
        counts = groups.counts_by_cluster()

        def trials(unit: Any, group: int) -> int:
            return round(counts[group][unit][1]) if counts else 1

        def line(unit: Any, present: int) -> str:
            absent = self._left_out[unit, present]
            name = ", ".join(map(repr, unit if isinstance(unit, tuple) else [unit]))
            has, lacks = (", ".join(map(str, labels[group])) for group in (present, absent))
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


class ByCounts(Against):
    """Successes and failures, on separate trials."""

    def __init__(self, baseline: object, comparison: Comparison) -> None:
        super().__init__(baseline, comparison.columns)
        self._comparison = comparison

    def _compare(self, groups: Groups, own: Integers, base: Integers) -> tuple[Results, Floats]:
        x, n = groups.counts.first(np.max((own, base), initial=0) + 1)
        results = self._comparison.solve(x[own], n[own], x[base], n[base])
        if self._comparison.kind is DIFFERENCE:
            # To the last bit, this is then the difference of the two proportions beside it.
            proportions = x / np.where(n > 0, n, np.nan)
            results[0] = proportions[own] - proportions[base]
        sizes = np.maximum(n[own], n[base])
        return self._comparison.results(results, sizes), sizes


class ByStrata(ByCounts):
    """Successes and failures, on separate trials within each stratum."""

    units = "strata"

    def _compare(self, groups: Groups, own: Integers, base: Integers) -> tuple[Results, Floats]:
        results, used = np.full((4, own.size), np.nan), np.zeros(own.size)
        for i, (first, second) in enumerate(self._shared(groups.counts_by_cluster(), own, base)):
            if first.size:
                results[:, i], used[i] = self._comparison.solve(*first.T, *second.T), len(first)
        return self._comparison.results(results, used), used


class _Tasks:
    """The one result of each group on each task."""

    def __init__(self) -> None:
        self.results: dict[int, dict[Any, float]] = {}

    def add(self, trials: Trials, reader: TrialReader) -> None:
        rows = zip(trials.groups.tolist(), trials.units, trials.passed.tolist(), strict=True)
        for group, unit, passed in rows:
            if unit in (own := self.results.setdefault(group, {})):
                raise ValueError(
                    f"{', '.join(map(str, reader.labels[group]))} has {unit!r} twice under "
                    "--pairs; give --repeats to take the mean of each task's runs, or keep one run "
                    "of each. If the labels start again in each value of another column, they name "
                    "different tasks: give that column as the first --by"
                )
            own[unit] = passed


class ByPairs(ByCounts):
    """A success or a failure on each side of a pair."""

    units = "pairs"

    def __init__(self, baseline: object, comparison: Comparison) -> None:
        super().__init__(baseline, comparison)
        self._tasks = _Tasks()

    def add(self, trials: Trials, reader: TrialReader) -> None:
        """Keep the result of each trial."""
        self._tasks.add(trials, reader)

    def _compare(self, groups: Groups, own: Integers, base: Integers) -> tuple[Results, Floats]:
        gains = (first - second for first, second in self._shared(self._tasks.results, own, base))
        counts = [((gain > 0).sum(), (gain < 0).sum(), gain.size) for gain in gains]
        first_only, second_only, n = np.reshape(counts, (-1, 3)).T * 1.0
        return self._comparison.results(self._comparison.solve(first_only, second_only, n), n), n


class ByScores(Against):
    """A score from 0 to 1 on each side of a pair, or with `repeats` the mean of several."""

    units = "pairs"

    def __init__(self, baseline: object, repeats: bool, level: Level) -> None:
        super().__init__(baseline, IntervalColumns.of_a_comparison(DIFFERENCE, with_p_value=False))
        self._level = level
        self._tasks = None if repeats else _Tasks()

    def add(self, trials: Trials, reader: TrialReader) -> None:
        """Keep the score of each task, unless it may have several."""
        if self._tasks:
            self._tasks.add(trials, reader)

    def _compare(self, groups: Groups, own: Integers, base: Integers) -> tuple[Results, Floats]:
        scores = self._tasks.results if self._tasks else groups.means()
        results, used = np.full((3, own.size), np.nan), np.zeros(own.size)
        for i, (first, second) in enumerate(self._shared(scores, own, base)):
            if first.size:
                limits = difference_from_scores(first, second, **self._level._asdict())
                results[:, i], used[i] = ((first - second).mean(), *limits), first.size
        estimates, low, high = results
        methods = [(find_method("gaffke", "scores"), used > 0)] if used.any() else []
        return Results(estimates, low, high, methods), used
