"""LCO for arrays. `_scalar/_lco.py` states the rule, and is the one to read first."""

from functools import partial

import numpy as np

from binomci._arrays import Floats, Mask, row_by_row
from binomci.solvers._numerics._acceptance import miss, peak
from binomci.solvers._numerics._beta import MAX_BETAINC_N, quantile_logit
from binomci.solvers._numerics._binomial import cusp
from binomci.solvers._numerics._kinds import LimitByLimit
from binomci.solvers._numerics._search import find_root, first_true
from binomci.solvers._numerics._special import betainc, betaln, exp, expit, expm1, log, log_expit
from binomci.solvers._scalar import TIE, critical_z, lco_logit, run_lengths

# A root lies on a curve that is flat next to its peak, and the flatter the larger the variance.
# There the error of `betainc` moves it by about 1e-16 sqrt(variance / share), where share is
# the square of its distance from the peak, with the cusp's as 1.
_MAX_VARIANCE_OVER_SHARE = 4e6


def shortcut(x: Floats, y: Floats, alpha: float) -> Floats:
    """The cusp where `run_lengths` vouches for it, and NaN elsewhere."""
    n = x + y
    at_peak, at_cusp, margin, applies = run_lengths(x, n, critical_z(alpha))
    length = np.ceil(at_peak - margin)
    rows = np.flatnonzero(applies & (length > at_cusp + margin))
    t = np.full(x.size, np.nan)
    t[rows] = cusp((x - length)[rows], x[rows], n[rows])
    return t


@partial(LimitByLimit, shortcut=shortcut)
def lco(x: Floats, y: Floats, alpha: float) -> Floats:
    """A root where `run_lengths` vouches for K, and else the full search."""
    n, z, t = x + y, critical_z(alpha), np.empty_like(x)
    at_peak, at_cusp, margin, applies = run_lengths(x, n, z)
    length = np.ceil(at_peak - margin * applies)
    k = np.minimum(np.maximum(x - length, 0), x - 1) * (x > z * z)
    share = np.abs(length - at_peak) / (at_cusp - at_peak)
    delicate = (n > MAX_BETAINC_N) | (x * y / n > _MAX_VARIANCE_OVER_SHARE * share)
    known = applies & (length > at_peak + margin)
    if (rows := delicate).any():
        t[rows] = row_by_row(lco_logit, x[rows], n[rows], alpha)
    if (rows := known & ~delicate).any():
        t[rows] = _root(k[rows], x[rows], n[rows], alpha, np.sqrt(np.minimum(share[rows], 1)))
    if (rows := ~known & ~delicate).any():
        t[rows] = searched(k[rows], x[rows], n[rows], alpha)
    return t


def searched(guess: Floats, x: Floats, n: Floats, alpha: float) -> Floats:
    """The rule from tail probabilities alone.

    One evaluation, at the cusp of a guess at K, settles most rows. An acceptance curve is
    log-concave in p, so the tangent there bounds the peak of the next shorter run.
    """

    def out_of_reach(k: Floats, x: Floats, n: Floats) -> Mask:
        return miss(k, x - 1, n, peak(k, x - 1, n))[0] > alpha * TIE

    t = cusp(guess, x, n)
    p, q = expit(t), expit(-t)
    rise = _rise(x, n, t, betaln(x, n - x + 1))
    mass = rise / (x * q)
    missed = _miss(guess, x, n, p, q, rise, fall=mass * guess * q)
    height, slope = 1 - missed - mass, mass * ((n - guess) / q - x / p)
    distance = expit(peak(guess + 1, np.maximum(x - 1, guess + 1), n)) - p
    gain = height * expm1(np.abs(slope * distance) / height)
    # The factors allow for the rough density behind `mass`.
    shortest = (missed + 0.999 * mass - 1.001 * gain > alpha) | (guess == x - 1)
    reaches = missed < alpha * TIE

    rest = np.flatnonzero(~(reaches & shortest))
    guess, x, n, reaches = guess[rest], x[rest], n[rest], reaches[rest]
    least, greatest = np.where(reaches, guess + 1, 1), np.where(shortest[rest], guess + 1, x)
    k = first_true(out_of_reach, guess + reaches, least, greatest, x, n) - 1
    if (rows := k == 0).any():
        root = quantile_logit(alpha, x[rows], (n - x + 1)[rows])
        t[rest[rows]] = np.minimum(root, cusp(k[rows], x[rows], n[rows]))
    if (rows := k > 0).any():
        t[rest[rows]] = _root(k[rows], x[rows], n[rows], alpha, np.ones(rows.sum()))
    return t


def _rise(x: Floats, n: Floats, t: Floats, log_beta: Floats) -> Floats:
    """The slope of P(X >= x) in the logit t, to about 1e-5 at n = 1e9."""
    return exp(x * t + (n + 1) * log_expit(-t) - log_beta)


def _miss(
    k: Floats, x: Floats, n: Floats, p: Floats, q: Floats, rise: Floats, fall: Floats
) -> Floats:
    """P(X < k) + P(X >= x). The slopes of the tails restore what p or q has lost to rounding."""
    missed = betainc(x, n - x + 1, p)
    rows = np.flatnonzero(k)
    missed[rows] += betainc((n - k + 1)[rows], k[rows], q[rows])
    return missed + np.where(q < 0.5, rise * (1 - p - q), fall * (1 - q - p)) / (p * q)


def _root(k: Floats, x: Floats, n: Floats, alpha: float, start: Floats) -> Floats:
    """Where A(k, x - 1) falls to the level, or its cusp if that comes first, for k >= 1.

    The unknown, and `start`, is the distance from the peak, with the cusp's as 1.
    """

    def excess(
        u: Floats, k: Floats, x: Floats, n: Floats, top: Floats, unit: Floats, log_beta: Floats
    ) -> tuple[Floats, Floats]:
        t = top + u * unit
        p, q, rise = expit(t), expit(-t), _rise(x, n, t, log_beta)
        slope = -rise * expm1((k - x) * u * unit)
        missed = _miss(k, x, n, p, q, rise, rise - slope)
        bend = (rise * (x - k) + slope * (k - (n + 1) * p)) / missed
        value, slope = log(missed / alpha), slope / missed
        # With this slope, Newton's step goes to the root of the osculating parabola.
        square = np.maximum(slope * slope - 2 * value * (bend - slope * slope), 0)
        return value * ((u < 1) | (value > 0)), unit * (slope + np.sqrt(square)) / 2

    top, deadline = peak(k, x - 1, n), cusp(k, x, n)
    run = k, x, n, top, deadline - top, betaln(x, n - x + 1)
    # The error that such a step leaves is of the third order.
    u = find_root(excess, start, 0 * k, 0 * k + 2, *run, precision=1e-6)
    return deadline - np.maximum(1 - u, 0) * (deadline - top)
