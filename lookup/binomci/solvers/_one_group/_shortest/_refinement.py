"""Strict procedures that shrink Clopper-Pearson's intervals one limit after another."""

from collections.abc import Iterable

import numpy as np

from binomci._arrays._types import Floats
from binomci.solvers._one_group._logit_solvers import WholeProcedure
from binomci.solvers._one_group._shortest._curve import AcceptanceCurve
from binomci.solvers._one_group._tails_arrays import clopper_pearson


@WholeProcedure
def blyth_still_casella(n: int, alpha: float) -> Floats:
    """Push the lower limits from the last to the first."""
    return _refine(n, alpha, range(n, 0, -1))


@WholeProcedure
def wang(n: int, alpha: float) -> Floats:
    """Push both limits of each outcome, from the middle outward."""
    return _refine(n, alpha, (k for x in range(n // 2, -1, -1) for k in (x, n - x) if k > 0))


def _refine(n: int, alpha: float, order: Iterable[int]) -> Floats:
    lower = clopper_pearson.procedure_logits(n, alpha).copy()
    for k in order:
        _push(lower, k, alpha)
    return lower


def _push(lower: Floats, k: int, alpha: float) -> None:
    """Raise L(k), and so lower U(n - k), as far as coverage allows. U(j) is -lower[n - j]."""
    n = lower.size - 1
    t = float(lower[k])
    l = n + 1 - int(np.searchsorted(lower, -t, side="right"))
    while True:
        next_upper = -float(lower[n - l])
        if n - l >= k:
            # This upper limit mirrors one that is being pushed: the two meet at 1/2.
            next_upper = min(next_upper, 0.0)
        t = AcceptanceCurve(l, k - 1, n).last_acceptable(alpha, t, next_upper)
        l += 1
        if t < next_upper or AcceptanceCurve(l, k - 1, n).miss(t) > alpha:
            break
    lower[k : int(np.searchsorted(lower, t))] = t
