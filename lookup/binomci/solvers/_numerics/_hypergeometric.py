"""Probabilities of a sample drawn without replacement, accurate up to a population of 10^9.

X is the number of marked items in a sample of n, from N items of which M are marked. Tails come
from a continued fraction, since SciPy's `hypergeom.sf` is off by 2e-7 at 10^9.
"""

from fractions import Fraction
from math import comb, exp, fsum, inf, log, perm, tau

from binomci.solvers._numerics._binomial_floats import deviance, stirling_error

# Two logarithms nearer than this are compared in integers.
_CLOSE = 1e-12
_MAX_EXACT_TERMS = 2000


def _stirling_rest(z: int) -> float:
    """ln(z!) less z ln(z) - z."""
    return log(tau * z) / 2.0 + stirling_error(float(z)) if z else 0.0


def _table_terms(k: int, n: int, marked: int, size: int) -> list[float]:
    """The terms of ln P(X = k) that depend on k, in Loader's form."""
    surplus, others, unmarked = (k * size - n * marked) / size, size - n, size - marked
    cells = (
        (k, n * marked, surplus),
        (marked - k, others * marked, -surplus),
        (n - k, n * unmarked, -surplus),
        (unmarked - n + k, others * unmarked, surplus),
    )
    return [
        -_stirling_rest(count) - deviance(count, product / size, own) if count else own
        for count, product, own in cells
    ]


def at_least(k: int, n: int, marked: int, size: int) -> float:
    """P(X >= k), by a continued fraction with no negative term. SciPy's is off by 2e-7 at 10^9."""
    a, b, d, gap = marked - k, n - k, size - marked - n + k, k * size - n * marked
    if k <= 0 or d <= 0:
        return 1.0
    if a < 0 or b < 0:
        return 0.0
    if gap <= 0:
        return 1.0 - at_least(b + 1, n, size - marked, size)
    # Summed as a series of differences, as the incomplete beta's is.
    total, change, ratio, m = float(gap), -1.0, 0.0, 0.0
    while abs(change) > 1e-16 * total or not m:
        m += 1.0
        numerator = m * (size - m + 1.0) * (a - m + 1.0) * (b - m + 1.0)
        if not numerator:
            break
        change *= -numerator * (ratio or 1.0)
        ratio = 1.0 / (gap + m * (size + a + b + 1.0 - 2.0 * m) + numerator * ratio)
        change *= ratio
        total += change
    margins = sum(map(_stirling_rest, (marked, size - marked, n, size - n))) - _stirling_rest(size)
    return exp(margins + sum(_table_terms(k, n, marked, size))) * k * d / total


def shortfall(first: int, last: int, n: int, marked: int, size: int, alpha: Fraction) -> float:
    """ln(P(X is outside first..last) / alpha), with the sign of a tie that of a level reached."""
    missed = at_least(last + 1, n, marked, size) + at_least(n - first + 1, n, size - marked, size)
    if abs(value := log(missed / float(alpha)) if missed else -inf) > _CLOSE:
        return value
    # X is symmetric in n and M, so the sum can run over the shorter.
    n, marked = sorted((n, marked), key=lambda count: min(count, size - count))
    if min(n, size - n) > _MAX_EXACT_TERMS:
        return _CLOSE  # which errs toward the longer interval
    outcomes = range(max(first, 0, n + marked - size), min(last, n, marked) + 1)
    held = sum(comb(marked, k) * comb(size - marked, n - k) for k in outcomes)
    return _CLOSE if held < (1 - alpha) * comb(size, n) else -_CLOSE


def lead(x: int, k: int, n: int, marked: int, size: int) -> float:
    """ln(P(X = x) / P(X = k)) for k < x, where both can occur. Its sign is exact."""
    if (2 * marked, k + x) == (size, n) or (2 * n, k + x) == (size, marked):
        return 0.0
    value = fsum(
        (*_table_terms(x, n, marked, size), *(-t for t in _table_terms(k, n, marked, size)))
    )
    if abs(value) > _CLOSE:
        return value
    j = x - k
    exact = perm(marked - k, j) * perm(n - k, j) - perm(x, j) * perm(size - marked - n + x, j)
    return _CLOSE * ((exact > 0) - (exact < 0))
