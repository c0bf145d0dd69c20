"""The result for one interval, or for an array of intervals."""

import typing
from functools import partial
from numbers import Real
from typing import TYPE_CHECKING, Any, Generic, Literal, NamedTuple

import numpy as np

from binomci._counts._containers import as_array, join
from binomci._counts._polars import expressions, is_expression
from binomci._methods._whole import whole_number
from binomci._words._decimals import (
    format_outward,
    is_outward,
    is_past_rounding,
    nearest_units,
    outward_units,
)
from binomci._words._messages import Given, Message

if TYPE_CHECKING:
    from typing_extensions import TypeVar

    # The default keeps a bare `Interval` in an annotation valid under strict checking.
    _Limit = TypeVar("_Limit", default=Any, covariant=True)
else:
    _Limit = typing.TypeVar("_Limit", covariant=True)


class Interval(NamedTuple, Generic[_Limit]):
    """The limits of a closed confidence interval.

    Attributes
    ----------
    low, high : float, numpy.ndarray or pandas.Series
        In the form of the counts that were given.

    Examples
    --------
    A format applies to both limits, and rounds them outward:

    >>> import binomci
    >>> f"{binomci.interval(3, 20):.1%}"
    '4.2% to 37.3%'
    """

    low: _Limit
    high: _Limit

    def __format__(self, spec: str) -> str:
        if not spec:
            return str(self)
        if not (isinstance(self.low, Real) and isinstance(self.high, Real)):
            raise TypeError(
                f"the format {spec!r} is for one interval; for many use .rounded(decimals)"
            )
        return " to ".join(format_outward(self.low, self.high, spec))

    def rounded(
        self, decimals: int, rounding: Literal["outward", "nearest"] = "outward"
    ) -> "Interval[_Limit]":
        """The interval to a number of decimals.

        Parameters
        ----------
        decimals : int
            From 0 to 15.
        rounding : {"outward", "nearest"}
            Outward keeps any guarantee that it has. Nearest does not, and gives the digits that
            other programs print.

        Returns
        -------
        Interval
            With limits of the same type as these.

        Examples
        --------
        >>> import binomci
        >>> binomci.interval(3, 20).rounded(3)
        Interval(low=0.042, high=0.373)
        >>> binomci.interval(3, 20).rounded(3, rounding="nearest")
        Interval(low=0.042, high=0.372)
        """
        if (decimals := whole_number("decimals", decimals, least=0)) > 15:
            raise ValueError(
                Message(
                    Given("decimals", str(decimals)), " is above 15, about all that a double holds"
                )
            )
        return _rounded(decimals, is_outward(rounding, True), self.low, self.high)


def _rounded(decimals: int, outward: bool, low: Any, high: Any) -> Interval:
    if is_expression(low) or is_expression(high):
        return Interval(*expressions((low, high), partial(_rounded, decimals, outward)))
    if isinstance(low, int) and isinstance(high, int):
        return Interval(low, high)
    (low, high, dress, _), scale = join(low, high, "low and high"), 10**decimals
    both = np.broadcast_arrays(as_array("low", low), as_array("high", high))
    limits = np.array(both, np.float64)
    with np.errstate(all="ignore"):
        units = outward_units if outward else nearest_units
        rounded = np.divide(units(limits[0], limits[1], scale), scale)
        down, up = np.where(is_past_rounding(limits, scale), limits, rounded)
    if dress:
        return Interval(dress(down, "low"), dress(up, "high"))
    return Interval(down, up) if down.ndim else Interval(float(down), float(up))
