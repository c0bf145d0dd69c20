"""Length/coverage optimal intervals (Schilling and Doi 2014): the rule, plainly.

A(k, x - 1) is the acceptance curve P(k <= X <= x - 1), as a function of p. Outcome x enters the
acceptance run when the shortest run that ends before it gives out:

1. K is the largest k for which the peak of A(k, x - 1) reaches the level.
2. L(x) is where A(K, x - 1) falls to the level, or where x becomes more likely than K if that
   comes first.
3. U(x) = 1 - L(n - x).

Everything is stated for the miss, 1 - A, because alpha may be as small as 1e-12.
"""

from math import ceil, inf
from typing import Any

from binomci.solvers._numerics._beta_floats import log_excess
from binomci.solvers._numerics._binomial_floats import cusp, logit_beta_tail
from binomci.solvers._numerics._logits_floats import lower_limit, upper_limit
from binomci.solvers._numerics._normal import critical_z
from binomci.solvers._numerics._search_floats import parabolic_root

# A miss within this factor of alpha counts as equal to it. At p = 1/2 the two can be truly
# equal, where the curve is flat and a root would keep only half its digits.
TIE = 1.0 - 1e-14


def lco(x: float, n: float, alpha: float) -> tuple[float, float]:
    """The interval for x successes in n trials."""
    x, n = float(x), float(n)
    low = lower_limit(lco_logit(x, n, alpha)) if x else 0.0
    return low, upper_limit(lco_logit(n - x, n, alpha)) if x < n else 1.0


def lco_logit(x: float, n: float, alpha: float) -> float:
    """The logit of L(x), for x >= 1."""
    z = critical_z(alpha)
    at_peak, at_cusp, margin, applies = run_lengths(x, n, z)
    length = float(ceil(at_peak - margin * applies))
    if applies and length > at_cusp + margin:
        return cusp(x - length, x, n)
    k = min(max(x - length, 0.0), x - 1.0) if x > z * z else 0.0
    if not (applies and length > at_peak + margin):
        k = _shortest_run_start(k, x, n, alpha)
    deadline = cusp(k, x, n)

    def excess(t: float) -> tuple[float, float, float]:
        return log_excess(*_miss(k, x, n, t), alpha)

    return parabolic_root(excess, deadline, _peak(k, x, n), deadline)


def _miss(k: float, x: float, n: float, t: float) -> tuple[float, float, float]:
    """P(X < k) + P(X >= x) at the logit t, and its two derivatives."""
    below, fall, lower_bend = logit_beta_tail(n - k + 1.0, k, -t) if k else (0.0, 0.0, 0.0)
    above, rise, upper_bend = logit_beta_tail(x, n - x + 1.0, t)
    return below + above, rise - fall, lower_bend + upper_bend


def _peak(k: float, x: float, n: float) -> float:
    """The logit at which A(k, x - 1) is highest."""
    return cusp(k - 1.0, x - 1.0, n - 1.0) if k else -inf


def _shortest_run_start(k: float, x: float, n: float, alpha: float) -> float:
    """K, by steps from a guess. The peaks fall as k grows, and that of k = 0 is 1."""

    def reaches(k: float) -> bool:
        return k == 0.0 or (k < x and _miss(k, x, n, _peak(k, x, n))[0] <= alpha * TIE)

    if reaches(k):
        while reaches(k + 1.0):
            k += 1.0
        return k
    while not reaches(k - 1.0):
        k -= 1.0
    return k - 1.0


def run_lengths(x: Any, n: Any, z: float) -> tuple[Any, Any, Any, Any]:
    """The shortcut that spares most limits any tail probability, for floats or arrays.

    Let k be real. The results are the length x - k at which A(k, x - 1) reaches the level at its
    peak, the length at which it does so at its cusp, a margin for the error of both, and whether
    that margin applies. They are expansions in 1 / s with fitted coefficients. The margin is
    measured, not proved: it is 1.9 times the largest error seen, plus the rounding of a long run.
    That error is at n = 8561344, x = 2564191 and alpha 0.266324.
    """
    p, q = (x - 0.5) / n, (n - x + 0.5) / n
    s, square = ((x - 0.5) * q) ** 0.5, z * z
    correction = z * (p * q * (50.0 * square + 6.0) - (2.0 * square + 3.0)) / (36.0 * s)
    at_peak = 2.0 * z * s - (q - p) * square - correction
    at_cusp = at_peak + z * q * q / s
    margin = (square + 1.0) ** 2.0 / (6.0 * s * s) + 2e-15 * at_peak
    return at_peak, at_cusp, margin, (s > z + 1.5) & (x - at_cusp > 3.0)
