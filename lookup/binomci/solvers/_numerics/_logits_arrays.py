"""Turning the logits of limits into doubles that err outward, for arrays."""

import numpy as np

from binomci._arrays._floating_point import complement_down, complement_up
from binomci._arrays._types import Floats, Limits
from binomci.solvers._numerics._logits_floats import ABSOLUTE_MARGIN, RELATIVE_MARGIN
from binomci.solvers._numerics._special import expit


def limits_from_logits(t: Floats) -> Limits:
    """For each logit of a lower limit, that limit and the upper limit of the mirror outcome."""
    t = t * (1 - np.copysign(RELATIVE_MARGIN, t)) - ABSOLUTE_MARGIN
    small, left = expit(-np.abs(t)), t < 0
    return np.where(left, small, complement_down(small)), np.where(
        left, complement_up(small), small
    )
