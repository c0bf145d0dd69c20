"""Measures of a procedure over all p, computed piece by piece between its limits."""

from collections.abc import Iterator
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import ArrayLike

from binomci._arrays._floating_point import quietly
from binomci._arrays._rows import blocks
from binomci._arrays._types import Floats
from binomci._methods._levels import resolve_alpha
from binomci._results._procedure import Procedure
from binomci._words._messages import Given, Message
from binomci.evaluation._measures._misses import Intervals
from binomci.solvers._numerics._search_arrays import bisect
from binomci.solvers._one_group._rmse._squared_error import smoothness_index

ProcedureLike: TypeAlias = Procedure | tuple[ArrayLike, ArrayLike]

MAX_SUMMARY_LIMITS = 10**6 + 1

# On a piece of at most a tenth of a standard deviation, a polynomial through these nodes
# equals the coverage to rounding.
_NODES = -np.cos(np.linspace(0, np.pi, 8))
_TO_SERIES = np.linalg.inv(legendre.legvander(_NODES, _NODES.size - 1))


class Summary(NamedTuple):
    """How a procedure behaves over all p in [0, 1].

    Attributes
    ----------
    mean_length : float
        The mean of ``high - low`` over x = 0..n.
    min_coverage : float
        The infimum of the coverage.
    mean_coverage : float
        Its integral over p.
    deficit : float
        The integral of how far it falls below the level.
    rmse : float
        The root of the integral of its squared distance from the level.
    smoothness : float
        The least ratio of a step between lower limits to the step before it: infinite for
        n = 1, and for a randomized procedure the least over its draws.
    """

    mean_length: float
    min_coverage: float
    mean_coverage: float
    deficit: float
    rmse: float
    smoothness: float


def as_procedure(procedure: Any) -> Procedure:
    """A procedure from itself or from a pair of arrays."""
    if isinstance(procedure, Procedure):
        return procedure
    if not isinstance(procedure, tuple | list | np.ndarray) or len(procedure) != 2:
        raise TypeError(
            f"got {procedure!r:.60}; give binomci.procedure(n, ...) or a pair (low, high) of arrays"
        )
    return Procedure(*procedure)


def probabilities(p: ArrayLike) -> Floats:
    """Values of p as an array, checked."""
    values = np.asarray(p, dtype=np.float64)
    if (outside := ~((values >= 0) & (values <= 1))).any():
        raise ValueError(
            Message(
                Given("p", str(values[outside][0])),
                " is not a probability; give values from 0 to 1",
            )
        )
    return values


def shaped_like(values: Floats, p: Floats) -> Any:
    """A float for a scalar p, else an array of its shape."""
    return values.reshape(p.shape) if p.ndim else float(values[0])


@quietly()
def coverage(procedure: ProcedureLike, p: ArrayLike) -> Any:
    """The probability that the interval holds p, when p is the true proportion.

    Parameters
    ----------
    procedure : Procedure or (low, high)
        The closed intervals for x = 0..n. They need not be monotone.
    p : float or array_like
        From 0 to 1.

    Returns
    -------
    float or numpy.ndarray

    References
    ----------
    .. [1] Schilling and Doi (2014), "A coverage probability approach to finding an optimal binomial
       confidence procedure".

    Examples
    --------
    >>> import binomci
    >>> round(binomci.evaluation.coverage(binomci.procedure(20, method="wald"), 0.1), 4)
    0.876
    """
    values = probabilities(p)
    missed = Intervals.of(as_procedure(procedure)).errors(values.ravel()).sum(axis=0)
    return shaped_like(np.maximum(1 - missed, 0), values)


@quietly()
def summarize(
    procedure: ProcedureLike, *, confidence_level: float | None = None, alpha: float | None = None
) -> Summary:
    """Length, coverage and smoothness, exact to rounding.

    Parameters
    ----------
    procedure : Procedure or (low, high)
        The closed intervals for x = 0..n, with n up to 10^6. They need not be monotone.
    confidence_level, alpha : float, optional
        The level that `deficit` and `rmse` refer to. By default the procedure's own, or 95% for
        a pair of arrays.

    Returns
    -------
    Summary

    References
    ----------
    .. [1] Schilling and Doi (2014), "A coverage probability approach to finding an optimal binomial
       confidence procedure".
    .. [2] Feng, Leemis and Sasinowska (2022), "RMSE-minimizing confidence intervals for the
       binomial parameter".

    Examples
    --------
    >>> import binomci
    >>> summary = binomci.evaluation.summarize(binomci.procedure(20, method="wilson"))
    >>> round(summary.min_coverage, 4), round(summary.mean_coverage, 4)
    (0.8366, 0.953)
    """
    return measure(procedure, confidence_level, alpha)[0]


