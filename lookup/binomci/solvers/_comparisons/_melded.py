"""Melded limits: quantiles of a function of two independent beta variables.

Each is the root of P(X <= g(limit, Y)) = alpha / 2. When the groups differ in size the integrand
over Y is a step or a spike, so its range is cut at the bulk of both variables.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from binomci._arrays import Floats, Integers, blocks
from binomci.solvers._comparisons._formulas import turned
from binomci.solvers._numerics._beta import beta_tail, quantile_logit
from binomci.solvers._numerics._binomial import mass
from binomci.solvers._numerics._search import find_root
from binomci.solvers._numerics._special import exp, expit, log

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(12)
# Standard deviations on the arcsine scale, where no beta variable has heavy tails.
_LADDER = np.linspace(-14, 14, 21)
_ROWS_AT_ONCE = 64
# In standard deviations of the limit. It is more than the error of the integral.
_MARGIN = 2e-12


class Beta(NamedTuple):
    """Beta variables with whole parameters of at least 1, one for each row."""

    a: Floats
    b: Floats

    @property
    def mean(self) -> Floats:
        """The expected values."""
        return self.a / (self.a + self.b)

    @property
    def variance(self) -> Floats:
        """Their variances."""
        return self.a * self.b / (self.a + self.b) ** 2 / (self.a + self.b + 1)

    def at(self, rows: Any) -> "Beta":
        """Those of some rows."""
        return Beta(self.a[rows], self.b[rows])

    def knots(self) -> Floats:
        """Points across each variable's bulk and tails."""
        steps = _LADDER / (2 * np.sqrt(self.a + self.b))[:, None]
        angles = np.arcsin(np.sqrt(self.mean))[:, None] + steps
        knots: Floats = np.sin(angles.clip(0, np.pi / 2)) ** 2
        return knots

    def quantile(self, tail: float) -> Floats:
        """The point with that much below it."""
        return expit(quantile_logit(tail, self.a, self.b))

    def upper_quantile(self, tail: float) -> Floats:
        """The point with that much above it."""
        return expit(-quantile_logit(tail, self.b, self.a))


# From a limit and values of Y: the bound on X, and its slope in the limit.
_Bound: TypeAlias = Callable[[Floats, Floats], tuple[Floats, Any]]
# From a limit and values of X: where to cut the range of Y.
_Cuts: TypeAlias = Callable[[Floats, Floats], Floats]


def _quantile(
    tail: float, x: Beta, y: Beta, bound: _Bound, cuts: _Cuts, centre: Floats, scale: Floats
) -> Floats:
    """The limit at which P(X <= bound) is `tail`, from its rough centre and scale."""

    def excess(t: Floats, rows: Any) -> tuple[Floats, Floats]:
        limit, first, second = (centre[rows] + scale[rows] * t)[:, None], x.at(rows), y.at(rows)
        own = second.knots()
        other = np.nan_to_num(cuts(limit, first.knots())).clip(own[:, :1], own[:, -1:])
        edges = np.sort(np.hstack((own, other)))
        row, piece = np.nonzero(np.diff(edges))
        start, half = edges[row, piece, None], np.diff(edges)[row, piece, None] / 2
        points, (a, b), (c, d) = (
            start + half * (1 + _NODES),
            first.at((row, None)),
            second.at((row, None)),
        )
        weights = half * _WEIGHTS * (c + d - 1) * mass(c - 1, c + d - 2, points)
        p, rate = bound(limit[row], points)
        inside, p = (p > 0) & (p < 1), p.clip(0, 1)
        below, density = beta_tail(a, b, p, 1 - p)
        total, chance, slope = (
            np.bincount(row, (weights * part).sum(axis=1), rows.size)
            for part in (1, below, np.where(inside, density * rate, 0))
        )
        # Nodes next to 1 are rounded, and at n = 10^9 the total of their weights is 1e-8 off.
        return log(chance / total / tail), scale[rows] * slope / chance

    t = np.empty(centre.size)
    for part in blocks(t.size, _ROWS_AT_ONCE):
        rows: Any = np.arange(t.size)[part]
        guess = np.full(rows.size, -np.sqrt(-np.log(2 * tail)))
        t[part] = find_root(excess, guess, guess - 100, guess + 100, rows, precision=1e-13)
    return centre + scale * (t - _MARGIN)


