"""What `annotate` makes of the counts in a row: an interval, or a comparison of two groups."""

from functools import partial
from typing import Any, Protocol

import numpy as np

from binomci import Method, interval
from binomci._arrays._types import Floats, Limits
from binomci._methods._registry import resolve_request
from binomci_generator._arguments import Level
from binomci_generator._columns._comparison import Comparison
from binomci_generator._columns._intervals import IntervalColumns, Results
from binomci_generator._counts._forms import Rows

# A method whose limits fall somewhere as x rises does so within a few counts.
_ZIGZAG = 8


class Analysis(Protocol):
    """From the counts of rows to their results."""

    columns: IntervalColumns
    method: Method
    """The one that says which counts are possible."""

    def solve(self, *counts: Any) -> Any:
        """Call the library, which says what is wrong with impossible counts."""

    def results(self, rows: Rows) -> Results:
        """Those of rows whose counts are possible, or NaN."""


class OneGroup:
    """The two limits of a proportion."""

    def __init__(self, method: str, level: Level, rng: Any) -> None:
        self.method = resolve_request(method, *level).method
        self.columns = IntervalColumns.of_a_proportion(with_estimate=False)
        draws = np.random.default_rng(rng)
        self._interval = partial(interval, method=method, rng=draws, **level._asdict())

    def solve(self, *counts: Any) -> Any:
        """The interval."""
        return self._interval(*counts)

    def results(self, rows: Rows) -> Results:
        """The limits span those of all counts that a rate may stand for."""
        usable, limits = rows.counted, np.full((2, rows.most.size), np.nan)
        least, n = rows.counts
        limits[:, usable] = self._hull(least[usable], rows.most[usable], n[usable])
        low, high = limits
        return Results(
            least / np.where(n > 0, n, np.nan), low, high, [(self.method, ~np.isnan(low))]
        )

    def _hull(self, least: Floats, most: Floats, n: Floats) -> Limits:
        low, high = self.solve(least, n)
        for step in range(1 if self.method.strict or self.method.randomized else _ZIGZAG):
            if not (rows := least + step < most).any():
                break
            high[rows] = np.maximum(high[rows], self.solve(most[rows] - step, n[rows]).high)
            low[rows] = np.minimum(low[rows], self.solve(least[rows] + step + 1, n[rows]).low)
        return low, high


class TwoGroups:
    """The first group of each row against the second."""

    def __init__(self, comparison: Comparison) -> None:
        self._comparison = comparison
        self.method, self.columns = comparison.last_method, comparison.columns

    def solve(self, *counts: Any) -> Any:
        """The estimate, the limits and any p-value."""
        return self._comparison.solve(*counts)

    def results(self, rows: Rows) -> Results:
        """The default's method follows the size of each row."""
        comparison, counts = self._comparison, rows.counts
        sizes = np.rint(comparison.kind.design.size(*counts))
        return comparison.results(comparison.solve(*counts), sizes)
