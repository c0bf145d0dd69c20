"""The result of a comparison with its test."""

import typing
from dataclasses import dataclass
from decimal import Decimal
from numbers import Real
from typing import TYPE_CHECKING, Any, Generic

from binomci._methods._hypotheses import p_value_in_words
from binomci._results._interval import Interval
from binomci._words._decimals import format_interval, format_outward
from binomci._words._phrases import percent_of_level

if TYPE_CHECKING:
    from typing_extensions import TypeVar

    _Value = TypeVar("_Value", default=Any, covariant=True)
else:
    _Value = typing.TypeVar("_Value", covariant=True)


@dataclass(frozen=True)
class Contrast(Generic[_Value]):
    """An estimate, its confidence interval, and the p-value that goes with that interval.

    Later releases may add attributes, so it is no tuple.

    Attributes
    ----------
    estimate, low, high, p_value : float, numpy.ndarray or pandas.Series
        In the form of the counts that were given. A ratio of 0 to 0 has the estimate NaN. The
        p-value of ``exact`` stops at 1e-12, or at 5e-13 for one side, which means "at most that".
    null : float
        The value that was tested.
    method : str
        The method that answered, by its own name.
    confidence_level : float
    side : {"two-sided", "lower", "upper"}
    interval : Interval

    Examples
    --------
    It prints as one line. A format applies to the estimate and the limits, and rounds those
    outward:

    >>> import binomci
    >>> print(f"{binomci.contrast(14, 20, 7, 20):.1%}")
    estimate 35.0%, 95% interval -0.8% to 63.6%, p-value 0.05616 for a null of 0 (melded)
    """

    estimate: _Value
    low: _Value
    high: _Value
    p_value: _Value
    null: float
    method: str
    confidence_level: float
    side: str

    @property
    def interval(self) -> Interval[_Value]:
        """The two limits, which can be rounded."""
        return Interval(self.low, self.high)

    def __str__(self) -> str:
        return format(self, "")

    def __format__(self, spec: str) -> str:
        level = percent_of_level(self.confidence_level)
        tested = f"for a null of {self.null:.15g} ({self.method})"
        values: tuple[Any, ...] = self.estimate, self.low, self.high, self.p_value
        estimate, low, high, p_value = values
        if not isinstance(estimate, Real):
            if spec:
                raise TypeError(
                    f"the format {spec!r} is for one contrast; for many use "
                    ".interval.rounded(decimals)"
                )
            many = (
                f"contrasts of shape {estimate.shape}"
                if hasattr(estimate, "shape")
                else "contrasts"
            )
            return f"{many}, {self.side} at {level}, {tested}: see estimate, low, high and p_value"
        if spec:
            centre, texts = format(estimate, spec), format_outward(low, high, spec)
        else:
            texts = format_interval(low, high, outward=True, digits=4)
            digits = max(4, *(len(Decimal(text).as_tuple().digits) for text in texts))
            centre = f"{estimate:.{digits}g}"
        if self.side == "two-sided":
            limits = f"{level} interval {texts[0]} to {texts[1]}, p-value"
        else:
            limits = f"{level} {self.side} bound {texts[self.side == 'upper']}, one-sided p-value"
        p_text = p_value_in_words(p_value, self.method, self.side, digits=4)
        return f"estimate {centre}, {limits} {p_text} {tested}"
