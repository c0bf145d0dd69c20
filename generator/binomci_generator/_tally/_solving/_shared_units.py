"""Matching two groups in the tasks or strata that both have, and saying what is left out."""

import logging
from collections.abc import Iterator, Mapping
from heapq import nlargest
from typing import Any, TypeAlias

import numpy as np

from binomci._arrays._types import Floats
from binomci._words._phrases import counted
from binomci_generator._tally._reading._group_labels import GroupLabels
from binomci_generator._tally._reading._groups import Groups
from binomci_generator._tally._solving._pairing import Pairs

# What each group has in each of its units, which are its tasks or its strata.
ByUnit: TypeAlias = Mapping[int, Mapping[Any, Any]]
# So many of the units that are left out are named.
_NAMED = 5

_log = logging.getLogger("binomci")


class SharedUnits:
    """The units in which some pairs of groups can be compared."""

    def __init__(self, results: ByUnit, pairs: Pairs) -> None:
        self._results, self._pairs = results, pairs
        # From a unit and the group that has it, to a compared group that lacks it.
        self._left_out: dict[tuple[Any, int], int] = {}
        # A group's unit can be left out of several comparisons.
        self._times_left_out = 0

    def _sides(self) -> Iterator[tuple[int, int, Mapping[Any, Any], Mapping[Any, Any]]]:
        for first, second in zip(*(side.tolist() for side in self._pairs), strict=True):
            yield first, second, self._results.get(first, {}), self._results.get(second, {})

    def count_comparable(self) -> int:
        """Return the number of pairs whose two groups share a unit."""
        return sum(not own.keys().isdisjoint(other.keys()) for *_, own, other in self._sides())

    def __iter__(self) -> Iterator[tuple[Floats, Floats]]:
        """Yield the results of both groups of each pair, in the units that both have."""
        for first, second, own, other in self._sides():
            units = [unit for unit in own if unit in other]
            if lone := len(own) + len(other) - 2 * len(units):
                self._times_left_out += lone
                self._left_out |= {(unit, first): second for unit in own if unit not in other}
                self._left_out |= {(unit, second): first for unit in other if unit not in own}
            yield np.array([own[unit] for unit in units]), np.array([other[unit] for unit in units])

    def warn(self, groups: Groups, labels: GroupLabels, comparisons: str, units: str) -> None:
        """After the iteration, name the units that only one side has, with their trials.

        `comparisons` and `units` are the words for them, such as "ratios" and "strata".
        """
        if not self._left_out:
            return
        # Unless a unit has its own counts, it has one trial.
        counts = groups.counts_by_cluster()

        def trials(unit: Any, group: int) -> int:
            return round(counts[group][unit][1]) if counts else 1

        def line(unit: Any, present: int) -> str:
            absent = self._left_out[unit, present]
            name = ", ".join(map(repr, unit if isinstance(unit, tuple) else [unit]))
            has, lacks = labels.name(present), labels.name(absent)
            its_trials = counted(trials(unit, present), "trial")
            return f"{name} has {its_trials} of {has}, and none of {lacks}"

        largest = nlargest(_NAMED, self._left_out, key=lambda own: trials(*own))
        lines = [line(*own) for own in largest]
        if (count := self._times_left_out) > len(lines):
            lines.append(f"and {count - len(lines):,} more")
        total = sum(trials(*own) for own in self._left_out)
        if count > len(self._left_out):
            lines.append("Each is counted once for every comparison that leaves it out.")
        _log.warning(
            "The %s leave out %s of the %s, which only one side has, with %s in all:\n  %s",
            *(comparisons, f"{count:,}", units, counted(total, "trial"), "\n  ".join(lines)),
        )
