"""Melded limits: quantiles of a function of two independent beta variables.

Each is the root of P(X <= g(limit, Y)) = alpha / 2. When the groups differ in size the integrand
over Y is a step or a spike, so its range is cut at the bulk of both variables.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from binomci._arrays._rows import blocks, row_by_row
from binomci._arrays._types import Floats, Integers
from binomci.solvers._numerics._beta_arrays import beta_tail, far_beta_tail, quantile_logit
from binomci.solvers._numerics._binomial_arrays import mass
from binomci.solvers._numerics._search_arrays import find_root
from binomci.solvers._numerics._special import exp, expit, log, ndtri
from binomci.solvers._two_groups._conditional import fisher_tail
from binomci.solvers._two_groups._formulas import turned
from binomci.solvers._two_groups._solver import Rules

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(12)
# Standard deviations on the arcsine scale, where no beta variable has heavy tails.
_LADDER = np.linspace(-14, 14, 21)
# Beyond this one, their tails are less than any double.
_LONG_LADDER = np.linspace(-56, 56, 29)
_MAX_HALVINGS = 8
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

    @property
    def third_moment(self) -> Floats:
        """About their means."""
        return 2 * self.variance * (self.b - self.a) / (self.a + self.b) / (self.a + self.b + 2)

    def at(self, rows: Any) -> "Beta":
        """Those of some rows."""
        return Beta(self.a[rows], self.b[rows])

    def knots(self, ladder: Floats) -> Floats:
        """Points across each variable's bulk and tails."""
        steps = ladder / (2 * np.sqrt(self.a + self.b))[:, None]
        angles = np.arcsin(np.sqrt(self.mean))[:, None] + steps
        knots: Floats = np.sin(angles.clip(0, np.pi / 2)) ** 2
        return knots

    def below(self, p: float, q: float) -> Floats:
        """The chance of at most p = 1 - q."""
        points = (np.full(self.a.size, value).clip(0, 1) for value in (p, q))
        return far_beta_tail(self.a, self.b, *points)[0]

    def above(self, p: float, q: float) -> Floats:
        """The chance of at least p = 1 - q."""
        return Beta(self.b, self.a).below(q, p)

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


def _pieces(x_knots: Floats, y_knots: Floats, cuts: _Cuts, value: Floats) -> tuple[Any, ...]:
    """The row, the start and half of the width of each piece of the ranges of Y."""
    # fmax takes a cut that is NaN to the start.
    others = np.fmin(np.fmax(cuts(value[:, None], x_knots), y_knots[:, :1]), y_knots[:, -1:])
    edges = np.sort(np.hstack((y_knots, others)))
    widths = np.diff(edges)
    row, piece = np.nonzero(widths)
    return row, edges[row, piece], widths[row, piece] / 2


def _integrals(
    tail_of: Callable[..., tuple[Floats, Floats]],
    x: Beta,
    y: Beta,
    bound: _Bound,
    value: Floats,
    row: Any,
    start: Floats,
    half: Floats,
) -> list[Floats]:
    """Over each piece: the chance of Y, that of X <= bound with it, and the slope of that."""
    points = start[:, None] + half[:, None] * (1 + _NODES)
    (a, b), (c, d) = x.at((row, None)), y.at((row, None))
    weights = half[:, None] * _WEIGHTS * (c + d - 1) * mass(c - 1, c + d - 2, points)
    p, rate = bound(value[row, None], points)
    inside, p = (p > 0) & (p < 1), p.clip(0, 1)
    below, density = tail_of(a, b, p, 1 - p)
    return [(weights * own).sum(axis=1) for own in (1, below, np.where(inside, density * rate, 0))]


