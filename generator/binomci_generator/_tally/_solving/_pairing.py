"""Choosing the groups to compare: each with its baseline, or every two with each other.

Two groups are compared only if they differ in the last `by` column alone. The groups that agree in
all earlier columns make a *block*, such as the arms of one segment.
"""

import logging
from collections import Counter
from typing import Any, NamedTuple

import numpy as np

from binomci._arrays._types import Integers
from binomci._methods._many import check_pair_count
from binomci_generator._tally._reading._group_labels import GroupLabels
from binomci_generator._tally._reading._meanings import Seen, label
from binomci_generator._tally._reading._totals import looks_like_a_total

_log = logging.getLogger("binomci")


class Pairs(NamedTuple):
    """The numbers of the two groups in each comparison."""

    first: Integers
    second: Integers


def with_baselines(labels: GroupLabels, against: object) -> Pairs:
    """Return each group that has a baseline in its block, in the order of their numbers."""
    keys, baseline = labels.numbers, label(against)
    if all(key[-1] != baseline for key in keys):
        values = ", ".join(map(repr, [*dict.fromkeys(key[-1] for key in keys)][:12]))
        remedy = f"choose --against from {values}"
        if any(baseline in key for key in keys):
            remedy = f"it is a value of an earlier --by, so give that column last, or {remedy}"
        raise ValueError(f"no group is {baseline!r}; {remedy}")
    others = {i: keys.get((*key[:-1], baseline)) for key, i in keys.items() if key[-1] != baseline}
    if lone := [i for i, base in others.items() if base is None]:
        example = labels.name(lone[0])
        _log.warning("There is no baseline for %s of the groups, such as %s.", len(lone), example)
    found = [pair for pair in others.items() if pair[1] is not None]
    return Pairs(*np.array(found, int).reshape(-1, 2).T)


def warn_of_totals(labels: GroupLabels) -> None:
    """Warn if one of the values that are compared may be a total of the others."""
    values = dict.fromkeys(key[-1] for key in labels.numbers)
    totals = Seen(value for value in values if value and looks_like_a_total(value))
    if 0 < len(totals.cells) < len(values):
        _log.warning(
            "Among the groups that are compared is %s. If it includes the others, it shares their "
            "trials, and a comparison with it is not valid; select the others with --where.",
            totals,
        )


class PairCount:
    """The pairs among the groups so far. Too many are refused before the whole file is read."""

    def __init__(self, column: str) -> None:
        self._column, self._groups, self.pairs = column, 0, 0
        self._block_sizes = Counter[tuple[str | None, ...]]()

    def check(self, labels: GroupLabels) -> None:
        """Take in the groups that are new since the last call."""
        for cells in labels.cells[self._groups :]:
            block = tuple(map(label, cells[:-1]))
            self.pairs += self._block_sizes[block]
            self._block_sizes[block] += 1
        self._groups = len(labels)
        remedy = (
            f"check that the last --by, {self._column!r}, is the column to compare. If it is, give "
            "--against in place of --all-pairs, or select some of its values with --where"
        )
        check_pair_count(self.pairs, self._groups, remedy)


def all_pairs(labels: GroupLabels, order: Integers) -> Pairs:
    """Return every two groups of each block. `order` has the numbers of all groups.

    Whichever of two labels comes first in that order is the first of its pair in every block, so
    that a difference has the same meaning in all blocks.
    """
    keys = list(labels.numbers)
    ranks: dict[str | None, int] = {}
    blocks: dict[tuple[str | None, ...], list[int]] = {}
    for group in order.tolist():
        ranks.setdefault(keys[group][-1], len(ranks))
        blocks.setdefault(keys[group][:-1], []).append(group)
    lone = [groups[0] for groups in blocks.values() if len(groups) == 1]
    if len(lone) == len(blocks):
        raise ValueError(
            f"--all-pairs has no two groups to compare: {labels.name(lone[0])} is alone. It "
            "compares the values of the last --by within each value of the other --by columns, so "
            "give last the column to compare, and leave out any column that only repeats it"
        )
    if lone:
        _log.warning(
            "The table leaves out %s of the groups, for lack of another to compare with. The first "
            "is %r.",
            *(len(lone), labels.name(lone[0])),
        )
    pairs: list[Any] = []
    for groups in blocks.values():
        ordered = np.array(sorted(groups, key=lambda group: ranks[keys[group][-1]]))
        pairs.append(ordered[np.array(np.triu_indices(ordered.size, 1))])
    return Pairs(*np.hstack(pairs))
