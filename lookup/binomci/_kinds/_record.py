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
    small_up_to: int
    """The largest size that the method `small` answers."""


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
    one_sided_method: str = ""
    """The method that gives the one-sided bounds of any strict method with unequal tails."""
    guaranteed_method: str = ""
    """The method to advise for a guaranteed level in milliseconds.

    For a comparison it has a p-value too.
    """
    fast_approximation: str = ""
    """The approximate method to advise where `guaranteed_method` is too slow."""
    methods_for_large_n: tuple[str, ...] = ()
    """The methods to advise if n is too large for a method that keeps its level, the best first."""
    approximations_for_large_n: tuple[str, ...] = ()
    """The methods to advise if n is too large for an approximate method, the best first."""
    advice_beyond_all_methods: str = "no method goes past 10^15"
    """The advice if n is too large for every method."""
    how_to_ask: str = ""
    """The end of the error for a caller who gives one of this kind's methods for `base_kind`."""
    base_kind: str = "proportion"
    """The kind that has the same parameter under ordinary sampling, such as "ratio"."""
    parameter: str = ""
    """What a comparison estimates, in words; empty if the kind compares nothing."""
    no_effect: float = nan
    """Its value where the two proportions are equal."""
    quotient: Callable[..., tuple[Any, Any]] | None = None
    """From a comparison's counts to the numerator and the denominator of its estimate."""
    default_with_p_value: str = ""
    """The default method where a p-value is wanted too."""

    @property
    def is_ratio(self) -> bool:
        """Whether the parameter is a ratio or an odds ratio, and so runs from 0 to infinity."""
        return self.greatest == inf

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
