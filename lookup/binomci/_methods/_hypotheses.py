"""Checking the options of a comparison that has a null value."""

from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from binomci._kinds._catalogue import DIFFERENCE, ODDS_RATIO, PAIRED_DIFFERENCE, RATIO
from binomci._kinds._record import Kind
from binomci._methods._levels import LEAST_EXACT_P_VALUE
from binomci._methods._registry import Request, find_method, is_auto, resolve_request
from binomci._words._messages import Given, Message
from binomci._words._phrases import as_name, shown

# A p-value within this share of alpha may be on either side of it by rounding alone.
ROUNDING_TIE = 1e-7

_OF_TWO_GROUPS = {kind.name: kind for kind in (DIFFERENCE, RATIO, ODDS_RATIO)}
# A product of two such ratios and a few counts is still a double.
_LEAST_RATIO, _GREATEST_RATIO = 1e-100, 1e100


class Hypothesis(NamedTuple):
    """What is tested, and by which method."""

    request: Request
    null: float


def two_group_kind(name: object, for_pairs: str) -> Kind:
    """The kind that `kind=` names. `for_pairs` is the advice for a paired one."""
    key = as_name(name) if isinstance(name, str) else None
    if key in _OF_TWO_GROUPS:
        return _OF_TWO_GROUPS[key]
    advice = Message("; ", for_pairs) if key == PAIRED_DIFFERENCE.name else ""
    raise ValueError(
        Message(Given("kind", repr(name)), f" is not one of {', '.join(_OF_TWO_GROUPS)}", advice)
    )


def resolve_null(kind: Kind, null: Any) -> float:
    """A value inside the parameter's range; no effect if none is given."""
    if null is None:
        return kind.no_effect
    if isinstance(null, np.ndarray) and null.ndim == 0:
        null = null[()]
    if isinstance(null, bool) or not (isinstance(null, Real) or hasattr(null, "as_tuple")):
        raise TypeError(f"null must be one number for all rows; got {null!r:.80}")
    value = float(str(null) if isinstance(null, np.floating) else null) + 0.0
    if not kind.is_ratio and not -1 < value < 1:
        raise ValueError(
            Message(
                Given("null", shown(value)),
                " is not between -1 and 1; no difference is 0, and a first proportion that is 10 "
                "points lower is -0.1",
            )
        )
    if kind.is_ratio and not _LEAST_RATIO <= value <= _GREATEST_RATIO:
        raise ValueError(
            Message(
                Given("null", shown(value)),
                " is not a ratio from 1e-100 to 1e100; no effect is 1, and a first group that is a "
                "fifth lower is 0.8",
            )
        )
    return value


def resolve_hypothesis(
    kind: Kind,
    null: object,
    method: object,
    confidence_level: object,
    alpha: object,
    side: object,
    default: str = "",
) -> Hypothesis:
    """Check the options of a call that gives a p-value.

    `default` is the method to use if none is named, for a caller whose default is not the kind's.
    """
    default = default or kind.default_with_p_value
    if is_auto(method, kind.name):
        raise ValueError(
            f"auto is the default for an interval alone. For a p-value, name "
            f"{kind.guaranteed_method}, which guarantees its level; or leave the method out, which "
            f"gives {default}"
        )
    record = find_method(default if method is None else method, kind.name)
    if record._untested:
        raise ValueError(
            f"{record.name} has no p-value: {record._untested}, so its intervals are not nested, "
            f"and no p-value could agree with them all. Use {kind.guaranteed_method}, which "
            "guarantees its level too, for both the interval and the p-value"
        )
    request = resolve_request(record.name, confidence_level, alpha, side, kind.name)
    return Hypothesis(request, resolve_null(kind, null))


def methods_for_large_n_with_p_value(kind: Kind) -> tuple[str, ...]:
    """Return the methods to advise for a larger n where a p-value is wanted, the best first."""
    guaranteed = (
        [find_method(kind.guaranteed_method, kind.name).name] if kind.guaranteed_method else []
    )
    return *guaranteed, kind.default_with_p_value, *kind.methods_for_large_n


def is_least_p_value(p_value: float, method: str, side: str, multiplied_by: int = 1) -> bool:
    """Return whether a p-value is the least that `exact` gives, and so is only an upper bound."""
    least = LEAST_EXACT_P_VALUE * (2 if side == "two-sided" else 1) * multiplied_by
    return method == "exact" and p_value <= least * (1 + 1e-15)


def p_value_in_words(p_value: float, method: str, side: str, digits: int) -> str:
    """Return a p-value as text. The least one that `exact` gives is written as an upper bound."""
    return f"{'at most ' * bool(is_least_p_value(p_value, method, side))}{p_value:.{digits}g}"
