"""Length/coverage optimal intervals (Schilling and Doi 2014), one limit at a time."""

import numpy as np

from binomci._arrays import Floats, Mask
from binomci.solvers._numerics._acceptance import TIE, guess_run_start, last_acceptable, miss, peak
from binomci.solvers._numerics._binomial import at_least, at_most, cusp
from binomci.solvers._numerics._kinds import LimitByLimit
from binomci.solvers._numerics._search import first_true
from binomci.solvers._numerics._special import expit, expm1


@LimitByLimit
def lco(x: Floats, y: Floats, alpha: float) -> Floats:
    """Outcome x enters the acceptance run when the shortest run before it gives out.

    Let K be the largest k for which A(k, x - 1) reaches the level. L(x) is where that curve
    falls below the level, or where x becomes more likely than K if that comes first.
    """

    def out_of_reach(k: Floats, x: Floats, n: Floats) -> Mask:
        return miss(k, x - 1, n, peak(k, x - 1, n))[0] > alpha * TIE

    n = x + y
    k = guess_run_start(x, n, alpha)
    t = cusp(k, x, n)
    rows = ~_cusp_is_the_limit(k, x, n, alpha, t)
    if rows.any():
        x, n = x[rows], n[rows]
        k = first_true(out_of_reach, k[rows] + 1, 1, x, x, n) - 1
        t[rows] = last_acceptable(k, x - 1, n, alpha, deadline=cusp(k, x, n))
    return t


def _cusp_is_the_limit(k: Floats, x: Floats, n: Floats, alpha: float, t: Floats) -> Mask:
    """Prove from one evaluation, at t = cusp(k, x), that k is K and t is the limit.

    This settles most rows. An acceptance curve is log-concave in p, so its tangent at t
    bounds the peak of the next shorter run, A(k + 1, x - 1).
    """
    p, q = expit(t), expit(-t)
    above, rise = at_least(x, n, p, q)
    missed = at_most(k - 1, n, p, q)[0] + above
    mass = rise * p / x
    height, slope = 1 - missed - mass, mass * ((n - k) / q - x / p)
    distance = expit(peak(k + 1, np.maximum(x - 1, k + 1), n)) - p
    gain = height * expm1(np.abs(slope * distance) / height)
    # The factors allow for the rough density behind `mass`.
    return (missed < alpha * TIE) & (missed + 0.999 * mass - 1.001 * gain > alpha) & (k < x - 1)
