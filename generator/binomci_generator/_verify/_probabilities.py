"""Binomial probabilities for the proofs, from SciPy's incomplete beta function."""

from typing import Any

import numpy as np
from scipy.special import expit

from binomci._arrays._betainc import betainc
from binomci._arrays._types import Floats, Integers


def miss(l: Any, u: Any, n: int, p: Floats) -> Floats:
    """P(X < l) + P(X > u), to within `slack`."""
    below = betainc(np.maximum(n - l + 1, 1), np.maximum(l, 1), 1 - p) * (l > 0)
    above = betainc(np.maximum(u + 1, 1), np.maximum(n - u, 1), p) * (u < n)
    return np.where(l <= u, below + above, 1.0)


def slack(n: int) -> float:
    """The relative error of a tail. `betaincc` would not round 1 - p, but is five times slower."""
    return 1e-11 + 2e-16 * n


def log_choose(n: int) -> Floats:
    """Ln C(n, k) for k = 0..n. The difference of two is good to 1e-16 n for each step between."""
    k = np.arange(1, n + 1)
    return np.append(0, np.log((n - k + 1) / k).cumsum())


def cusp(k: Integers, x: Integers, n: int) -> Floats:
    """The p at which outcomes k < x are equally likely."""
    logs = log_choose(n)
    p: Floats = expit((logs[k] - logs[x]) / (x - k))
    return p


def peak(l: Integers, u: Integers, n: int) -> Floats:
    """The p at which a run is most probable."""
    logs = np.concatenate(([-np.inf], log_choose(n - 1), [-np.inf]))
    p: Floats = expit((logs[l] - logs[u + 1]) / (u - l + 1))
    return p


def run_after(p: Floats, low: Floats, high: Floats) -> tuple[Integers, Integers]:
    """The first and the last outcome whose intervals hold the points just right of p."""
    return np.searchsorted(high, p, "right"), np.searchsorted(low, p, "right") - 1
