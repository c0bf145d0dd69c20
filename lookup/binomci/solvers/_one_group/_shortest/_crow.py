"""Crow's (1956) procedure: the shortest acceptance runs, each as near the middle as it can be."""

import numpy as np

from binomci._arrays._types import Floats
from binomci.solvers._one_group._logit_solvers import WholeProcedure
from binomci.solvers._one_group._shortest._curve import AcceptanceCurve
from binomci.solvers._one_group._shortest._lco_arrays import lco


@WholeProcedure
def crow(n: int, alpha: float) -> Floats:
    """Walk from p = 1/2 down to 0, giving up each run only when it stops being acceptable.

    Walking leftward means that l and u never have to fall as p rises.
    """
    lower = np.zeros(n + 1)
    stretches = _stretches_of_equal_span(n, alpha)
    l = (n - stretches[-1][1]) // 2
    u = l + stretches[-1][1]
    t = 0.0

    def move_to(new_l: int, new_u: int) -> None:
        lower[new_u + 1 : u + 1] = t
        lower[n - l + 1 : n - new_l + 1] = -t

    for start, span, first_l, last_l in reversed(stretches):
        new_l = min(l, u - span)
        while True:
            move_to(new_l, new_l + span)
            l, u = new_l, new_l + span
            curve = AcceptanceCurve(l, u, n)
            if l <= first_l:
                break
            # LCO's own runs are acceptable, even where rounding puts one a hair short.
            if l <= last_l or curve.miss(t) <= alpha:
                t = -curve.mirror().last_acceptable(alpha, -t, -start)
                if t == start:
                    break
            new_l -= 1
        t = start
    lower[0] = -np.inf
    return lower


def _stretches_of_equal_span(n: int, alpha: float) -> list[tuple[float, int, int, int]]:
    """For each stretch below 1/2: the logit of its start, its span, LCO's first and last l."""
    lower = lco.procedure_logits(n, alpha)
    upper = -lower[::-1]
    starts = np.unique(np.concatenate((lower, upper)))
    starts = starts[starts < 0]
    l = np.searchsorted(upper, starts, side="right")
    span = np.searchsorted(lower, starts, side="right") - 1 - l
    changes = np.flatnonzero(np.diff(span, prepend=-1))
    ends = np.append(changes[1:], starts.size) - 1
    return [
        (float(starts[i]), int(span[i]), int(l[i]), int(l[j]))
        for i, j in zip(changes, ends, strict=True)
    ]
