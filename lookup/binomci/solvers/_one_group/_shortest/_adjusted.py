"""LCO at the level that makes its mean coverage nominal (Schilling and Doi 2014, section 6)."""

import math

import numpy as np
from scipy.optimize import brentq

from binomci._arrays._floating_point import quietly
from binomci._arrays._types import Floats
from binomci.solvers._numerics._binomial_arrays import at_least, at_most
from binomci.solvers._numerics._special import betainc, expit
from binomci.solvers._one_group._logit_solvers import WholeProcedure
from binomci.solvers._one_group._shortest._lco_arrays import lco

_LARGEST_ALPHA = 0.999


@WholeProcedure
def lco_adjusted(n: int, alpha: float) -> Floats:
    """LCO at the lowest level whose mean coverage is still at least 1 - alpha."""
    x = np.arange(n + 1.0)
    sufficient: dict[float, Floats] = {}

    def excess(log_alpha: float) -> float:
        t = lco.procedure_logits(n, math.exp(log_alpha))
        mean_miss = 2 * betainc(x + 1, n - x + 1, expit(t)).mean()
        if mean_miss <= alpha:
            sufficient[log_alpha] = t
        return math.log(mean_miss / alpha)

    # The mean coverage has jumps, so the answer is the sufficient end of the last bracket.
    if excess(math.log(_LARGEST_ALPHA)) > 0:
        brentq(excess, math.log(alpha), math.log(_LARGEST_ALPHA), xtol=1e-14, maxiter=500)
    return sufficient[max(sufficient)]


def least_coverage(low: Floats, high: Floats) -> float:
    """The level that was settled on. Coverage is least at an end of a piece between limits."""
    n, edges = low.size - 1.0, np.unique(np.append(low, high))
    p = np.array((edges[:-1], edges[1:]))
    l, stop = (np.searchsorted(limits, p[0], "right") for limits in (high, low))
    with quietly():
        missed = at_most(l - 1, n, p, 1 - p)[0] + at_least(stop, n, p, 1 - p)[0]
    return float(max(1 - missed.max(), 0))
