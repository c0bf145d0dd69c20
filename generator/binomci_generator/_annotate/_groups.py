"""Adding up trials by group and cluster, in memory that follows their number."""

from collections.abc import Iterable
from functools import lru_cache
from typing import Any

import numpy as np

from binomci._live import cluster_terms, survey_counts
from binomci._storage import Floats, Integers
from binomci_generator._annotate._numerals import MISSING, meanings

_WORDS = {"1": 1, "true": 1, "yes": 1, "pass": 1, "0": 0, "false": 0, "no": 0, "fail": 0}


@lru_cache(maxsize=4096, typed=True)
def _spelling(cell: Any) -> str:
    """One spelling for 1, 1.0 and "1,0", and for PASS and pass."""
    numbers = set(meanings(cell).values())
    if len(numbers) == 1 and (number := numbers.pop()) % 1 == 0 and abs(number) < 2**53:
        return str(int(number))
    return "" if cell is None else str(cell).strip().casefold()


class Outcomes:
    """What the cells of a column of outcomes mean."""

    def __init__(self, success: object) -> None:
        self._success = None if success is None else _spelling(success)
        if self._success == "":
            raise ValueError("--success is empty; give the value that counts as a success")
        # Among categories, "none" is one of them.
        self._missing = MISSING if self._success in (None, *_WORDS) else MISSING - {"none"}

    def value(self, cell: Any) -> float:
        """1 or 0; NaN for an empty cell, and -1 for one that is not understood."""
        if (text := _spelling(cell)) == self._success:
            return 1
        if text in self._missing:
            return np.nan
        if self._success is None:
            return _WORDS.get(text, -1)
        # --success 1 also finds the booleans of a typed file.
        return isinstance(cell, bool) and _WORDS.get(self._success) == cell

    def evidence(self, cells: Iterable[str]) -> int:
        """Whether the first cell is an outcome."""
        return int(_spelling(next(iter(cells))) in (*_WORDS, self._success))


def label(cell: Any) -> Any:
    """A group's or a cluster's label, with None for an empty one."""
    if isinstance(cell, str):
        return cell.strip() or None
    return cell if cell == cell else None


class Sums:
    """Running sums for each key, in the order in which the keys first appear."""

    def __init__(self, count: int) -> None:
        self.keys: dict[Any, int] = {}
        self._sums = np.zeros((count, 16))

    def numbers(self, keys: Iterable[Any]) -> Integers:
        """The place of each key."""
        known = self.keys
        return np.array([known.setdefault(key, len(known)) for key in keys], dtype=np.intp)

    def add(self, places: Integers, terms: Any) -> None:
        """Add a row of terms to each sum."""
        if len(self.keys) > self._sums.shape[1]:
            self._sums = np.pad(self._sums, ((0, 0), (0, len(self.keys))))
        for sums, row in zip(self._sums, terms, strict=True):
            np.add.at(sums, places, np.asarray(row, np.float64))

    @property
    def values(self) -> Floats:
        """A row for each sum, and a column for each key."""
        return self._sums[:, : len(self.keys)]


class Groups:
    """The counts of each group, and the sums behind Korn and Graubard's interval."""

    def __init__(self, clustered: bool) -> None:
        self.counts, self._terms = Sums(2), Sums(5)
        self._terms.keys = self.counts.keys
        self._clusters = Sums(2) if clustered else None
        self._scale = 0.0

    def add(
        self, groups: Integers, passed: Floats, weights: Floats, clusters: Iterable[Any]
    ) -> None:
        """Take in trials that have an outcome and a weight above zero."""
        self.counts.add(groups, (passed, np.ones(passed.size)))
        # Weights of any scale must neither overflow nor vanish when they are squared.
        self._scale = self._scale or weights.max(initial=0)
        sides = np.array((passed, 1 - passed)) * (weights / (self._scale or 1))
        if self._clusters is None:
            self._terms.add(groups, cluster_terms(*sides))
        else:
            self._clusters.add(
                self._clusters.numbers(zip(groups.tolist(), clusters, strict=True)), sides
            )

    def effective_counts(self, alpha: float) -> tuple[Floats, Floats, Floats]:
        """Korn and Graubard's x and n, and the number of clusters. Below two, x and n are 0."""
        clusters = trials = self.counts.values[1]
        if self._clusters is not None:
            groups = np.array([group for group, _ in self._clusters.keys], dtype=np.intp)
            self._terms.add(groups, cluster_terms(*self._clusters.values))
            clusters = np.bincount(groups, minlength=trials.size) * 1.0
        x, n = np.zeros((2, trials.size))
        for i in np.flatnonzero(clusters > 1):
            x[i], n[i] = survey_counts(
                int(trials[i]), int(clusters[i]), self._terms.values[:, i], alpha
            )
        return x, n, clusters