def measure(
    procedure: ProcedureLike, confidence_level: float | None, alpha: float | None
) -> tuple[Summary, float, float]:
    """The summary, the level minus the mean coverage, and the variance, with all their digits."""
    procedure = as_procedure(procedure)
    own_level = confidence_level is None and alpha is None
    alpha = procedure.alpha if own_level else resolve_alpha(confidence_level, alpha)
    intervals = Intervals.of(procedure)
    if intervals.low.size > MAX_SUMMARY_LIMITS:
        raise ValueError(
            f"{procedure!r} has {intervals.low.size} intervals, and summarize takes up to "
            f"{MAX_SUMMARY_LIMITS}; use coverage() at the p that matter"
        )
    worst, mean, deficit, square = 0.0, 0.0, 0.0, 0.0
    # Of the miss itself, since a level that is far from it would swallow its digits.
    moments = np.zeros(2)
    for starts, stops in _pieces(intervals):
        widths, missed = stops - starts, _missed(intervals, starts, stops, _NODES)
        series = _TO_SERIES @ (missed - alpha).T
        turns = _turning_points(series)
        worst = float(missed.max(initial=worst))
        # On a piece a few doubles wide the series overshoots, so it only says where to look.
        rows = (legendre.legval(turns, series[:, :, None], tensor=False) + alpha > worst).any(
            axis=1
        )
        worst = float(_missed(intervals, starts[rows], stops[rows], turns[rows]).max(initial=worst))
        mean += widths @ series[0]
        square += float(widths @ _mean_square(series))
        own = _TO_SERIES @ missed.T
        moments += widths @ own[0], widths @ _mean_square(own)
        deficit += float(widths @ _positive_part(series, turns))
    return (
        Summary(
            mean_length=float(intervals.weights @ (intervals.high - intervals.low).mean(axis=1)),
            min_coverage=float(max(1 - worst, 0)),
            mean_coverage=float(max(1 - alpha - mean, 0)),
            deficit=float(deficit),
            rmse=float(np.sqrt(square)),
            smoothness=min(map(smoothness_index, intervals.low)),
        ),
        float(mean),
        max(float(moments[1] - moments[0] ** 2), 0.0),
    )


def _mean_square(series: Floats) -> Floats:
    squares: Floats = (series**2 / (2 * np.arange(len(series)) + 1)[:, None]).sum(axis=0)
    return squares


def _pieces(intervals: Intervals) -> Iterator[tuple[Floats, Floats]]:
    """The starts and the stops of the open pieces between limits."""
    n = intervals.low.shape[1] - 1
    cuts = np.sin(np.linspace(0, np.pi / 2, 32 + int(32 * np.sqrt(n)))) ** 2
    edges = np.unique(np.concatenate((intervals.low.ravel(), intervals.high.ravel(), cuts)))
    for rows in blocks(edges.size - 1, 100_000):
        yield edges[:-1][rows], edges[1:][rows]


def _missed(intervals: Intervals, starts: Floats, stops: Floats, places: Floats) -> Floats:
    """The miss on each piece, at places that run from -1 at its start to 1 at its stop."""
    p = np.minimum(starts[:, None] + (stops - starts)[:, None] * (places + 1) / 2, stops[:, None])
    return intervals.left_error(starts, p) + intervals.right_error(stops, p)


def _sign_change(series: Floats, left: Floats, right: Floats) -> Floats:
    """In each bracket of each piece, where the piece's series changes sign; else the left end."""
    starts_positive, ends_positive = (
        legendre.legval(end, series[:, :, None], tensor=False) > 0 for end in (left, right)
    )
    piece, bracket = np.nonzero(starts_positive != ends_positive)
    own, target = series[:, piece], ends_positive[piece, bracket]
    points = left.copy()
    points[piece, bracket] = bisect(
        lambda t: (legendre.legval(t, own, tensor=False) > 0) == target,
        left[piece, bracket],
        right[piece, bracket],
        steps=30,
    )
    return points


def _turning_points(series: Floats) -> Floats:
    """Between each two nodes, the extremum of the series if it has one there."""
    nodes = np.tile(_NODES, (series.shape[1], 1))
    slope = legendre.legder(series)
    # On a sliver the slope is only rounding noise.
    slope[:, np.abs(slope).max(axis=0) < 1e-13 * np.abs(series[0])] = 0
    return _sign_change(slope, nodes[:, :-1], nodes[:, 1:])


def _positive_part(series: Floats, turns: Floats) -> Floats:
    """The mean of max(series, 0) on each piece."""
    means = np.where(series[0] > 0, series[0], 0.0)
    crosses = np.abs(series[0]) < np.abs(series[1:]).sum(axis=0)
    series, turns = series[:, crosses], turns[crosses]
    points = np.sort(np.hstack((np.tile(_NODES, (len(turns), 1)), turns)))
    points = np.sort(np.hstack((points, _sign_change(series, points[:, :-1], points[:, 1:]))))
    areas = np.diff(legendre.legval(points, legendre.legint(series)[:, :, None], tensor=False))
    means[crosses] = np.maximum(areas, 0).sum(axis=1) / 2
    return means
