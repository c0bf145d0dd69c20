"""LCO for arrays. `_lco_floats.py` states the rule, and is the one to read first.

    K is the start of the shortest run before x that reaches the level.
    L(x) is where that run gives out, or the cusp of K and x if that comes first.

A row takes the first of these routes that is open to it:

1. `shortcut`: the expansion `run_lengths` vouches for K and for the cusp.
2. The scalar solver: the root is on a curve too flat for SciPy's tails.
3. `_gives_out`: the expansion vouches for K.
4. `_search`: tail probabilities find K.
"""

from functools import partial

import numpy as np

from binomci._arrays._rows import row_by_row
from binomci._arrays._types import Floats, Mask
from binomci.solvers._numerics._beta_arrays import MAX_BETAINC_N, quantile_logit
from binomci.solvers._numerics._binomial_arrays import cusp
from binomci.solvers._numerics._normal import critical_z
from binomci.solvers._numerics._search_arrays import find_root, first_true
from binomci.solvers._numerics._special import betainc, betaln, exp, expit, expm1, log, log_expit
from binomci.solvers._one_group._acceptance import miss, peak
from binomci.solvers._one_group._logit_solvers import LimitByLimit
from binomci.solvers._one_group._shortest._lco_floats import TIE, lco_logit, run_lengths

# A root lies on a curve that is flat next to its peak, and the flatter the larger the variance.
# There the error of `betainc` moves it by about 1e-16 sqrt(variance / share), where share is
# the square of its distance from the peak, with the cusp's as 1.
_MAX_VARIANCE_OVER_SHARE = 4e6
# A hundred times the relative error of `_rise`.
_ROUGH = 1e-3
# A step to the root of the osculating parabola leaves an error of about its cube.
_LAST_STEP = 1e-6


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
    """The rows that the shortcut leaves, each by its route."""
    n, z, t = x + y, critical_z(alpha), np.full(x.size, np.nan)
    at_peak, at_cusp, margin, applies = run_lengths(x, n, z)
    length = np.ceil(at_peak - margin * applies)
    # K where the expansion vouches for it, and elsewhere its likeliest value.
    k = np.minimum(np.maximum(x - np.ceil(at_peak), 0), x - 1) * (x > z * z)
    share = np.abs(length - at_peak) / (at_cusp - at_peak)
    flat = (n > MAX_BETAINC_N) | (x * y / n > _MAX_VARIANCE_OVER_SHARE * share)
    known = applies & (length > at_peak + margin)
    if (rows := flat).any():
        t[rows] = row_by_row(lco_logit, x[rows], n[rows], alpha)
    if (rows := ~known & ~flat).any():
        t[rows], k[rows] = _search(k[rows], x[rows], n[rows], alpha)
    # One call for both routes, since for few rows the number of calls is what costs.
    if (rows := np.isnan(t)).any():
        start = np.where(known, np.sqrt(np.minimum(share, 1)), 1)
        t[rows] = _gives_out(k[rows], x[rows], n[rows], alpha, start[rows])
    return t


def _search(guess: Floats, x: Floats, n: Floats, alpha: float) -> tuple[Floats, Floats]:
    """The limit, or NaN where it takes `_gives_out`; and K. Most limits are the guess's cusp."""
    t, k = cusp(guess, x, n), guess.copy()
    reaches, none_shorter = _judged_at_cusp(guess, x, n, t, alpha)
    rest = ~(reaches & none_shorter)
    t[rest] = np.nan
    k[rest] = _shortest_run_start(
        guess[rest], x[rest], n[rest], alpha, reaches[rest], none_shorter[rest]
    )
    if (rows := rest & (k == 0)).any():  # the miss of such a run is one tail
        root = quantile_logit(alpha, x[rows], (n - x + 1)[rows])
        t[rows] = np.minimum(root, cusp(k[rows], x[rows], n[rows]))
    return t, k


def _judged_at_cusp(k: Floats, x: Floats, n: Floats, t: Floats, alpha: float) -> tuple[Mask, Mask]:
    """Whether the run from k reaches the level at its cusp t, and whether no shorter one can.

    An acceptance curve is log-concave in p, so the tangent of the next shorter run at that cusp
    bounds its peak.
    """
    p, q = expit(t), expit(-t)
    rise = _rise(x, n, t, betaln(x, n - x + 1))
    mass = rise / (x * q)  # of x, and at the cusp of k too
    missed = _miss(k, x, n, p, q, rise, fall=mass * k * q)
    height, slope = 1 - missed - mass, mass * ((n - k) / q - x / p)
    to_its_peak = expit(peak(k + 1, np.maximum(x - 1, k + 1), n)) - p
    gain = height * expm1(np.abs(slope * to_its_peak) / height)
    least_miss = missed + (1 - _ROUGH) * mass - (1 + _ROUGH) * gain
    return missed < alpha * TIE, (least_miss > alpha) | (k == x - 1)


def _shortest_run_start(
    guess: Floats, x: Floats, n: Floats, alpha: float, at_least: Mask, at_most: Mask
) -> Floats:
    """K, where it is known in some rows to be at least the guess, or at most."""

    def out_of_reach(k: Floats, x: Floats, n: Floats) -> Mask:
        return miss(k, x - 1, n, peak(k, x - 1, n))[0] > alpha * TIE

    least, greatest = np.where(at_least, guess + 1, 1), np.where(at_most, guess + 1, x)
    return first_true(out_of_reach, guess + at_least, least, greatest, x, n) - 1


def _gives_out(k: Floats, x: Floats, n: Floats, alpha: float, start: Floats) -> Floats:
    """Where A(k, x - 1) falls to the level, or its cusp if that comes first, for k >= 1.

    The unknown u, and `start`, is the distance from the peak, with the cusp's as 1.
    """

    def excess(
        u: Floats, k: Floats, x: Floats, n: Floats, top: Floats, unit: Floats, log_beta: Floats
    ) -> tuple[Floats, Floats]:
        t = top + u * unit
        p, q, rise = expit(t), expit(-t), _rise(x, n, t, log_beta)
        # The two tails' slopes are equal at the peak, and their ratio is exponential in t.
        slope = -rise * expm1((k - x) * u * unit)
        missed = _miss(k, x, n, p, q, rise, rise - slope)
        bend = (rise * (x - k) + slope * (k - (n + 1) * p)) / missed
        value, slope = log(missed / alpha), slope / missed
        holds_to_the_cusp = (u >= 1) & (value <= 0)
        chord = _chord_to_root(value, slope, bend - slope * slope)
        return value * ~holds_to_the_cusp, unit * chord

    top, deadline = peak(k, x - 1, n), cusp(k, x, n)
    run = k, x, n, top, deadline - top, betaln(x, n - x + 1)
    u = find_root(excess, start, 0 * k, 0 * k + 2, *run, precision=_LAST_STEP)
    return deadline - np.maximum(1 - u, 0) * (deadline - top)


def _chord_to_root(value: Floats, slope: Floats, bend: Floats) -> Floats:
    """The slope with which Newton's step goes to the root of the osculating parabola."""
    chord: Floats = (slope + np.sqrt(np.maximum(slope * slope - 2 * value * bend, 0))) / 2
    return chord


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
