"""Finding a limit's logit, and turning it into a double that errs outward."""

from collections.abc import Callable
from functools import lru_cache
from math import erfc, exp, inf, sqrt
from statistics import NormalDist

# More than the error of a cusp or a root in any solver, so that a limit which two outcomes share
# overlaps itself whichever solver gives each side.
RELATIVE_MARGIN, ABSOLUTE_MARGIN = 2.0**-50, 2.0**-48
# The last step of a root finder must start from a value nearer to 0 than this.
RESIDUAL = 4e-6

_SPACING_BELOW_ONE = 2.0**-53


@lru_cache(maxsize=256)
def critical_z(alpha: float) -> float:
    """The 1 - alpha/2 quantile of the standard normal distribution."""
    return -NormalDist().inv_cdf(alpha / 2.0)


def normal_tail(z: float) -> float:
    """The chance that a standard normal variable is above z."""
    return erfc(z / sqrt(2.0)) / 2.0


def lower_limit(t: float) -> float:
    """A double just below expit(t)."""
    odds = exp(-abs(t := t - abs(t) * RELATIVE_MARGIN - ABSOLUTE_MARGIN))
    small = odds / (1.0 + odds)
    return small if t < 0.0 else 1.0 - small - (1.0 - (1.0 - small) < small) * _SPACING_BELOW_ONE


def upper_limit(t: float) -> float:
    """A double just above 1 - expit(t), for the logit t of the mirror outcome's lower limit."""
    odds = exp(-abs(t := t - abs(t) * RELATIVE_MARGIN - ABSOLUTE_MARGIN))
    small = odds / (1.0 + odds)
    return 1.0 - small + (1.0 - (1.0 - small) > small) * _SPACING_BELOW_ONE if t < 0.0 else small


def parabolic_root(
    function: Callable[[float], tuple[float, float, float]],
    t: float,
    left: float = -inf,
    right: float = inf,
) -> float:
    """Where a function rises through zero, or `right` if it starts there and is not above zero.

    The function returns its value and two derivatives. Each step goes to the root of that
    parabola, which suits a curve next to its minimum, or else halves the bracket. As in
    `find_root`, only a small residual or a narrow bracket with a change of sign makes a root.
    """
    for _ in range(200):
        value, slope, bend = function(t)
        left, right = (t, right) if value <= 0.0 else (left, t)
        near = abs(value) < RESIDUAL
        if right - left <= 2.3e-16 * (1.0 + abs(t)):
            held = value <= 0.0 and t == right
            if near or held or function(left)[0] <= 0.0 <= function(right)[0]:
                return t
            break
        square = slope * slope - 2.0 * value * bend
        rate = (slope + sqrt(square)) / 2.0 if square > 0.0 else slope
        step = value / rate if rate > 0.0 else inf
        # The error that a step leaves is of the third order.
        if near and (abs(step * bend) <= RESIDUAL * slope or t - step == t):
            return t - step
        t = t - step if left < t - step < right else (left + right) / 2.0
    raise ArithmeticError(f"no root was found between {left} and {right}")
