"""Noticing a row of counts that is a total of other rows, and so would count their trials twice.

Reports and SQL's ROLLUP add such rows. Their label is often in a column that `tally` does not read.
A total has more trials than any of its parts, so only the largest row of each group is examined.
"""

import logging
import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from binomci._arrays._types import Floats, Integers
from binomci_generator._files._remarks import Remarks
from binomci_generator._files._source import Batch, Source
from binomci_generator._tally._reading._sums import Sums

# A label from its first letter or digit to its last, without marks such as those in "** Total:".
_WORDS = re.compile(r"[^\W_](.*[^\W_])?", re.DOTALL)
# What reports and pivot tables call a row that sums up other rows. This is searched for, with no
# ".*" around it, so that the time grows only in step with the length of the label.
_TOTAL = re.compile(
    r"""
    (^|\s) (grand|sub)? [ _-]? totals? (\s|$)
    | ^ (
        all (\s[a-z]+s)?
        | overall | pooled | combined | sum | mean | average
        | totale | totaal | gesamt | insgesamt | summe
    ) $
    """,
    re.IGNORECASE | re.VERBOSE,
)
# With fewer trials, a row is too often the sum of the others by chance.
_LEAST_TRIALS = 20
# In a column that is not read, a longer text is a remark and no label.
_LONGEST_LABEL = 100

_log = logging.getLogger("binomci")


def looks_like_a_total(label: str) -> bool:
    """Return whether a label is one such as "Total", "All sites" or "Subtotal"."""
    words = _WORDS.search(label)
    return bool(words and _TOTAL.search(words[0]))


class _Extremes:
    """For each group, its first row with the highest of some value."""

    def __init__(self, source: Source) -> None:
        self._source, self._highest = source, np.empty(0)
        self.totals: dict[int, list[str]] = {}
        """The labels in that row that look like a total's, for the groups that have any."""

    def update(self, batch: Batch, rows: Integers, groups: Integers, values: Floats) -> Integers:
        """Take in some rows of a batch, and return the positions of those that set a record."""
        if (more := groups.max(initial=0) + 1 - self._highest.size) > 0:
            self._highest = np.append(self._highest, np.full(more, -np.inf))
        higher = np.flatnonzero(values > self._highest[groups])
        higher = higher[np.argsort(-values[higher], kind="stable")]
        records: Integers = higher[np.unique(groups[higher], return_index=True)[1]]
        self._highest[groups[records]] = values[records]
        indices: Sequence[int] = range(len(batch.places)) if batch.kept is None else batch.kept
        for group, row in zip(groups[records].tolist(), rows[records].tolist(), strict=True):
            self.totals.pop(group, None)
            texts = self._source.texts(batch, indices[row])
            labels = (text for text in texts if len(text) <= _LONGEST_LABEL)
            if found := [*filter(looks_like_a_total, labels)]:
                self.totals[group] = found
        return records


class TotalRows:
    """The sums of each group, with its largest row and its smallest."""

    def __init__(self, source: Source) -> None:
        self._unit, self._groups = source.unit, 0
        self._largest, self._smallest = _Extremes(source), _Extremes(source)
        # The successes, the trials and the number of rows.
        self._sums = Sums(3)
        # The successes, the trials and the place in the file.
        self._largest_rows = Sums(3)

    def add(self, batch: Batch, rows: Integers, groups: Integers, x: Floats, n: Floats) -> None:
        """Take in some rows of a batch, given by their indices, with their groups and counts."""
        self._sums.add(groups, (x, n, np.ones(groups.size)))
        self._groups = max(self._groups, groups.max(initial=0) + 1)
        self._smallest.update(batch, rows, groups, -n)
        new = self._largest.update(batch, rows, groups, n)
        places = [batch.places[row] for row in rows[new].tolist()]
        self._largest_rows.first(self._groups)[:, groups[new]] = x[new], n[new], places

    def warn(self) -> None:
        """After the last row, warn of each that has a total's label or the sum of the others."""
        all_x, all_n, rows = self._sums.first(self._groups)
        x, n, places = self._largest_rows.first(self._groups)
        is_sum = (2 * x == all_x) & (2 * n == all_n) & (rows > 2) & (n >= _LEAST_TRIALS)
        signs = dict.fromkeys(
            np.flatnonzero(is_sum).tolist(), "is the sum of its group's other rows"
        )
        for group, labels in self._largest.totals.items():
            # A label that the smallest row has too, such as "All ages", marks no total among them.
            if own := Counter(labels) - Counter(self._smallest.totals.get(group, ())):
                signs[group] = f"has the label {next(iter(own)).strip()!r}"
        totals = Remarks(self._unit)
        totals.add(
            sorted(signs, key=places.__getitem__),
            places.astype(int).tolist(),
            lambda group: f"{x[group]:.0f} of {n[group]:.0f} {signs[group]}",
        )
        if totals.count:
            _log.warning(
                "Some counts look like a total of other rows:%s\nIf they are, their trials are "
                "counted twice; delete all such rows, or select the others with --where.",
                totals.lines,
            )
