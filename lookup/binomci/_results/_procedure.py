"""The result that holds the intervals for every outcome of n trials."""

import typing
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from binomci._arrays._random import generator
from binomci._arrays._types import Floats
from binomci._counts._checks import read_counts
from binomci._errors._missing_scipy import needing_scipy
from binomci._kinds._designs import Group
from binomci._methods._levels import resolve_alpha
from binomci._methods._registry import find_method
from binomci._results._interval import Interval

if TYPE_CHECKING:
    from decimal import Decimal
    from fractions import Fraction

    Scalar: typing.TypeAlias = float | np.integer[Any] | np.floating[Any] | Decimal | Fraction
    Array: typing.TypeAlias = NDArray[Any] | Sequence[Any]


def _read_only(values: Floats) -> Floats:
    values.flags.writeable = False
    return values


class Procedure:
    """The intervals for every outcome x = 0..n.

    `binomci.procedure` returns one for a known method. Construct one to measure your own.

    Parameters
    ----------
    low, high : array_like
        The limits for x = 0..n, with ``0 <= low <= high <= 1``. They need not be monotone.
    confidence_level, alpha : float, optional
        The level that the intervals claim; 95% if neither is given.
    method : str, default "custom"
        A name for plots and tables.

    Attributes
    ----------
    n : int
    alpha : float
    method : str
    low, high : numpy.ndarray
        Read-only.
    source : {"table", "live", "user"}
    adjusted_level : float or None

    Examples
    --------
    >>> import binomci
    >>> binomci.Procedure([0, 0.05], [0.95, 1], confidence_level=0.95)
    Procedure(method='custom', n=1, alpha=0.05, source='user')
    """

    # One row of limits for each outcome of the random draw; a single row if there is none.
    _lows: Floats
    _highs: Floats
    _weights: Floats
    n: int
    alpha: float
    method: str
    source: str

    def __init__(
        self,
        low: ArrayLike,
        high: ArrayLike,
        *,
        confidence_level: float | None = None,
        alpha: float | None = None,
        method: str = "custom",
    ) -> None:
        lows, highs = np.array(low, dtype=np.float64), np.array(high, dtype=np.float64)
        if lows.ndim != 1 or lows.shape != highs.shape or lows.size < 2:
            raise ValueError(
                f"low and high have shapes {lows.shape} and {highs.shape}; "
                "give each one limit for every x = 0..n, with n at least 1"
            )
        if not (valid := (lows >= 0) & (lows <= highs) & (highs <= 1)).all():
            x = int(valid.argmin())
            raise ValueError(
                f"the limits at x={x} are ({lows[x]}, {highs[x]}); "
                "they must satisfy 0 <= low <= high <= 1"
            )
        self._set(lows, highs, resolve_alpha(confidence_level, alpha), method, "user")

    def _set(
        self, low: Floats, high: Floats, alpha: float, method: str, source: str, weights: Any = None
    ) -> None:
        low, high = np.atleast_2d(low), np.atleast_2d(high)
        weights = np.full(len(low), 1 / len(low)) if weights is None else weights
        vars(self).update(
            _lows=_read_only(low),
            _highs=_read_only(high),
            _weights=weights,
            n=low.shape[1] - 1,
            alpha=alpha,
            method=method,
            source=source,
        )

    @classmethod
    def _trusted(cls, *args: Any, **kwargs: Any) -> "Procedure":
        procedure = object.__new__(cls)
        procedure._set(*args, **kwargs)
        return procedure

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"a Procedure is read-only; construct a new one to change {name}")

    def __repr__(self) -> str:
        fields = (f"{name}={getattr(self, name)!r}" for name in ("method", "n", "alpha", "source"))
        return f"Procedure({', '.join(fields)})"

    @property
    def randomized(self) -> bool:
        """Whether the interval depends on a random draw, so that `low` and `high` do not exist."""
        return len(self._weights) > 1

    def _only(self, rows: Floats) -> Floats:
        if self.randomized:
            raise AttributeError(
                f"{self.method} is randomized, so its limits are not fixed; draw them with "
                ".interval(x, rng=...), or pass the procedure to binomci.evaluation"
            )
        row: Floats = rows[0]
        return row

    @property
    def low(self) -> Floats:
        """The lower limits for x = 0..n."""
        return self._only(self._lows)

    @property
    def high(self) -> Floats:
        """The upper limits for x = 0..n."""
        return self._only(self._highs)

    @cached_property
    def adjusted_level(self) -> float | None:
        """The level that ``lco-adjusted`` settled on, which is its minimum coverage; else None."""
        if self.method != "lco-adjusted":
            return None
        with needing_scipy("adjusted_level"):
            from binomci.solvers._one_group._shortest._adjusted import least_coverage

        return least_coverage(self.low, self.high)

    @overload
    def interval(self, x: "Scalar", *, rng: Any = None) -> Interval[float]: ...
    @overload
    def interval(self, x: "Array", *, rng: Any = None) -> Interval[NDArray[np.float64]]: ...
    @overload
    def interval(self, x: ArrayLike, *, rng: Any = None) -> Interval: ...
    def interval(self, x: Any, *, rng: Any = None) -> Interval:
        """The interval for x successes.

        Parameters
        ----------
        x : int or array_like
            Successes out of this procedure's n trials.
        rng : int or numpy.random.Generator, optional
            Seeds a randomized procedure, which draws afresh for each element of `x`.

        Returns
        -------
        Interval
        """
        ending = f"this procedure's n={self.n}; use binomci.interval(x, n) for another n"
        group = Group(too_many=ending, not_whole="; give the number of successes")
        counts = read_counts({"x": x, "n": self.n}, find_method("lco"), groups=[group])
        x = counts.columns[0]
        draws = generator(rng).choice(len(self._weights), x.size, p=self._weights)
        return Interval(
            counts.restore(self._lows[draws, x], "low"),
            counts.restore(self._highs[draws, x], "high"),
        )
