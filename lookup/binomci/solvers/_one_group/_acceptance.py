"""Acceptance curves: the probability A(l, u) that l <= X <= u, as a function of p.

Everything is stated for the miss, 1 - A, because alpha may be as small as 1e-12.
"""

import numpy as np

from binomci._arrays._types import Floats
from binomci.solvers._numerics._beta_arrays import quantile_logit
from binomci.solvers._numerics._binomial_arrays import at_least, at_most, cusp
from binomci.solvers._numerics._normal import critical_z
from binomci.solvers._numerics._search_arrays import find_root
from binomci.solvers._numerics._special import expit, log


def miss(l: Floats, u: Floats, n: Floats, t: Floats) -> tuple[Floats, Floats]:
    """P(X < l) + P(X > u) at the logit t, and its slope in t."""
    p, q = expit(t), expit(-t)
    below, fall = at_most(l - 1, n, p, q)
    above, rise = at_least(u + 1, n, p, q)
    return below + above, (rise - fall) * p * q


def peak(l: Floats, u: Floats, n: Floats) -> Floats:
    """The logit at which A(l, u) is highest, for 1 <= l <= u <= n - 1."""
    return cusp(l - 1, u, n - 1)


def last_acceptable(l: Floats, u: Floats, n: Floats, alpha: float, deadline: Floats) -> Floats:
    """The logit right of its peak at which A(l, u) falls to 1 - alpha, or `deadline` if sooner.

    The curve must reach 1 - alpha somewhere left of `deadline`.
    """

    def excess(t: Floats, l: Floats, u: Floats, n: Floats) -> tuple[Floats, Floats]:
        value, slope = miss(l, u, n, t)
        return log(value / alpha), slope / value

    t = deadline.copy()
    falls = miss(l, u, n, deadline)[0] > alpha
    if (rows := falls & (l == 0)).any():
        t[rows] = quantile_logit(alpha, u[rows] + 1, (n - u)[rows])
    if (rows := falls & (l > 0)).any():
        run = l[rows], u[rows], n[rows]
        t[rows] = find_root(excess, t[rows], peak(*run), t[rows], *run)
    return np.minimum(t, deadline)


def guess_run_start(x: Floats, n: Floats, alpha: float) -> Floats:
    """Where the shortest acceptable run that ends at x - 1 starts, by normal theory."""
    z = critical_z(alpha)
    zz = z * z
    # The highest-density region is shifted by the skewness; its right end solves a Wilson equation.
    edge = x - 0.5
    p = (edge - z * np.sqrt(edge * (n - edge) / n)) / n
    edge = np.minimum(np.maximum(edge - (1 - 2 * p) * (zz - 3) / 6, 0), n)
    p = (edge + zz / 2 - z * np.sqrt(edge * (n - edge) / n + zz / 4)) / (n + zz)
    span = np.ceil(2 * z * np.sqrt(np.abs(n * p * (1 - p))))
    start: Floats = np.maximum(x - np.maximum(span, 1), 0)
    return start
