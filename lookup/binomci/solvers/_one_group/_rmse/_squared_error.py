"""The integral of (coverage - level)^2 and its derivatives, for monotone limits.

This is the optimisers' inner loop. `binomci.evaluation` measures any procedure, more slowly.
"""

import math
from typing import NamedTuple

import numpy as np

from binomci._arrays._types import Floats, Integers
from binomci.solvers._numerics._beta_arrays import beta_tail
from binomci.solvers._numerics._binomial_arrays import at_least, at_most, mass
from binomci.solvers._numerics._special import betainc

_INNER, _OUTER = (math.sqrt(5 + sign * 2 * math.sqrt(10 / 7)) / 3 for sign in (-1, 1))
_HEAVY, _LIGHT = ((322 + sign * 13 * math.sqrt(70)) / 900 for sign in (1, -1))
# Five-point Gauss-Legendre on (0, 1), in closed form so that no LAPACK result enters a table.
_NODES = (1 + np.array([-_OUTER, -_INNER, 0, _INNER, _OUTER])) / 2
_NODE_WEIGHTS = np.array([_LIGHT, _HEAVY, 128 / 225, _HEAVY, _LIGHT]) / 2


class Weight(NamedTuple):
    """A Beta(a, b) density on p."""

    a: float
    b: float

    @property
    def symmetric(self) -> bool:
        """Whether p and 1 - p weigh the same."""
        return self.a == self.b

    def density(self, p: Floats) -> Floats:
        """The density, kept finite at 0 and 1."""
        if self == UNIFORM:
            return np.ones_like(p)
        p = np.clip(p, 1e-100, 1 - 1e-16)
        return beta_tail(self.a, self.b, p, 1 - p)[1]


UNIFORM = Weight(1.0, 1.0)


def run_miss(l: Integers, u: Integers, n: int, p: Floats) -> Floats:
    """P(X < l) + P(X > u), with an absolute error of about n rounding steps."""
    below = betainc(n - l + 1.0, np.maximum(l, 1.0), 1 - p) * (l > 0)
    return below + betainc(u + 1.0, np.maximum(n - u, 1.0), p) * (u < n)


def squared_error(low: Floats, high: Floats, alpha: float, weight: Weight = UNIFORM) -> float:
    """The weighted integral over p of (coverage - (1 - alpha))^2."""
    n = low.size - 1
    cuts = np.square(np.linspace(0, 1, 4 + int(3 * math.sqrt(n + sum(weight))))) / 2
    if weight != UNIFORM:
        cuts = np.append(cuts, np.ldexp(1.0, np.arange(-40, -1)))
    edges = np.unique(np.concatenate((low, high, cuts, 1 - cuts)))
    start, width = edges[:-1, None], np.diff(edges)[:, None]
    l, u = np.searchsorted(high, start, "right"), np.searchsorted(low, start, "right") - 1
    p = start + width * _NODES
    masses = width * _NODE_WEIGHTS
    if weight != UNIFORM:
        # Scaling to each piece's exact mass copes with a density that is infinite at an end.
        masses = masses * weight.density(p) + 1e-300
        masses *= np.diff(betainc(*weight, edges))[:, None] / masses.sum(axis=1, keepdims=True)
    return math.fsum((masses * np.square(run_miss(l, u, n, p) - alpha)).ravel())


def derivatives(p: Floats, l: Integers, alpha: float, weight: Weight) -> tuple[Floats, Floats]:
    """The first and second derivatives of `squared_error` by each of L(1), ..., L(n).

    The limits are at p, with l upper limits below each.
    """
    n, q = p.shape[-1], 1 - p
    x = np.arange(1.0, n + 1)
    (below, fall), (above, rise) = at_most(l - 1.0, n, p, q), at_least(x, n, p, q)
    jump, density = mass(x, n, p), weight.density(p)
    balance = 2 * (alpha - below - above) + jump
    growth = x / p - (n - x) / q
    bend = balance * (growth + (weight.a - 1) / p - (weight.b - 1) / q) + jump * growth
    return -jump * density * balance, jump * density * (2 * (rise - fall) - bend)


def smoothness_index(low: Floats) -> float:
    """The least ratio of a step between lower limits to the step before it."""
    steps = np.diff(low)
    with np.errstate(all="ignore"):
        ratios = steps[1:] / steps[:-1]
    return float(ratios[~np.isnan(ratios)].min(initial=np.inf))
