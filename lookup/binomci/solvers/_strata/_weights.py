"""Mantel and Haenszel's weights."""

from typing import Any, NamedTuple

import numpy as np

from binomci._arrays._types import Floats, Integers
from binomci.solvers._two_groups._formulas import estimate


class Strata(NamedTuple):
    """The counts, and weights that add up to 1 in each row."""

    x1: Integers
    n1: Integers
    x2: Integers
    n2: Integers
    w: Floats

    @classmethod
    def of(cls, x1: Integers, n1: Integers, x2: Integers, n2: Integers) -> "Strata":
        """An empty stratum has no weight, and gets a failure in each group to spare it 0 / 0."""
        w = n1 * (n2 / np.maximum(n1 + n2, 1))
        return cls(x1, np.maximum(n1, 1), x2, np.maximum(n2, 1), w / w.sum(axis=1, keepdims=True))

    def at(self, rows: Any) -> "Strata":
        """Those of some rows."""
        return Strata._make(column[rows] for column in self)

    def mean(self, values: Floats) -> Floats:
        """In each row. It is exact if all values are 0, or all 1 or -1, whatever the rounding."""
        means: Floats = (self.w * values).sum(axis=1) / self.w.sum(axis=1)
        return means

    def variance(self, variances: Floats) -> Floats:
        """That of the mean of values with these variances."""
        total: Floats = (self.w * self.w * variances).sum(axis=1)
        return total

    def difference(self) -> Floats:
        """The estimate of a common difference."""
        return self.mean(estimate(self.x1, self.n1, self.x2, self.n2))
