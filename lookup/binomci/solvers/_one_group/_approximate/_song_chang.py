"""Song and Chang's procedures A, R, M and L."""

from typing import Any

import numpy as np

from binomci._arrays._types import Floats, Limits
from binomci.solvers._one_group._approximate._normal import around, on_edge, wilson
from binomci.solvers._one_group._approximate._student import critical_t
from binomci.solvers._one_group._solver import Randomized


def freedom(x: Floats, n: Floats) -> Floats:
    """The degrees of freedom of the estimated variance."""
    # 1/v - 3 - (n - 3)/(n - 1), written as a sum of positive terms.
    denominator = (n - 2 * x) ** 2 / (x * (n - x)) + 2 / (n - 1)
    return np.where(on_edge(x, n), 0.0, 2 * n / denominator)


def interpolated_t(degrees: Floats, alpha: float) -> Floats:
    """Student's quantile, linear between whole degrees of freedom and constant below one."""
    whole, fraction = np.divmod(np.maximum(degrees, 1), 1)
    below, above = critical_t(whole, alpha), critical_t(whole + 1, alpha)
    return below + fraction * (above - below)


def _procedure_a(x: Floats, n: Floats, alpha: float, size: Any) -> Limits:
    v = (x + 1) * (n - x + 1) / (n + 2) ** 2
    sigma = np.sqrt(v / (size - 1 + (size + 1) / (size * v)))
    return around((x + 1) / (n + 2), interpolated_t(freedom(x, n), alpha) * sigma)


def song_chang_a(x: Floats, n: Floats, alpha: float) -> Limits:
    """Laplace's estimate with its own variance estimate and a t quantile."""
    return _procedure_a(x, n, alpha, n)


def song_chang_l(x: Floats, n: Floats, alpha: float) -> Limits:
    """The mean of procedure A, before clipping, and Wilson."""
    first, second = song_chang_a(x, n, alpha), wilson(x, n, alpha)
    return (first[0] + second[0]) / 2, (first[1] + second[1]) / 2


def _a_or_wilson(x: Floats, n: Floats, alpha: float, coin: Any) -> Limits:
    first, second = song_chang_a(x, n, alpha), wilson(x, n, alpha)
    return np.where(coin, first[0], second[0]), np.where(coin, first[1], second[1])


song_chang_r = Randomized(_procedure_a, draws=lambda n: (-(-4 * n // 5), 6 * n // 5))
song_chang_m = Randomized(_a_or_wilson, draws=lambda n: (0 * n, 0 * n + 1))
