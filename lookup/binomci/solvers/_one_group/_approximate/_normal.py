"""Intervals from the normal approximation: Wald, Wilson and their relatives.

They work without SciPy.
"""

from typing import Any

import numpy as np

from binomci._arrays._rows import row_by_row
from binomci._arrays._types import Floats, Limits
from binomci.solvers._numerics._beta_floats import gamma_quantile
from binomci.solvers._numerics._normal import critical_z
from binomci.solvers._one_group._tails_floats import clopper_pearson


def around(centre: Floats, half_width: Any) -> Limits:
    """The interval with a given centre and half-width."""
    return centre - half_width, centre + half_width


def standard_error(x: Any, n: Floats) -> Floats:
    """sqrt(p (1 - p) / n) at p = x / n."""
    error: Floats = np.sqrt(x * (n - x) / n) / n
    return error


def on_edge(x: Floats, n: Floats) -> Any:
    """Whether all trials failed or all succeeded."""
    return (x == 0) | (x == n)


def wald(x: Floats, n: Floats, alpha: float) -> Limits:
    """The estimate plus or minus z standard errors."""
    return around(x / n, critical_z(alpha) * standard_error(x, n))


def wald_cc(x: Floats, n: Floats, alpha: float) -> Limits:
    """Wald, widened by half a step."""
    return around(x / n, critical_z(alpha) * standard_error(x, n) + 0.5 / n)


def _recentered(x: Floats, n: Floats, alpha: float, correction: float) -> Limits:
    z = critical_z(alpha)
    low, high = around((x + z * z / 2) / (n + z * z), z * standard_error(x, n) + correction / n)
    return np.minimum(low, x / n), np.maximum(high, x / n)


def wald_recentered(x: Floats, n: Floats, alpha: float) -> Limits:
    """Wald's width about Wilson's centre."""
    return _recentered(x, n, alpha, 0.0)


def wald_recentered_cc(x: Floats, n: Floats, alpha: float) -> Limits:
    """The recentered interval, widened by half a step."""
    return _recentered(x, n, alpha, 0.5)


def agresti_coull(x: Floats, n: Floats, alpha: float) -> Limits:
    """Wald after adding z^2 / 2 successes and as many failures."""
    z = critical_z(alpha)
    successes, trials = x + z * z / 2, n + z * z
    return around(successes / trials, z * standard_error(successes, trials))


def wilson(x: Floats, n: Floats, alpha: float) -> Limits:
    """The roots of the score equation. Taking the smaller from their product avoids cancelling."""
    z = critical_z(alpha)
    larger = x + z * z / 2 + z * np.sqrt(x * (n - x) / n + z * z / 4)
    return x * x / (n * larger), larger / (n + z * z)


def wilson_cc(x: Floats, n: Floats, alpha: float) -> Limits:
    """Wilson's limits for x - 1/2 and x + 1/2."""
    low = np.where(x > 0.5, wilson(x - 0.5, n, alpha)[0], 0.0)
    return low, wilson(np.minimum(x + 0.5, n), n, alpha)[1]


def wilson_modified(x: Floats, n: Floats, alpha: float) -> Limits:
    """Wilson, with one-sided Poisson bounds for the outcomes next to 0 and n."""
    low, high = wilson(x, n, alpha)
    few = np.minimum(np.where(n <= 50, 2, 3), n)
    # For a one-sided bound at a low level they would overtake Wilson's, and are left out.
    last = np.array([gamma_quantile(alpha, count) for count in (1.0, 2.0, 3.0)])[
        few.astype(int) - 1
    ]
    few *= last / n < np.where(n > few, wilson(few + 1, n, alpha)[0], 1)
    rows = (x >= 1) & (x <= few)
    low[rows] = row_by_row(gamma_quantile, alpha, x[rows]) / n[rows]
    rows = (n - x >= 1) & (n - x <= few)
    high[rows] = 1 - row_by_row(gamma_quantile, alpha, (n - x)[rows]) / n[rows]
    return low, high


def borkowf(x: Floats, n: Floats, alpha: float) -> Limits:
    """Wald with one imagined failure for the lower limit and one success for the upper."""
    z = critical_z(alpha) * np.sqrt((n + 1) / n)
    return (
        x / (n + 1) - z * standard_error(x, n + 1),
        (x + 1) / (n + 1) + z * standard_error(x + 1, n + 1),
    )


def kim_jang(x: Floats, n: Floats, alpha: float) -> Limits:
    """Wald with pseudo-counts that depend on n."""
    root = 1 / np.sqrt(n)
    a, c, d = 2.1 - root, 1.7 - 2 * root, 4 - root
    spread = np.sqrt((x + c) * (n - x + c) / (n + d)) / (n + 2 * c)
    low, high = around((x + a) / (n + 2 * a), critical_z(alpha) * spread)
    if (rows := n == 1).any():
        low[rows], high[rows] = row_by_row(clopper_pearson, x[rows], 1.0, alpha).T
    return low, high
