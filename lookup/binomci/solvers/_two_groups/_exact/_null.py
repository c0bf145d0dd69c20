"""A null value on the scale of each kind, and where the box lies in relation to it."""

from abc import ABC, abstractmethod
from math import inf, log

from binomci.solvers._two_groups._exact._box import Box

# More than the relative error of a few operations on doubles.
_ROUNDING = 2.0**-51


class Null(ABC):
    """The hypothesis that a difference or a ratio is at most some value.

    Attributes
    ----------
    r, d : float
        The hypothesis holds where p1 - r p2 <= d.
    line : float
        The value v of its boundary: the difference, or the logarithm of the ratio.
    """

    r: float
    d: float
    line: float

    @abstractmethod
    def __init__(self, value: float) -> None: ...

    @abstractmethod
    def extent(self, box: Box) -> tuple[float, float, float]:
        """Return the least and the greatest v in a box, and a bound on the error of the least."""


class NullDifference(Null):
    """p1 - p2 is at most the value."""

    def __init__(self, value: float) -> None:
        self.r, self.d, self.line = 1.0, value, value

    def extent(self, box: Box) -> tuple[float, float, float]:
        first, second = box
        error = _ROUNDING * (first.low.p + second.high.p)
        return first.low.p - second.high.p, first.high.p - second.low.p, error


class NullRatio(Null):
    """p1 / p2 is at most the value."""

    def __init__(self, value: float) -> None:
        # For the upper side the value is a rounded reciprocal, so the line is raised a little.
        self.r, self.d, self.line = value, 0.0, log(value) + _ROUNDING / 2

    def extent(self, box: Box) -> tuple[float, float, float]:
        first, second = box
        least = log(first.low.p / second.high.p)
        greatest = log(first.high.p / second.low.p) if second.low.p else inf
        return least, greatest, _ROUNDING * (1 + abs(least))