def _chance(x: Beta, y: Beta, bound: _Bound, cuts: _Cuts, value: float) -> Floats:
    """P(X <= bound), however small. It may then come from a sliver, so pieces are halved."""
    chances = np.empty(x.a.size)
    for part in blocks(chances.size, _ROWS_AT_ONCE):
        first, second, size = x.at(part), y.at(part), chances[part].size
        values = np.full(size, value)
        problem = far_beta_tail, first, second, bound, values
        knots = first.knots(_LONG_LADDER), second.knots(_LONG_LADDER)
        row, start, half = _pieces(*knots, cuts, values)
        totals, rough, _ = _integrals(*problem, row, start, half)
        total, settled = np.bincount(row, totals, size), np.zeros(size)
        going = np.ones(row.size, bool)
        for _halving in range(_MAX_HALVINGS):
            scale = settled + np.bincount(row, rough, size)
            going &= rough > 1e-15 * scale[row]
            settled += np.bincount(row[~going], rough[~going], size)
            row, start, half, rough = row[going], start[going], half[going], rough[going]
            if not row.size:
                break
            row, start, half = np.tile(row, 2), np.append(start, start + half), np.tile(half / 2, 2)
            _, fine, _ = _integrals(*problem, row, start, half)
            change = np.abs(fine.reshape(2, -1).sum(axis=0) - rough)
            going, rough = np.tile(change, 2) > 1e-10 * scale[row], fine
        chances[part] = (settled + np.bincount(row, rough, size)) / total
    return chances


def _quantile(
    tail: float,
    x: Beta,
    y: Beta,
    bound: _Bound,
    cuts: _Cuts,
    centre: Floats,
    scale: Floats,
    third_moment: Floats | float = 0.0,
) -> Floats:
    """The limit at which P(X <= bound) is `tail`, from its rough centre, scale and skew."""

    def excess(t: Floats, rows: Any, x_knots: Floats, y_knots: Floats) -> tuple[Floats, Floats]:
        limit, first, second = centre[rows] + scale[rows] * t, x.at(rows), y.at(rows)
        row, start, half = _pieces(x_knots, y_knots, cuts, limit)
        total, chance, slope = (
            np.bincount(row, own, rows.size)
            for own in _integrals(beta_tail, first, second, bound, limit, row, start, half)
        )
        # Nodes next to 1 are rounded, and at n = 10^9 the total of their weights is 1e-8 off.
        z = ndtri(chance / total)
        # On the normal scale the chance is nearly a line, which Newton's method settles soonest.
        return z - target, scale[rows] * slope / total * exp(z * z / 2) * np.sqrt(2 * np.pi)

    target = ndtri(tail)
    # Cornish and Fisher's first term, which overshoots far out in a skewed tail.
    t: Floats = target + (third_moment / scale**3 * (target**2 - 1) / 6).clip(-2, 2)
    for part in blocks(t.size, _ROWS_AT_ONCE):
        rows: Any = np.arange(t.size)[part]
        guess = t[part]
        knots = x.at(part).knots(_LADDER), y.at(part).knots(_LADDER)
        t[part] = find_root(excess, guess, guess - 100, guess + 100, rows, *knots, precision=1e-13)
    return centre + scale * (t - _MARGIN)


def _bounds(x1: Integers, n1: Integers, x2: Integers, n2: Integers) -> tuple[Beta, Beta]:
    """The variables behind the first group's exact lower bound and the second's upper bound."""
    return Beta(x1 * 1.0, n1 - x1 + 1.0), Beta(x2 + 1.0, (n2 - x2) * 1.0)


def _shifted(d: Floats, y: Floats) -> tuple[Floats, int]:
    return d + y, 1


def _unshifted(d: Floats, x: Floats) -> Floats:
    return x - d


def _difference(x1: Integers, n1: Integers, x2: Integers, n2: Integers, alpha: float) -> Floats:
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
    rough = x.mean - y.mean, np.sqrt(x.variance + y.variance), x.third_moment - y.third_moment
    limit[rows] = _quantile(tail, x, y, _shifted, _unshifted, *rough)
    return limit


def _difference_p_value(
    x1: Integers, n1: Integers, x2: Integers, n2: Integers, null: float
) -> Floats:
    """P(X - Y <= null)."""
    if null == 0:
        return row_by_row(fisher_tail, x1, n1, x2, n2)
    x, y = _bounds(*turned(x1 / n1 + x2 / n2 > 1, x1, n1, x2, n2))
    p = np.ones(x1.size)
    if (rows := (x.a == 0) & (y.b > 0)).any():
        p[rows] = y.at(rows).above(-null, 1 + null)
    if (rows := (x.a > 0) & (y.b == 0)).any():
        p[rows] = x.at(rows).below(1 + null, -null)
    rows = (x.a > 0) & (y.b > 0)
    p[rows] = _chance(x.at(rows), y.at(rows), _shifted, _unshifted, null)
    return p