def _bounds(x1: Integers, n1: Integers, x2: Integers, n2: Integers) -> tuple[Beta, Beta]:
    """The variables behind the first group's exact lower bound and the second's upper bound."""
    return Beta(x1 * 1.0, n1 - x1 + 1.0), Beta(x2 + 1.0, (n2 - x2) * 1.0)


def melded_difference(
    x1: Integers, n1: Integers, x2: Integers, n2: Integers, alpha: float
) -> Floats:
    """The alpha / 2 quantile of X - Y."""
    # This is also (1 - Y) - (1 - X), and variables near 0 have more digits than those near 1.
    x1, n1, x2, n2 = turned(x1 / n1 + x2 / n2 > 1, x1, n1, x2, n2)
    (x, y), tail, limit = _bounds(x1, n1, x2, n2), alpha / 2, np.full(x1.size, -1.0)
    if (rows := (x.a == 0) & (y.b > 0)).any():
        limit[rows] = -y.at(rows).upper_quantile(tail) * (1 + _MARGIN)
    if (rows := (x.a > 0) & (y.b == 0)).any():
        limit[rows] = -Beta(x.b, x.a).at(rows).upper_quantile(tail) * (1 + _MARGIN)
    rows = (x.a > 0) & (y.b > 0)
    x, y = x.at(rows), y.at(rows)
    rough = x.mean - y.mean, np.sqrt(x.variance + y.variance)
    limit[rows] = _quantile(tail, x, y, lambda d, y: (d + y, 1), lambda d, x: x - d, *rough)
    return limit


def melded_ratio(x1: Integers, n1: Integers, x2: Integers, n2: Integers, alpha: float) -> Floats:
    """The alpha / 2 quantile of X / Y, solved as a logarithm."""

    def bound(t: Floats, y: Floats) -> tuple[Floats, Floats]:
        return exp(t) * y, exp(t) * y

    (x, y), tail, limit = _bounds(x1, n1, x2, n2), alpha / 2, np.zeros(x1.size)
    if (rows := (x.a > 0) & (y.b == 0)).any():
        limit[rows] = x.at(rows).quantile(tail) * (1 - 1e-14)
    rows = (x.a > 0) & (y.b > 0)
    x, y = x.at(rows), y.at(rows)
    rough = log(x.mean / y.mean), np.sqrt(x.variance / x.mean**2 + y.variance / y.mean**2)
    limit[rows] = exp(_quantile(tail, x, y, bound, lambda t, x: x * exp(-t), *rough))
    return limit


def melded_paired_difference(b: Integers, c: Integers, n: Integers, alpha: float) -> Floats:
    """The alpha / 2 quantile of T (2W - 1).

    T bounds the share of discordant pairs, and W the share of those that favour the first.
    """

    def bound(d: Floats, t: Floats) -> tuple[Floats, Floats]:
        return (1 + d / t) / 2, 1 / (2 * t)

    def cuts(d: Floats, w: Floats) -> Floats:
        # The bound is a hyperbola, which needs short pieces next to its pole.
        return np.hstack((d / (2 * w - 1), np.abs(d) * 4.0 ** np.arange(16)))

    tail, k, limit = alpha / 2, b + c, np.full(b.size, -1.0)
    w, half = Beta(b * 1.0, c + 1.0), np.full(b.size, 0.5)
    positive = (b > 0) & (beta_tail(np.maximum(w.a, 1), w.b, half, half)[0] < tail)
    t = Beta(k + 1.0 - positive, n - k + 1.0 * positive)
    if (rows := (b == 0) & (t.b > 0)).any():
        limit[rows] = -t.at(rows).upper_quantile(tail) * (1 + _MARGIN)
    if (rows := (b > 0) & (t.b == 0)).any():
        limit[rows] = 2 * w.at(rows).quantile(tail) - 1 - 1e-14
    rows = (b > 0) & (t.b > 0)
    w, t = w.at(rows), t.at(rows)
    scale = np.sqrt(4 * w.variance * t.mean**2 + t.variance * (2 * w.mean - 1) ** 2)
    limit[rows] = _quantile(tail, w, t, bound, cuts, t.mean * (2 * w.mean - 1), scale)
    return limit
