"""The beta distribution, accurate near 0 and near 1.

Points are logits t: expit(t) and expit(-t) give both p and 1 - p to full relative precision.
"""

from functools import lru_cache
from typing import Any

import numpy as np

from binomci._arrays._rows import row_by_row
from binomci._arrays._types import Floats
from binomci.solvers._numerics import _beta_floats as floats
from binomci.solvers._numerics._search_arrays import find_root
from binomci.solvers._numerics._special import (
    betainc,
    betaln,
    exp,
    expit,
    gammainccinv,
    gammaincinv,
    log,
    log_expit,
    ndtri,
    xlogy,
)

# Beyond this, rounding a p near 1 loses more than `beta_tail` can restore.
MAX_BETAINC_N = 10**9
# Below this parameter the normal approximation is too rough a guess for one step.
_FEW = 64
# Up to this n, rounding a number before it is raised to the n-th power costs under 1e-12.
_LOSSY_FROM = 10**4
# If b is below this, SciPy's tail starts from p to the n-th power. That power can underflow while
# the tail is still as large as 1e-240, and SciPy then returns 0 or a wrong value.
_SUMMED_BELOW = 40
_TRUSTED_FROM = 1e-230


def beta_tail(a: Any, b: Any, p: Floats, q: Floats) -> tuple[Floats, Floats]:
    """The Beta(a, b) distribution function and density at p = 1 - q.

    The density is good to about 1e-5 when a + b = 1e9: enough for a slope. It also restores
    what a p near 1 has lost to rounding, at a fifth of the cost of `betaincc`.
    """
    density = exp(xlogy(a - 1, p) + xlogy(b - 1, q) - betaln(a, b))
    lost = ((1 - p) - q) * (q < 0.5)
    tail = betainc(a, b, p) + density * lost
    # Right of the mean and for a small a, SciPy raises its own rounded 1 - p to the n-th power.
    if np.any(lossy := (a < _FEW) & (b > _LOSSY_FROM) & (p * b > q * a)):
        a, b, p, q = (column[lossy] for column in np.broadcast_arrays(a, b, p, q))
        tail[lossy] = 1 - (betainc(b, a, q) + density[lossy] * ((1 - q) - p))
    return tail, density


def far_beta_tail(a: Any, b: Any, p: Floats, q: Floats) -> tuple[Floats, Floats]:
    """Return what `beta_tail` returns, but keep the digits of tails down to about 1e-300.

    A p-value needs this, and a limit does not. The parameter b must be a whole number.
    """
    tail, density = beta_tail(a, b, p, q)
    if np.any(far := (tail < _TRUSTED_FROM) & (b < _SUMMED_BELOW) & (density > 0)):
        a, b, p, q = (column[far] for column in np.broadcast_arrays(a, b, p, q))
        # The tail is a sum of b binomial probabilities, of which the first is density * p / a.
        total = np.ones(a.size)
        for k in range(int(b.max()) - 1, 0, -1):
            total = 1 + total * np.maximum(b - k, 0) / (a + k) * (p / q)
        tail[far] = density[far] * p / a * total
    return np.maximum(tail, 0.0), density


def quantile_bracket(probability: Any, a: Floats, b: Floats) -> tuple[Floats, Floats, Floats]:
    """A guess at the logit of a quantile below the median, and logits on either side of it."""
    # The distribution function is at most exp(a t) / (a B(a, b)), and tends to that at -inf.
    left = (log(probability * a) + betaln(a, b)) / a
    centre = log(a / b)
    return np.maximum(centre - _distance(probability, a, b), left), left - 1e-3, centre + 3


def _distance(probability: Any, a: Floats, b: Floats) -> Floats:
    """About how far the quantile's logit is below ln(a / b): Abramowitz and Stegun 26.5.22."""
    z = -ndtri(probability)
    shape = (z * z - 3) / 6
    r, s = 1 / np.maximum(2 * a - 1, 1), 1 / np.maximum(2 * b - 1, 1)
    h = 2 / (r + s)
    w: Floats = z * np.sqrt(h + shape) / h - (s - r) * (shape + 5 / 6 - 2 / (3 * h))
    return 2 * w


@lru_cache(maxsize=64)
def _gamma_quantiles(probability: float) -> tuple[Floats, Floats]:
    """With that probability below and above, for the shapes 0, 1/2, 1, ..."""
    shapes = np.arange(2 * _FEW) / 2
    return gammaincinv(shapes, probability), gammainccinv(shapes, probability)


def _close_guess(probability: float, a: Floats, b: Floats) -> Floats:
    """Beside a large parameter, a small one gives -ln(1 - p) nearly a gamma distribution."""
    t = np.log(a / b) - _distance(probability, a, b)
    for sign, few, many, quantiles in zip(
        (1, -1), (a, b), (b, a), _gamma_quantiles(probability), strict=True
    ):
        halves = np.minimum(2 * few, 2 * _FEW).astype(np.intp)
        rows = np.flatnonzero((halves == 2 * few) & (few < _FEW) & (many > 20 * few))
        t[rows] = sign * np.log(
            np.expm1(quantiles[halves[rows]] / (many[rows] + (few[rows] - 1) / 2))
        )
    return t


