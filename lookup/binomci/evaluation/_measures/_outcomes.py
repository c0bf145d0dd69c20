"""The distribution of the count: binomial in p, or Poisson in its mean."""

import math
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from binomci._arrays._types import Floats
from binomci.solvers._numerics._binomial_arrays import at_least, at_most, mass
from binomci.solvers._numerics._special import (
    exp,
    expit,
    gammainc,
    gammaincc,
    gammaln,
    log,
    logit,
    xlogy,
)


class Binomial(NamedTuple):
    """Successes in n trials. Its link is the logit."""

    n: int

    @property
    def scale(self) -> int:
        """The mean count for each unit of the parameter."""
        return self.n

    def at_least(self, k: Any, p: Floats) -> Floats:
        """P(X >= k) for 0 <= k <= n."""
        return np.where(k > 0, at_least(np.maximum(k, 1.0), self.n, p, 1 - p)[0], 1.0)

    def at_most(self, k: Any, p: Floats) -> Floats:
        """P(X <= k) for 0 <= k <= n."""
        tail = at_most(np.minimum(k, self.n - 1.0), self.n, p, 1 - p)[0]
        return np.where(k < self.n, tail, 1.0)

    def mass(self, k: Any, p: Any) -> Floats:
        """P(X = k)."""
        return mass(k, self.n, p)

    def link(self, p: Any) -> Floats:
        """The scale on which a random parameter is normal."""
        return logit(p)

    def unlink(self, t: Any) -> Floats:
        """The inverse of `link`."""
        return expit(t)

    def likely(self, least: float, greatest: float) -> Any:
        """The counts that are not negligible for some p in a range."""
        return _likely(self.n * least, self.n * greatest, self.n)


class Poisson(NamedTuple):
    """The limit as n grows with np fixed. Its link is the logarithm."""

    scale: int = 1

    def at_least(self, k: Any, mean: Floats) -> Floats:
        """P(X >= k)."""
        return np.where(k > 0, gammainc(np.maximum(k, 1.0), mean), 1.0)

    def at_most(self, k: Any, mean: Floats) -> Floats:
        """P(X <= k)."""
        return gammaincc(k + 1.0, mean)

    def mass(self, k: Any, mean: Any) -> Floats:
        """P(X = k)."""
        return exp(xlogy(k, mean) - mean - gammaln(k + 1.0))

    def link(self, mean: Any) -> Floats:
        """The scale on which a random parameter is normal."""
        return log(mean)

    def unlink(self, t: Any) -> Floats:
        """The inverse of `link`."""
        return exp(t)

    def likely(self, least: float, greatest: float) -> Any:
        """The counts that are not negligible for some mean in a range."""
        return _likely(least, greatest, math.inf)


Outcomes: TypeAlias = Binomial | Poisson


def _likely(least: float, greatest: float, n: float) -> Any:
    """Bernstein's inequality leaves less than 1e-20 beyond either end."""

    def reach(mean: float) -> float:
        return 32 + 10 * math.sqrt(mean * (1 - mean / n))

    first, last = max(least - reach(least), 0), min(greatest + reach(greatest), n)
    return np.arange(math.floor(first), math.floor(last) + 1)
