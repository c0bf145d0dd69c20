"""Wald's interval where both counts are large, and an exact one elsewhere."""

import numpy as np

from binomci._arrays._types import Floats, Limits
from binomci.solvers._one_group._approximate._normal import wald
from binomci.solvers._one_group._logit_solvers import LimitByLimit
from binomci.solvers._one_group._tails_arrays import clopper_pearson, mid_p


def _hybrid(x: Floats, n: Floats, alpha: float, exact: LimitByLimit, threshold: int) -> Limits:
    low, high = wald(x, n, alpha)
    rows = np.minimum(x, n - x) < threshold
    low[rows], high[rows] = exact(x[rows], n[rows], alpha)
    return low, high


def wald_mid_p_hybrid(x: Floats, n: Floats, alpha: float) -> Limits:
    """Wald from 41 successes and 41 failures on, and mid-p below."""
    return _hybrid(x, n, alpha, mid_p, 41)


def wald_clopper_pearson_hybrid(x: Floats, n: Floats, alpha: float) -> Limits:
    """Wald from 100 successes and 100 failures on, and Clopper-Pearson below."""
    return _hybrid(x, n, alpha, clopper_pearson, 100)
