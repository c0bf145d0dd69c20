"""From the ways of stating a confidence level to one value of alpha."""

import math
from numbers import Real

import numpy as np

from binomci._words._messages import Given, Message, Remedy, joined
from binomci._words._phrases import shown

MIN_ALPHA = 1e-12
MAX_ALPHA = 0.5
DEFAULT_ALPHA = 0.05
# The one-sided p-value of `exact` goes down to the least tail that its limits can have.
LEAST_EXACT_P_VALUE = MIN_ALPHA / 2


def resolve_alpha(confidence_level: object = None, alpha: object = None) -> float:
    """Alpha as the decimal that was meant: 0.05 for a level of 0.95 and for ``1 - 0.95``."""
    if confidence_level is None and alpha is None:
        return DEFAULT_ALPHA
    if confidence_level is not None and alpha is not None:
        both = Given("confidence_level", repr(confidence_level)), Given("alpha", repr(alpha))
        raise ValueError(Message("got both ", joined(" and ", both), "; give one of them"))
    name, given = ("alpha", alpha) if alpha is not None else ("confidence_level", confidence_level)
    value = _as_written(name, given)
    result = _without_rounding_error(value if name == "alpha" else 1 - value)
    if not MIN_ALPHA <= result <= MAX_ALPHA:
        allowed = "1e-12 to 0.5" if name == "alpha" else "0.5 to 1 - 1e-12"
        raise ValueError(
            Message(
                Given(name, shown(value)), f" is outside {allowed}", _probably_meant(name, value)
            )
        )
    return result


def is_a_key(confidence_level: object, alpha: object) -> bool:
    """Whether all values that equal these give the same alpha.

    A float32 equals the double it widens to, but stands for a different decimal.
    """
    return all(value is None or isinstance(value, float) for value in (confidence_level, alpha))


def _as_written(name: str, value: object) -> float:
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()]
    if isinstance(value, np.float32 | np.float16):
        short = round(float(value), np.finfo(value).precision - 1)
        complement = (
            1 - (1 - value) == value and abs(short - float(value)) <= np.finfo(value).epsneg
        )
        return short if complement and 0 < short < 0.5 else float(str(value))
    if isinstance(value, bool) or not (isinstance(value, Real) or hasattr(value, "as_tuple")):
        example = "0.05" if name == "alpha" else "0.95"
        raise TypeError(f"{name} must be one number, such as {example}; got {value!r}")
    return float(value)  # type: ignore[arg-type]


def _without_rounding_error(alpha: float) -> float:
    """Undo the error of a subtraction from 1, which leaves a multiple of 2^-53."""
    short = round(alpha, 12)
    tolerance = 2.0**-53 if 1 - (1 - alpha) == alpha else 1e-15 * alpha
    return short if abs(short - alpha) <= tolerance else alpha


def _probably_meant(name: str, value: float) -> str:
    tails = math.erfc(value / math.sqrt(2))
    usual = 1.2 < value < 4 and abs(float(f"{tails:.0e}") / tails - 1) < 0.02
    if (name != "alpha" and 1 <= value <= 7) or (usual and value * 10 % 1):
        # A number of standard deviations, such as 1.96.
        value = float(f"{tails:.0e}" if usual else f"{tails:.3e}")
    elif 1 < value < 100 or (name == "alpha" and value == 1):
        value /= 100
    if not min(value, 1 - value) >= MIN_ALPHA:
        return ""
    small, large = (float(f"{own:.12g}") for own in sorted((value, 1 - value)))
    level, alpha = Remedy("confidence_level", large), Remedy("alpha", small)
    return Message("; did you mean ", level, " (that is, ", alpha, ")?")
