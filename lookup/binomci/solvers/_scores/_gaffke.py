"""Gaffke's bound for the mean of scores from 0 to 1.

Add a score of 0. The lower limit is a quantile of the mean under weights that are uniform on the
simplex. That mean is below y when the sum of c E is positive, for c = y - score and independent
exponential E. The sum has the generating function M(s), the product of 1 / (1 - s c), and its tail
is the integral of M(s) / (2 pi i s) along a contour through the saddle point.
"""

from math import exp, log, log1p, pi, sqrt
from typing import Any

import numpy as np

from binomci._arrays._rows import blocks
from binomci._arrays._types import Columns, Floats, Limits
from binomci._methods._registry import Request
from binomci.solvers._numerics._normal import critical_z
from binomci.solvers._numerics._search_arrays import find_root
from binomci.solvers._numerics._search_floats import parabolic_root
from binomci.solvers._solver import Solver

_STEP, _STEPS, _STEPS_AT_ONCE = 0.05, 500, 50
# Among many scores, those with |s c| below this are summed as a power series of so many terms.
_NEAR, _TERMS, _MANY = 0.25, 28, 500
# More than the error of a root, as a share of the limit.
_MARGIN = 2e-14


class _Gaffke(Solver):
    """The solver for Gaffke's bound.

    In place of columns of counts it takes one matrix, in which each row holds the scores of a mean.
    """

    def solve_block(self, request: Request, counts: Columns, out: Limits) -> None:
        (low, high), tail = out, request.alpha / 2
        for row, scores in enumerate(counts[0]):
            values, repeats = np.unique(scores, return_counts=True)
            if request.side != "upper":
                low[row] = exp(_log_lower(values, repeats, tail))
            if request.side != "lower":
                high[row] = -np.expm1(_log_lower(1 - values, repeats, tail))


gaffke_scores = _Gaffke()


def _log_lower(values: Floats, counts: Any, tail: float) -> float:
    if not (largest := values.max()):
        return -np.inf
    values, counts = np.append(values / largest, 0.0), np.append(counts, 1.0)
    size = counts.sum()
    mean = counts @ values / size
    error = sqrt(counts @ (values - mean) ** 2 / (size * (size + 1)))

    def excess(t: Floats) -> tuple[Floats, Floats]:
        y = exp(t[0])
        if y <= mean:
            below, density = _positive(y - values, counts)
        else:
            above, density = _positive(values - y, counts) if y < 1 else (0.0, 0.0)
            below = 1 - above
        return np.log([below / tail]), np.array([density * y]) / below

    guess = np.array([log(mean) - critical_z(2 * tail) * error / mean])
    (root,) = find_root(excess, guess, guess - 100, 0 * guess, precision=1e-14)
    return float(root + log(largest) - _MARGIN * min(1, -root - log(largest)) - 1e-16)


def _positive(c: Floats, counts: Floats) -> tuple[float, float]:
    """The chance that the sum of c E is positive, and its slope as all c rise together."""
    scale = c.max()
    c = c / scale
    saddle = _saddle(c, counts)
    shares = c / (1 - saddle * c)
    width = (counts @ shares**2 + saddle**-2) ** -0.5
    # Many nearly equal scores make M grow like an exponential to one side, and the contour must
    # bend to the other. The third derivative at the saddle nearly always says which.
    side = 1 if counts @ shares**3 > saddle**-3 else -1
    for bend in (side / 2, -side / 2, side / 8, -side / 8):
        if found := _along_a_contour(c, counts, saddle, width, bend):
            return found[0], found[1] / scale
    raise ArithmeticError("no contour gives Gaffke's bound for these scores; round them")


def _along_a_contour(
    c: Floats, counts: Floats, saddle: float, width: float, bend: float
) -> tuple[float, float] | None:
    """The trapezoid rule until its terms vanish; None if they cancel or swing too fast for it."""
    parts = []
    for first in range(0, _STEPS, _STEPS_AT_ONCE):
        u = _STEP * np.arange(first, first + _STEPS_AT_ONCE)
        s = saddle + width * (1j * np.sinh(u) + bend * (np.cosh(u) - 1))
        log_m, rate = _log_generating(s, c, counts)
        own = np.exp(log_m) * width * (1j * np.cosh(u) + bend * np.sinh(u)) / s
        if not first and abs(own[0]) < 1e-200:
            return 0.0, 0.0
        parts.append((own, own * s * rate))
        if (vanished := np.flatnonzero(np.abs(own) <= 1e-18 * abs(parts[0][0][0]))).size:
            break
    terms = np.hstack(parts)[:, : first + (vanished[0] if vanished.size else u.size)] * (_STEP / pi)
    terms[:, 0] /= 2
    chance, slope = terms.imag.sum(axis=1)
    # Halving the step squares the error.
    coarse = 2 * terms[0, ::2].imag.sum()
    sound = np.abs(terms[0]).sum() <= 30 * chance and abs(coarse - chance) <= 1e-6 * chance
    return (chance, slope) if sound and chance < np.inf else None


def _saddle(c: Floats, counts: Floats) -> float:
    """Where M(s) / s is least, between 0 and the first pole, which is at 1."""

    def slope(t: float) -> tuple[float, float, float]:
        s = 1 / (1 + exp(-t))
        shares = s * c / (1 - s * c)
        return counts @ shares - 1, (1 - s) * (counts @ (shares + shares * shares)), 0.0

    mean, square = float(counts @ c), float(counts @ (c * c))
    s = min((sqrt(mean * mean + 4 * square) - mean) / (2 * square), 0.9)
    return 1 / (1 + exp(-parabolic_root(slope, log(s) - log1p(-s), -100, 34)))


def _log_generating(s: Any, c: Floats, counts: Floats) -> tuple[Any, Any]:
    """The logarithm of M(s), and the sum of 1 / (1 - s c), in memory that does not follow c."""
    log_m, rate, sums = np.zeros_like(s), np.zeros_like(s), np.zeros(_TERMS)
    radius = np.abs(s).max()
    for rows in blocks(c.size):
        own, weights = c[rows], counts[rows]
        if c.size > _MANY:
            near = np.abs(own) * radius < _NEAR
            base, powers = own[near] * radius, weights[near]
            for j in range(_TERMS):
                sums[j] += powers.sum()
                powers *= base
            own, weights = own[~near], weights[~near]
        for part in blocks(own.size, 1024):
            z = -np.outer(s, own[part])
            # numpy's log1p of a complex number loses the digits of a small one.
            size = np.log1p(z.real * (2 + z.real) + z.imag**2) / 2
            size = np.where(size > -1, size, np.log(np.abs(1 + z)))
            log_m -= (size + 1j * np.arctan2(z.imag, 1 + z.real)) @ weights[part]
            rate += 1 / (1 + z) @ weights[part]
    ratios = (s / radius)[:, None] ** np.arange(_TERMS)
    return log_m + ratios[:, 1:] @ (sums[1:] / np.arange(1, _TERMS)), rate + ratios @ sums
