"""The results: one interval, or the intervals for every outcome of n trials."""

import typing
from collections.abc import Sequence
from functools import cached_property, partial
from numbers import Real
from typing import TYPE_CHECKING, Any, Generic, Literal, NamedTuple, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from binomci._arrays import Floats, generator
from binomci._counts._checks import read_counts
from binomci._counts._containers import as_array, join
from binomci._counts._polars import expressions, is_expression
from binomci._errors import needing_scipy
from binomci._kinds._designs import Group
from binomci._methods._levels import resolve_alpha
from binomci._methods._registry import find_method
from binomci._methods._whole import whole_number
from binomci._words._decimals import (
    format_outward,
    is_outward,
    is_past_rounding,
    nearest_units,
    outward_units,
)

if TYPE_CHECKING:
    from decimal import Decimal
    from fractions import Fraction

    from typing_extensions import TypeVar

    Scalar: typing.TypeAlias = float | np.integer[Any] | np.floating[Any] | Decimal | Fraction
    Array: typing.TypeAlias = NDArray[Any] | Sequence[Any]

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
            raise ValueError(f"decimals={decimals} is above 15, about all that a double holds")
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
            from binomci.solvers._shortest._adjusted import least_coverage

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


def _shares(procedures: Sequence[Procedure], weights: ArrayLike | None) -> Floats:
    if not procedures or not all(isinstance(p, Procedure) for p in procedures):
        raise TypeError(f"give a list of results of binomci.procedure(); got {procedures!r}")
    if len(found := sorted({(p.n, p.alpha) for p in procedures})) > 1:
        raise ValueError(f"the procedures must share one n and alpha; they have {found}")
    count = len(procedures)
    shares = np.full(count, 1 / count) if weights is None else np.array(weights, dtype=np.float64)
    if shares.shape != (count,) or not (shares.min() >= 0 and abs(shares.sum() - 1) < 1e-9):
        raise ValueError(f"weights={weights!r} must be {count} numbers from 0 up that add up to 1")
    exact: Floats = shares / shares.sum()
    return exact


def mixture(procedures: Sequence[Procedure], weights: ArrayLike | None = None) -> Procedure:
    """The randomized procedure that picks one of several by chance.

    Parameters
    ----------
    procedures : sequence of Procedure
        With the same n and alpha.
    weights : array_like, optional
        The chance of each; equal by default.

    Returns
    -------
    Procedure
        Draw intervals with its `interval` method. `binomci.evaluation` averages over the draw.

    References
    ----------
    .. [1] Song and Chang, "Improved confidence intervals for the Bernoulli parameter".

    Examples
    --------
    >>> import binomci
    >>> both = [binomci.procedure(20, method=name) for name in ("wald", "clopper-pearson")]
    >>> round(binomci.evaluation.coverage(binomci.mixture(both), 0.5), 4)
    0.9586
    """
    shares = _shares(procedures, weights)
    return Procedure._trusted(
        np.vstack([p._lows for p in procedures]),
        np.vstack([p._highs for p in procedures]),
        procedures[0].alpha,
        f"mixture({', '.join(p.method for p in procedures)})",
        "live",
        np.concatenate([share * p._weights for share, p in zip(shares, procedures, strict=True)]),
    )


def linear_combination(
    procedures: Sequence[Procedure], weights: ArrayLike | None = None
) -> Procedure:
    """The procedure whose limits are weighted means of those of several.

    Parameters
    ----------
    procedures : sequence of Procedure
        With the same n and alpha. Randomized ones draw independently of each other.
    weights : array_like, optional
        The share of each; equal by default.

    Returns
    -------
    Procedure

    References
    ----------
    .. [1] Song and Chang, "Improved confidence intervals for the Bernoulli parameter".

    Examples
    --------
    >>> import binomci
    >>> both = [binomci.procedure(20, method=name) for name in ("wald", "wilson")]
    >>> round(binomci.linear_combination(both).interval(10).low, 4)
    0.2901
    """
    shares = _shares(procedures, weights)
    n = procedures[0].n
    if (draws := np.prod([float(len(p._weights)) for p in procedures])) > max(1, 2e7 / n):
        raise ValueError(f"the combination has {draws:.0f} draws; use fewer randomized procedures")
    limits, chances, total = np.zeros((2, 1, n + 1)), np.ones(1), 0.0
    for share, p in zip(shares, procedures, strict=True):
        term = share * np.array((p._lows, p._highs))
        limits = (limits[:, :, None] + term[:, None]).reshape(2, -1, n + 1)
        chances, total = np.outer(chances, p._weights).ravel(), total + share
    # Dividing by the rounded total keeps a limit of exactly 1.
    low, high = limits / total
    name = f"linear_combination({', '.join(p.method for p in procedures)})"
    return Procedure._trusted(low, high, procedures[0].alpha, name, "live", chances)
