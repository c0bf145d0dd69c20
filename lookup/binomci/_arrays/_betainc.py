"""SciPy's incomplete beta function, mended where this build of it loses digits.

If one whole parameter is below 40, SciPy adds binomial terms, with a rounded 1 - p raised to the
n-th power. Where a long double is only a double, as on Windows, that costs n rounding errors.
Known values decide whether this build does so, and only those rows are then added up here.

The Linux build loses as much right of the mean, which `melded` and one-sided `mid-p` can reach, so
the solvers take that tail from its complement.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy import special

from binomci._arrays._types import Floats

# Each is a, b, p and the function's value, from sums of binomial terms in mpmath at 50 digits.
_WITH_FEW = (
    (920440164.0, 2.0, 0.999999994, 0.0260597920091301),
    (99999989.0, 20.0, 0.9999997, 0.021873432273224587),
)
_WITH_MANY = (
    (1000000.0, 98765432.0, 0.01, 0.009161537688624795),
    (12345.0, 8765432.0, 0.00138, 0.0180094263768616),
    (765432.0, 3456.0, 0.9953, 0.003956599054475646),
)
_FEW = 40
# Up to this n the loss is below 1e-14.
_HARMLESS = 200


def _matches(function: Callable[..., Floats], known: Any, tolerance: float) -> bool:
    a, b, p, values = np.transpose(known)
    with np.errstate(all="ignore"), special.errstate(all="ignore"):
        return bool((np.abs(function(a, b, p) / values - 1) < tolerance).all())


def _fewer_than(count: Floats, n: Floats, odds: Floats, log_none: Floats) -> Floats:
    """The chance of fewer than `count` events in n trials, from their odds and ln P(none)."""
    total = np.ones(count.size)
    for k in range(int(count.max()) - 1, 0, -1):
        total = 1 + total * (odds * (n - k + 1) / k) * (k < count)
    return total * np.exp(log_none)


def _mended(a: Any, b: Any, p: Any, complement: bool) -> Floats:
    values = np.array((special.betaincc if complement else special.betainc)(a, b, p))
    a, b, p = np.broadcast_arrays(a, b, p)
    rows = (np.minimum(a, b) < _FEW) & (a + b > _HARMLESS)
    if rows.any():
        a, b, p, own = a[rows], b[rows], p[rows], values[rows]
        with np.errstate(all="ignore"):
            # The events are failures left of the mean, and successes right of it.
            left, n = p * (a + b) < a, a + b - 1.0
            count, odds = np.where(left, (b, (1 - p) / p), (a, p / (1 - p)))
            log_none = n * np.where(left, np.log(p), np.log1p(-p))
            if (summed := (count < _FEW) & (a % 1 == 0) & (b % 1 == 0) & (log_none > -600)).any():
                tail = _fewer_than(*(column[summed] for column in (count, n, odds, log_none)))
                own[summed] = np.where(left[summed] != complement, tail, 1 - tail)
        values[rows] = own
    return values


betainc: Callable[..., Floats] = special.betainc
betaincc: Callable[..., Floats] = special.betaincc
if not _matches(betainc, _WITH_FEW, 1e-13):
    betainc, betaincc = (partial(_mended, complement=flag) for flag in (False, True))

# False for a SciPy with any other loss, as those before 1.17 have.
IS_ACCURATE = _matches(betainc, _WITH_FEW, 1e-13) and _matches(betainc, _WITH_MANY, 1e-11)
