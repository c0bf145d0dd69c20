"""The checks of each kind that has tables."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, NamedTuple

from binomci import Method
from binomci._arrays._types import Floats
from binomci._kinds._catalogue import DIFFERENCE, ODDS_RATIO, PAIRED_DIFFERENCE, PROPORTION, RATIO
from binomci_generator._verify import _differences, _proportions, _ratios


class Checker(NamedTuple):
    """The first two take a method, an alpha, and the sizes and limits of one procedure."""

    complaints: Callable[..., Iterable[tuple[int, str]]]
    """The first row that fails each check, and why."""
    shortfall: Callable[..., tuple[int, str] | None] | None
    """The proof of the level, where that is too dear to be one of those checks."""
    allowance: Callable[[Method, float, Floats], Any] = lambda method, tolerance, limits: tolerance
    """How far stored limits may be from those that are solved again."""
    has_definition: Callable[[Method], bool] = lambda method: False
    """Whether `complaints` checks a method against its definition."""


CHECKERS = {
    PROPORTION.name: Checker(
        lambda method, alpha, _, low, high: _proportions.complaints(method, alpha, low, high),
        None,
        _proportions.allowance,
        _proportions.has_definition,
    ),
    DIFFERENCE.name: Checker(
        _differences.complaints, partial(_differences.shortfall, _differences.of_groups)
    ),
    RATIO.name: Checker(_ratios.complaints, _ratios.shortfall, _ratios.allowance),
    ODDS_RATIO.name: Checker(_ratios.complaints, _ratios.conditional_shortfall, _ratios.allowance),
    PAIRED_DIFFERENCE.name: Checker(
        _differences.complaints, partial(_differences.shortfall, _differences.of_pairs)
    ),
}
