"""Turning the logit of a limit into a double that errs outward, in plain floats."""

from math import exp

# More than the error of a cusp or a root in any solver, so that a limit which two outcomes share
# overlaps itself whichever solver gives each side.
RELATIVE_MARGIN, ABSOLUTE_MARGIN = 2.0**-50, 2.0**-48

_SPACING_BELOW_ONE = 2.0**-53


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
