"""Normal intervals corrected for the binomial's skewness."""

import numpy as np

from binomci._arrays._types import Floats, Limits
from binomci.solvers._numerics._normal import critical_z
from binomci.solvers._one_group._approximate._normal import around, standard_error
from binomci.solvers._one_group._tails_arrays import clopper_pearson_where


def _eta(z: float) -> float:
    return z * z / 3 + 1 / 6


def _shift(x: Floats, n: Floats, z: float) -> Floats:
    return _eta(z) * (n - 2 * x) / (n * n)


def hall(x: Floats, n: Floats, alpha: float) -> Limits:
    """Wald, shifted by the first Edgeworth term."""
    z = critical_z(alpha)
    return around(x / n + _shift(x, n, z), z * standard_error(x, n))


def cai(x: Floats, n: Floats, alpha: float) -> Limits:
    """The second-order corrected interval."""
    z = critical_z(alpha)
    v = x * (n - x) / (n * n)
    variance = v + (2 * z * z + 7 - v * (26 * z * z + 34)) / (36 * n)
    limits = around((x + _eta(z)) / (n + 2 * _eta(z)), z * np.sqrt(variance / n))
    return clopper_pearson_where(variance <= 0, limits, x, n, alpha)


def kott_liu(x: Floats, n: Floats, alpha: float) -> Limits:
    """Hall's shift, which also enters the width."""
    z = critical_z(alpha)
    shift = _shift(x, n, z)
    variance = x * (n - x) / (n * n * (n - 1))
    limits = around(x / n + shift, np.sqrt(z * z * variance + shift * shift))
    return clopper_pearson_where(n == 1, limits, x, n, alpha)
