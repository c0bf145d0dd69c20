"""The counts that are likely in a study.

A count is kept as its distance from one end: as x, or as x - n. If that is the end of the rare
outcome, what a method makes of a table changes little while n grows.
"""

from typing import NamedTuple

import numpy as np

from binomci._arrays import Floats, Integers
from binomci.evaluation._outcomes import Binomial

# The chance that is left out at each end of each group's counts.
_NEGLECTED = 1e-14


class Window(NamedTuple):
    """The counts of one group that are likely at some size of a range."""

    p: float
    end: int
    """0 if places are counted from no success, and 1 if from n."""
    places: Integers

    @classmethod
    def over(cls, p: float, end: int, *sizes: int) -> "Window":
        """For these sizes, and those between them."""
        bounds = []
        for n in set(sizes):
            x = Binomial(n).likely(p, p)
            chances = Binomial(n).mass(x, p)
            kept = (chances.cumsum() > _NEGLECTED) & (chances[::-1].cumsum()[::-1] > _NEGLECTED)
            bounds += [*(x[kept][[0, -1]] - end * n)]
        return cls(p, end, np.arange(min(bounds), max(bounds) + 1))

    def counts(self, n: int) -> Integers:
        """The successes at one size. A place that cannot occur there has the nearest that can."""
        counts: Integers = (self.places + self.end * n).clip(0, n)
        return counts

    def chances(self, n: int) -> Floats:
        """Those of the places at one size."""
        return Binomial(n).mass(self.places + self.end * n, self.p)
