"""Limits for the number M of marked items among N, from x marked in a sample of n.

This is the rule of `_one_group/_shortest/_lco_floats.py`, on whole M:

1. K is the largest k for which the run [k, x - 1] reaches the level at its peak.
2. L(x) is the first M past that peak at which it falls short, or the cusp of K and x if sooner.
3. U(x) = N - L(n - x).

Alpha is a fraction, because coverage can equal the level exactly.
"""

from collections.abc import Callable
from fractions import Fraction
from math import ceil, exp, isfinite, sqrt

from binomci.solvers._numerics import _binomial_floats as _binomial
from binomci.solvers._numerics._beta_floats import quantile_logit
from binomci.solvers._numerics._hypergeometric import lead, shortfall
from binomci.solvers._numerics._normal import critical_z

_SECANT_STEPS = 12


def lco(x: int, n: int, size: int, alpha: float) -> tuple[int, int]:
    """The interval of least total size."""
    level = Fraction(repr(alpha))
    return _lco_lower(x, n, size, level), size - _lco_lower(n - x, n, size, level)


def equal_tailed(x: int, n: int, size: int, alpha: float) -> tuple[int, int]:
    """Each tail is at most alpha / 2."""
    tail = Fraction(repr(alpha / 2))
    return _bound(x, n, size, tail), size - _bound(n - x, n, size, tail)


def _lco_lower(x: int, n: int, size: int, alpha: Fraction) -> int:
    if x == 0:
        return 0

    def peak(k: int) -> int:
        certain = k == 0 or x - 1 - k >= size - n
        return x - 1 if certain else _cusp(k - 1, x - 1, n - 1, size - 1)

    def at_peak(k: int) -> float:
        return shortfall(k, x - 1, n, peak(k), size, alpha)

    z, p, unseen = critical_z(float(alpha)), (x - 0.5) / n, 1 - n / size
    length = 2 * z * sqrt(n * p * (1 - p) * unseen) - (1 - 2 * p) * z * z * unseen
    k = _first_positive(at_peak, max(x - 1 - (size - n), 0), x, x - length) - 1
    deadline = _cusp(k, x, n, size)

    def falls_short(marked: int) -> float:
        return shortfall(k, x - 1, n, marked, size, alpha)

    if falls_short(deadline - 1) <= 0:
        return deadline
    top = peak(k)
    return _first_positive(
        falls_short, top, deadline - 1, (top + 2 * deadline) / 3, (deadline - top) / 9
    )


def _cusp(k: int, x: int, n: int, size: int) -> int:
    """The least M at which x is likelier than k < x, or as likely with 2M <= N."""

    def ahead(marked: int) -> float:
        return lead(x, k, n, marked, size) or (1e-300 if 2 * marked <= size else -1e-300)

    p = 1 / (1 + exp(-_binomial.cusp(k, x, n)))
    return _first_positive(ahead, x - 1, size - n + k + 1, p * (size - n + 1) + (k + x - 1) / 2)


def _bound(x: int, n: int, size: int, tail: Fraction) -> int:
    """The least M at which P(X >= x) exceeds `tail`."""
    if x == 0:
        return 0
    binomial = 1 / (1 + exp(-quantile_logit(float(tail), x, n - x + 1)))
    reach = size * (x / n - binomial) * sqrt(1 - n / size)

    def likely(marked: int) -> float:
        return shortfall(0, x - 1, n, marked, size, tail)

    return _first_positive(likely, x - 1, size - n + x, size * x / n - reach, reach / 1000)


def _first_positive(
    rising: Callable[[int], float], below: int, above: int, guess: float, stride: float = 1
) -> int:
    """The first whole number past `below` at which a function is positive, as it is at `above`."""
    earlier, steps = None, 0
    while above - below > 1:
        at = min(max(ceil(guess), below + 1), above - 1)
        value, steps = rising(at), steps + 1
        below, above = (below, at) if value > 0 else (at, above)
        if earlier is None:
            guess = at - stride if value > 0 else at + stride
        elif steps < _SECANT_STEPS and isfinite(change := value - earlier[1]) and change:
            guess = at - value * (at - earlier[0]) / change
        if earlier and not (steps < _SECANT_STEPS and below <= guess <= above):
            guess = (below + above) / 2
        earlier = at, value
    return above
