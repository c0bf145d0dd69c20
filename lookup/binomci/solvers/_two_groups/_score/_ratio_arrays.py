"""The score intervals for p1 / p2, for arrays. `_ratio_floats.py` derives them."""

from collections.abc import Callable
from typing import Any

import numpy as np

from binomci._arrays._types import Floats, Integers, Mask
from binomci.solvers._two_groups._formulas import estimate
from binomci.solvers._two_groups._score._difference_floats import SETTLED
from binomci.solvers._two_groups._score._inversion import inverted
from binomci.solvers._two_groups._score._ratio_floats import ratio_step


def of_ratio(x1: Any, n1: Any, x2: Any, n2: Any, r: Any) -> tuple[Floats, Floats]:
    """r1 - r r2 and its standard error, both divided by an r above 1.

    The likeliest q2 and 1 - q2 are each the root of a quadratic, so that neither cancels.
    """
    # Swapped, a ratio above 1 is one below 1.
    above = r > 1
    x1, x2 = np.where(above, x2, x1), np.where(above, x1, x2)
    n1, n2 = np.where(above, n2, n1), np.where(above, n1, n2)
    r, rest = np.minimum(r, 1 / r), np.abs(1 - r) / np.maximum(r, 1)
    y1, y2, size = n1 - x1, n2 - x2, n1 + n2
    middle = rest * (x1 + n2) - r * (y1 + y2)
    root = np.sqrt(middle * middle + 4 * r * rest * size * y2)
    q2 = 2 * (x1 + x2) / (r * (n1 + x2) + (x1 + n2) + root)
    not_q2 = np.where(middle > 0, 2 * rest * y2 / (root + middle), (root - middle) / (2 * r * size))
    error = np.sqrt(r * q2 * ((rest + r * not_q2) / n1 + r * not_q2 / n2))
    gap = np.where(r > 0.5, estimate(x1, n1, x2, n2) + rest * (x2 / n2), x1 / n1 - r * (x2 / n2))
    return np.where(above, -gap, gap), error


def first_multiplier(falling: Any, a: Any, rising: Any, b: Any, square: Floats) -> Floats:
    """The least s at which a s^2 / (falling - s) or b s^2 / (rising + s) alone is `square`."""
    first = 2 * falling / (1 + np.sqrt(1 + 4 * a * falling / square))
    second = (square + np.sqrt(square * (square + 4 * b * rising))) / (2 * b)
    return np.where(square > 0, np.minimum(first, second), 0.0)


def newton_from_the_right(
    step_at: Callable[..., Floats], s: Floats, pole: Any, going: Mask, *arguments: Any
) -> Floats:
    """Newton's method. A row stays as it is once it is settled."""
    while going.any():
        step = np.where(going, step_at(s, *arguments), 0.0)
        s = s - step
        going = going & (step > SETTLED * np.minimum(s, pole - s))
    return s


def _ratio(x1: Integers, n1: Integers, x2: Integers, n2: Integers, square: Floats) -> Floats:
    a, b, going = (n1 - x1) / n1, (n2 - x2) / n2, (x1 > 0) & (x1 < n1) & (square > 0)
    s = newton_from_the_right(
        ratio_step, first_multiplier(x1, a, x2, b, square), x1, going, x1, x2, a, b, square
    )
    q1 = np.where(s < x1, (x1 - s) / (n1 - s), n1 / (n1 + square - b * s * s / (x2 + s)))
    return np.where(x1 > 0, q1 * (n2 + s) / (x2 + s), 0.0)


koopman_ratio = inverted(_ratio, of_ratio, widened=False)
miettinen_nurminen_ratio = inverted(_ratio, of_ratio, widened=True)
