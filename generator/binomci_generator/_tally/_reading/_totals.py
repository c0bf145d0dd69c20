"""Noticing a row of counts that is the total of its group's other rows.

Reports and SQL's ROLLUP add such rows. Their label may be in a column that `tally` does not read,
so only their counts give them away.
"""

import logging

import numpy as np

from binomci._arrays._types import Floats, Integers
from binomci_generator._files._remarks import Remarks
from binomci_generator._tally._reading._groups import Sums

# With fewer trials, a row is too often the sum of the others by chance.
_LEAST_TRIALS = 20

_log = logging.getLogger("binomci")


class TotalRows:
    """The sums of each group, and its row with the most trials, which alone can be its total."""

    def __init__(self, unit: str) -> None:
        self._unit, self._groups = unit, 0
        # The successes, the trials and the number of rows.
        self._sums = Sums(3)
        # The successes, the trials and the place in the file.
        self._largest = Sums(3)

    def add(self, groups: Integers, x: Floats, n: Floats, places: Integers) -> None:
        """Take in some rows."""
        self._sums.add(groups, (x, n, np.ones(groups.size)))
        self._groups = max(self._groups, groups.max(initial=0) + 1)
        largest = self._largest.first(self._groups)
        larger = np.flatnonzero(n > largest[1, groups])
        larger = larger[np.argsort(-n[larger], kind="stable")]
        rows = larger[np.unique(groups[larger], return_index=True)[1]]
        largest[:, groups[rows]] = x[rows], n[rows], places[rows]

    def warn(self) -> None:
        """After the last row, warn of each row that is the sum of two or more others."""
        all_x, all_n, rows = self._sums.first(self._groups)
        x, n, places = self._largest.first(self._groups)
        is_total = (2 * x == all_x) & (2 * n == all_n) & (rows > 2) & (n >= _LEAST_TRIALS)
        totals = Remarks(self._unit)
        totals.add(
            np.flatnonzero(is_total).tolist(),
            places.astype(int).tolist(),
            lambda group: f"{x[group]:.0f} of {n[group]:.0f}",
        )
        if totals.count:
            _log.warning(
                "In %s, the counts are the sum of the group's other rows:%s\nIf such a row is a "
                "total, its trials count twice; delete it, or select the others with --where.",
                *(totals.rows, totals.lines),
            )