def quick_quantile_logit(probability: float, a: Floats, b: Floats) -> Floats:
    """`quantile_logit` where a few steps of the fourth order settle it, and NaN elsewhere.

    Most rows take one tail. This uses numpy's exp and log, whose last bit follows the processor.
    """
    found, rows = np.full(a.size, np.nan), np.flatnonzero(a + b <= MAX_BETAINC_N)
    a, b = a[rows], b[rows]
    t, log_beta = _close_guess(probability, a, b), betaln(a, b)
    for _ in range(3):
        odds, size = np.exp(t), a + b
        q = 1 / (1 + odds)
        p = np.where(t < 0, odds * q, 1 - q)
        slope = np.exp(a * t + size * np.log(q) - log_beta)
        # Newton's step, less what rounding has added to a p near 1.
        u = (probability - betainc(a, b, p)) / slope - ((1 - p) - q) * (t > 0) / (p * q)
        # The slope's logarithm has the derivatives g, -v and -v (q - p). These revert its series.
        gu, vu = (a * q - b * p) * u, size * p * q * u * u
        third, fourth = (
            (2 * gu * gu + vu) / 6,
            (gu * (6 * gu * gu + 7 * vu) - vu * (q - p) * u) / 24,
        )
        t = t + u * (1 - gu / 2 + third - fourth)
        reach = gu * gu + vu + u * u
        settled = np.abs(u) * (reach * reach + 4e-15 * size) < 1e-15
        found[rows[settled]] = t[settled]
        going = np.flatnonzero(~settled & (reach < 1))
        rows, a, b, t, log_beta = rows[going], a[going], b[going], t[going], log_beta[going]
    return found


def quantile_logit(probability: Any, a: Floats, b: Floats) -> Floats:
    """The logit of a Beta(a, b) quantile, for a probability of at most 1/2.

    `betaincinv` is not used: it is wrong by a factor of two at a = 1000, b = 1e9.
    """
    t, left, right = quantile_bracket(probability, a, b)
    probability = np.broadcast_to(probability, t.shape)
    rows = left > floats.UNDERFLOW
    t[~rows] = -np.inf
    if (huge := a + b > MAX_BETAINC_N + 1).any():
        t[huge] = row_by_row(floats.quantile_logit, probability[huge], a[huge], b[huge])
        rows &= ~huge
    t[rows] = find_root(_excess, *(v[rows] for v in (t, left, right, probability, a, b)))
    return t


def _excess(t: Floats, probability: Floats, a: Floats, b: Floats) -> tuple[Floats, Floats]:
    """The log ratio of the tail to its target, and the slope that makes Newton's step Halley's."""
    p, q = expit(t), expit(-t)
    tail, density = beta_tail(a, b, p, q)
    value, slope = log(tail / probability), density * p * q / tail
    halley = slope - value * (a * q - b * p - slope) / 2
    return value, np.minimum(np.maximum(halley, slope / 2), 2 * slope)


def shortest_logits(
    alpha: float, a: Floats, b: Floats, c: Floats, d: Floats, log_scale: Any = 0.0
) -> tuple[Floats, Floats]:
    """The shortest interval with tails under Beta(a, b) and Beta(c, d) that add up to alpha.

    The two densities are equal at its ends. `log_scale` is ln B(c, d) - ln B(a, b), which
    callers know in closed form. The unknown is the logit of the left tail's share of alpha.
    """

    def ends(share: Floats, a: Floats, b: Floats, c: Floats, d: Floats) -> tuple[Floats, Floats]:
        low = quantile_logit(alpha * expit(share), a, b)
        return low, -quantile_logit(alpha * expit(-share), d, c)

    def log_density(t: Floats, a: Floats, b: Floats) -> tuple[Floats, Floats]:
        """The log density up to its constant, and its slope against the tail probability."""
        p, q = expit(t), expit(-t)
        height = (a - 1) * log_expit(t) + (b - 1) * log_expit(-t)
        return height, ((a - 1) / p - (b - 1) / q) / exp(height - betaln(a, b))

    def imbalance(
        share: Floats, a: Floats, b: Floats, c: Floats, d: Floats, log_scale: Floats
    ) -> tuple[Floats, Floats]:
        low, high = ends(share, a, b, c, d)
        (left, rise), (right, fall) = log_density(low, a, b), log_density(high, c, d)
        return left - right + log_scale, (rise - fall) * alpha * expit(share) * expit(-share)

    zero = np.zeros_like(a)
    share = find_root(
        imbalance, zero, zero - 100, zero + 100, a, b, c, d, zero + log_scale, precision=1e-13
    )
    return ends(share, a, b, c, d)