def _ratio(x1: Integers, n1: Integers, x2: Integers, n2: Integers, alpha: float) -> Floats:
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


def _ratio_p_value(x1: Integers, n1: Integers, x2: Integers, n2: Integers, null: float) -> Floats:
    """P(X / Y <= null)."""
    if null == 1:
        return row_by_row(fisher_tail, x1, n1, x2, n2)
    (x, y), p = _bounds(x1, n1, x2, n2), np.ones(x1.size)
    if (rows := (x.a > 0) & (y.b == 0)).any():
        p[rows] = x.at(rows).below(null, 1 - null)
    rows = (x.a > 0) & (y.b > 0)
    p[rows] = _chance(x.at(rows), y.at(rows), lambda r, y: (r * y, y), lambda r, x: x / r, null)
    return p


def _paired_bound(d: Floats, t: Floats) -> tuple[Floats, Floats]:
    return (1 + d / t) / 2, 1 / (2 * t)


def _paired_cuts(d: Floats, w: Floats) -> Floats:
    # The bound is a hyperbola, which needs short pieces next to its pole.
    return np.hstack((d / (2 * w - 1), np.abs(d) * 4.0 ** np.arange(16)))


def _discordant_share(k: Integers, n: Integers, positive: Any) -> Beta:
    """T: the variable behind the lower bound if the limit is positive, and else the upper."""
    return Beta(k + 1.0 - positive, n - k + 1.0 * positive)


def _paired(b: Integers, c: Integers, n: Integers, alpha: float) -> Floats:
    """The alpha / 2 quantile of T (2W - 1).

    T bounds the share of discordant pairs, and W the share of those that favour the first.
    """
    tail, limit, w = alpha / 2, np.full(b.size, -1.0), Beta(b * 1.0, c + 1.0)
    positive = (b > 0) & (Beta(np.maximum(w.a, 1), w.b).below(0.5, 0.5) < tail)
    t = _discordant_share(b + c, n, positive)
    if (rows := (b == 0) & (t.b > 0)).any():
        limit[rows] = -t.at(rows).upper_quantile(tail) * (1 + _MARGIN)
    if (rows := (b > 0) & (t.b == 0)).any():
        limit[rows] = 2 * w.at(rows).quantile(tail) - 1 - 1e-14
    rows = (b > 0) & (t.b > 0)
    w, t = w.at(rows), t.at(rows)
    scale = np.sqrt(4 * w.variance * t.mean**2 + t.variance * (2 * w.mean - 1) ** 2)
    limit[rows] = _quantile(
        tail, w, t, _paired_bound, _paired_cuts, t.mean * (2 * w.mean - 1), scale
    )
    return limit


def _paired_p_value(b: Integers, c: Integers, n: Integers, null: float) -> Floats:
    """P(T (2W - 1) <= null). At 0, T does not matter, and this is the exact McNemar test."""
    w, t, p = Beta(b * 1.0, c + 1.0), _discordant_share(b + c, n, null > 0), np.ones(b.size)
    if null < 0 and (rows := (b == 0) & (t.b > 0)).any():
        p[rows] = t.at(rows).above(-null, 1 + null)
    if (rows := (b > 0) & ((t.b == 0) | (null == 0))).any():
        p[rows] = w.at(rows).below((1 + null) / 2, (1 - null) / 2)
    rows = (b > 0) & (t.b > 0) & (null != 0)
    p[rows] = _chance(w.at(rows), t.at(rows), _paired_bound, _paired_cuts, null)
    return p


melded_difference = Rules(_difference, _difference_p_value)
melded_ratio = Rules(_ratio, _ratio_p_value)
melded_paired_difference = Rules(_paired, _paired_p_value)
