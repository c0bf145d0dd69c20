"""P-values that are at most alpha just when p is outside the interval of the same name."""

from decimal import Decimal
from math import erfc, exp, inf, log, log1p, sqrt, ulp

from binomci.solvers._numerics._beta_floats import UNDERFLOW, log_excess
from binomci.solvers._numerics._binomial_floats import cusp, logit_beta_tail
from binomci.solvers._numerics._search_floats import last_true, parabolic_root


def p_value(x: int, n: int, p: float, method: str, side: str) -> float:
    """For one side, the chance of x or more ("lower") or of x or fewer ("upper")."""
    if p in (0, 1):
        against = {"lower": x > n * p, "upper": x < n * p}.get(side, x != n * p)
        return float(not against)
    # As the decimal that was written: the double 0.999999 is off by 3e-11 of its distance from 1.
    top, bottom = Decimal(repr(p)).as_integer_ratio()
    t, surplus = log(top / (bottom - top)), (x * bottom - n * top) / bottom
    if side == "upper" or (side == "two-sided" and surplus < 0):
        x, t, surplus = n - x, -t, -surplus
    if method in _BREAK_POINTS:
        # A break point within two rounding steps of p is a tie, and ties count as extreme.
        return _of_the_hull(x, n, t, t + 1e-14 + 2 * ulp(p) / (p * (1 - p)), method)
    if method == "wilson":
        tail = erfc(surplus / sqrt(2 * n * p * (1 - p))) / 2
    elif method == "mid-p":
        tail = (_at_least(x, n, t) + _at_least(x + 1, n, t)) / 2
        if side == "two-sided" and tail > 0.5:
            tail = (_at_least(n - x, n, -t) + _at_least(n - x + 1, n, -t)) / 2
    else:
        tail = _at_least(x, n, t)
    return min(2 * tail, 1.0) if side == "two-sided" else tail


def _at_least(x: int, n: int, t: float) -> float:
    if not 0 < x <= n:
        return float(x <= 0)
    if t > -UNDERFLOW:
        return 1.0
    if t < UNDERFLOW:  # two successes are rarer than the least double
        return exp(t + log(n)) if x == 1 else 0.0
    return logit_beta_tail(float(x), n - x + 1.0, t)[0]


def _of_the_hull(x: int, n: int, t: float, tied: float, method: str) -> float:
    """P(X >= x) + P(X <= k) for the last break point b(k) <= p, or its value there if larger.

    That fills the gaps of the confidence set, as the interval does.
    """
    break_point = _BREAK_POINTS[method]

    def both_tails(k: int, t: float) -> float:
        return _at_least(x, n, t) + _at_least(n - k, n, -t)

    def joined(k: int) -> bool:
        if method == "blaker":  # which need not solve for the break point
            return own > 0 and _at_least(n - k, n, -tied) <= own
        return break_point(k, x, n) <= tied

    own = _at_least(x, n, tied) if method == "blaker" else 0.0
    if (k := last_true(joined, x, int(2 * n / (1 + exp(min(-t, 700)))) - x)) == x - 1:
        return 1.0
    value = both_tails(k, t)
    return min(max(value, both_tails(k, break_point(k, x, n))) if k >= 0 and value else value, 1.0)


def _equal_distances(k: float, x: float, n: float) -> float:
    return log((k + x) / (2 * n - k - x))


def _equal_likelihood_ratios(k: float, x: float, n: float) -> float:
    gap, y = x - k, n - x
    return log(x / (n - k)) + ((k and k * log1p(gap / k)) - (y and y * log1p(gap / y))) / gap


def _equal_tails(k: float, x: float, n: float) -> float:
    def imbalance(t: float) -> tuple[float, float, float]:
        above = log_excess(*logit_beta_tail(x, n - x + 1.0, t), 1.0)
        below = log_excess(*logit_beta_tail(n - k, k + 1.0, -t), 1.0)
        if -inf in (above[0], below[0]):
            return 0.0, 1.0, 0.0  # so far out that the p-value is 0 to a double
        return above[0] - below[0], above[1] + below[1], above[2] - below[2]

    guess = _equal_likelihood_ratios(k + 1 / 3, x - 1 / 3, n)
    return parabolic_root(imbalance, guess, guess - 3, guess + 3)


# The logit from which outcome k < x is at least as extreme as x.
_BREAK_POINTS = {
    "sterne": cusp,
    "blaker": _equal_tails,
    "exact-score": _equal_distances,
    "exact-lr": _equal_likelihood_ratios,
}
