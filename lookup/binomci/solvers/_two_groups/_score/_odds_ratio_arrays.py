"""The score interval for the odds ratio, for arrays. `_odds_ratio_floats.py` derives it."""

from typing import Any

import numpy as np

from binomci._arrays._types import Floats, Integers
from binomci.solvers._two_groups._formulas import estimate
from binomci.solvers._two_groups._score._inversion import inverted
from binomci.solvers._two_groups._score._odds_ratio_floats import odds_ratio_step
from binomci.solvers._two_groups._score._ratio_arrays import first_multiplier, newton_from_the_right


def of_odds_ratio(
    x1: Integers, n1: Integers, x2: Integers, n2: Integers, r: float
) -> tuple[Floats, Floats]:
    """x1 - n1 q1 and its standard error."""
    y1, y2 = n1 - x1, n2 - x2
    a, b, c, d = (
        _likeliest_cell(x1, y1, x2, y2, r),
        _likeliest_cell(y1, x1, y2, x2, 1 / r),
        _likeliest_cell(x2, y2, x1, y1, 1 / r),
        _likeliest_cell(y2, x2, y1, x1, r),
    )
    # That a d = r b c makes x1 y2 - r y1 x2 a multiple of the gap.
    if 0.5 < r < 2:
        cross: Floats = estimate(x1, n1, x2, n2) * n1 * n2 + (1 - r) * y1 * x2
    else:
        cross = x1 * (y2 * 1.0) - r * y1 * x2
    return cross / ((a + y2) + r * (b + x2)), 1 / np.sqrt((1 / a + 1 / d) + (1 / b + 1 / c))


def _likeliest_cell(x1: Any, y1: Any, x2: Any, y2: Any, r: Any) -> Floats:
    """n1 q1, for the q1 and q2 that have the odds ratio r and the observed total."""
    n1, n2, total = (x1 + y1) * 1.0, (x2 + y2) * 1.0, (x1 + x2) * 1.0
    lead, lag = (y2 - x1) * 1.0, r * (y1 - x2)
    root = np.sqrt(lead * lead + lag * lag + 2 * r * (n1 * n2 + total * (y1 + y2)))
    middle = lead + r * (n1 + total)
    cell: Floats = np.where(
        middle > 0, 2 * r * n1 * total / (root + middle), (root - middle) / (2 - 2 * r)
    )
    return cell


def _odds_ratio(x1: Integers, n1: Integers, x2: Integers, n2: Integers, square: Floats) -> Floats:
    y1, y2 = n1 - x1, n2 - x2
    falling, rising = np.minimum(x1, y2), np.minimum(y1, x2)
    start, going = first_multiplier(falling, 1, rising, 1, square), (falling > 0) & (square > 0)
    s = newton_from_the_right(odds_ratio_step, start, falling, going, x1, y1, x2, y2, square)
    return np.where(falling > 0, (x1 - s) * (y2 - s) / ((y1 + s) * (x2 + s)), 0.0)


miettinen_nurminen_odds_ratio = inverted(_odds_ratio, of_odds_ratio, widened=True)
