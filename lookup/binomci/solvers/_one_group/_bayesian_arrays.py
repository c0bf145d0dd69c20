"""Credible intervals from beta posteriors."""

from functools import partial

import numpy as np

from binomci._arrays._types import Floats
from binomci.solvers._numerics._beta_arrays import (
    quantile_logit,
    quick_quantile_logit,
    shortest_logits,
)
from binomci.solvers._one_group._logit_solvers import LimitByLimit
from binomci.solvers._one_group._tails_arrays import root_logit


def _quick_jeffreys(x: Floats, y: Floats, alpha: float) -> Floats:
    return quick_quantile_logit(alpha / 2, x + 0.5, y + 0.5)


@partial(LimitByLimit, shortcut=_quick_jeffreys, portable=False)
def jeffreys(x: Floats, y: Floats, alpha: float) -> Floats:
    """Equal tails under the Beta(1/2, 1/2) prior."""
    return quantile_logit(alpha / 2, x + 0.5, y + 0.5)


@LimitByLimit
def jeffreys_modified(x: Floats, y: Floats, alpha: float) -> Floats:
    """Jeffreys, with a lower limit of 0 at x = 1 and Clopper-Pearson's at x = n."""
    inner = np.where(x <= 1, -np.inf, jeffreys.rule(x, y, alpha))
    return np.where(y == 0, root_logit(alpha / 2, x), inner)


@LimitByLimit
def bayes_uniform(x: Floats, y: Floats, alpha: float) -> Floats:
    """Equal tails under the uniform prior."""
    return quantile_logit(alpha / 2, x + 1, y + 1)


@LimitByLimit
def jeffreys_hpd(x: Floats, y: Floats, alpha: float) -> Floats:
    """The highest posterior density under the Beta(1/2, 1/2) prior."""
    a, b = x + 0.5, y + 0.5
    t = quantile_logit(alpha, a, b)
    rows = y > 0
    t[rows] = shortest_logits(alpha, a[rows], b[rows], a[rows], b[rows])[0]
    return t
