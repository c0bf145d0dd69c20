"""The record that says what a kind of interval is."""

from collections.abc import Callable
from math import inf, nan
from typing import Any, NamedTuple

import numpy as np

from binomci._arrays._floating_point import complement_up
from binomci._arrays._types import Floats, Integers, Limits
from binomci._kinds._designs import Design
from binomci._kinds._layouts import Layout


class Auto(NamedTuple):
    """The default: one method for small samples, and an approximate one for large ones."""

    small: str
    large: str
    most: int
    """The last size that is small."""


class Kind(NamedTuple):
    """A parameter, and the way in which it is sampled. The methods are given by name."""

    name: str
    design: Design
    least: float = 0.0
    greatest: float = 1.0
    """With `least`, the ends of the parameter's range."""
    reflect: Callable[[Any], Floats] = complement_up
    """From the lower limit of the swapped counts to the upper limit."""
    layout: Layout | None = None
    auto: Auto | None = None
    one_sided: str = ""
    """The method that gives the bound of a strict one whose tails are unequal."""
    quick: str = ""
    """The method to advise that keeps its level, and takes milliseconds.

    For a comparison it has a p-value too.
    """
    quickest: str = ""
    """The approximate one to advise where that is too slow."""
    farther: tuple[str, ...] = ()
    """What to advise beyond the n of a method that keeps its level, in order of reach."""
    farther_approximate: tuple[str, ...] = ()
    """The same for any other method."""
    beyond: str = "no method goes past 10^15"
    """The advice where none of them reaches."""
    instead: str = ""
    """Follows the name of one of its methods, if that is given for the kind `plain`."""
    plain: str = "proportion"
    parameter: str = ""
    """What a comparison estimates, in words; empty if the kind compares nothing."""
    no_effect: float = nan
    """Its value where the two proportions are equal."""
    quotient: Callable[..., tuple[Any, Any]] | None = None
    """From a comparison's counts to the numerator and the denominator of its estimate."""
    tested: str = ""
    """The default method where a p-value is wanted too."""

    @property
    def function(self) -> str:
        """The name of a comparison's function."""
        return self.name.replace("-", "_")

    def estimate(self, *counts: int) -> float:
        """That of one row of a comparison; NaN if the counts say nothing."""
        assert self.quotient
        top, bottom = self.quotient(*counts)
        return float(top / bottom) if bottom else inf if top else nan

    def estimates(self, *counts: Integers) -> Floats:
        """The same for columns."""
        assert self.quotient
        with np.errstate(all="ignore"):
            estimates: Floats = np.divide(*self.quotient(*(column * 1.0 for column in counts)))
        return estimates

    def outcomes(self, n_min: int, n_max: int) -> list[Integers]:
        """The counts of every row of a table, for a range of n."""
        assert self.layout
        keys = self.layout.key_columns(n_min, n_max)
        return [keys[name] for name in self.design.counts]

    def from_lower_limits(self, own: Any, swapped: Any) -> Limits:
        """An interval, from the lower limits of the counts and of the swapped counts.

        Reflecting twice leaves a lower limit whose reflection is exactly the swapped upper limit.
        """
        own, swapped = (
            np.minimum(np.maximum(low, self.least), self.greatest) for low in (own, swapped)
        )
        return self.reflect(self.reflect(own)), self.reflect(swapped)

    def one_side(self, side: str, low: Any, high: Any) -> tuple[float, float]:
        """An interval, of which a one-sided bound has one limit at the end of the range."""
        return self.least if side == "upper" else low, self.greatest if side == "lower" else high

    def keep_one_side(self, side: str, low: Floats, high: Floats) -> None:
        """The same for arrays, in place."""
        if side == "upper":
            low.fill(self.least)
        elif side == "lower":
            high.fill(self.greatest)
