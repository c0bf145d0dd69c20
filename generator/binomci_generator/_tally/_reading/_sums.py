"""Sums that grow as the rows of a file are read."""

from typing import Any

import numpy as np

from binomci._arrays._types import Floats, Integers


class Sums:
    """Running sums, with a column for each of a growing number of places."""

    def __init__(self, count: int) -> None:
        self._sums = np.zeros((count, 16))

    def first(self, size: int) -> Floats:
        """The sums of so many places."""
        if size > self._sums.shape[1]:
            self._sums = np.pad(self._sums, ((0, 0), (0, size)))
        return self._sums[:, :size]

    def add(self, places: Integers, terms: Any) -> None:
        """Add a row of terms to each sum."""
        for sums, row in zip(self.first(places.max(initial=0) + 1), terms, strict=True):
            np.add.at(sums, places, np.asarray(row, np.float64))
