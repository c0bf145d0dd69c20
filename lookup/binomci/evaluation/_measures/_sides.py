"""One-sided errors and half-widths: at a fixed p, and averaged over a random p or n."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import hermite_e, legendre
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from binomci._arrays._floating_point import quietly
from binomci._arrays._rows import blocks
from binomci._arrays._types import Floats, Limits
from binomci._entry_points import interval
from binomci._entry_points import procedure as look_up
from binomci._methods._registry import Request, check_n, resolve_request
from binomci._methods._whole import whole_number
from binomci._routing._live import solve_every_draw
from binomci._words._messages import Given, Message
from binomci.evaluation._measures._misses import Intervals
from binomci.evaluation._measures._outcomes import Binomial, Outcomes
from binomci.evaluation._measures._summary import (
    ProcedureLike,
    as_procedure,
    probabilities,
    shaped_like,
)
from binomci.solvers._numerics._binomial_arrays import mass
from binomci.solvers._numerics._special import ndtr

# A normal density is cut off this many standard deviations from its mean.
REACH = 8.0
_MAX_RANDOM_N = 10_000

_GAUSS = legendre.leggauss(6)
_SCORES, _SCORE_WEIGHTS = hermite_e.hermegauss(60)


class Sides(NamedTuple):
    """How an interval behaves on each side. Each field is a float or has the shape of p.

    Attributes
    ----------
    left_error
        The probability that the lower limit is above p.
    right_error
        The probability that the upper limit is below p.
    lower_half_width, upper_half_width
        The expected distances from x / n to the two limits.
    """

    left_error: Any
    right_error: Any
    lower_half_width: Any
    upper_half_width: Any

    @property
    def coverage(self) -> Any:
        """One minus both errors."""
        return 1 - self.left_error - self.right_error


class Width(NamedTuple):
    """The mean and standard deviation of the width, in units of ``sqrt(p (1 - p) / n)``."""

    mean: Any
    sd: Any


def as_sides(columns: Any, p: Floats) -> Sides:
    """`Sides` from four numbers for each p."""
    return Sides(*(shaped_like(field, p) for field in np.reshape(columns, (-1, 4)).T))


def expectations(values: Floats, outcomes: Outcomes, p: Floats) -> Floats:
    """For each row of values over x = 0, 1, ..., its expectation at each p."""
    result = np.empty((len(values), p.size))
    order = np.argsort(p)
    for rows in blocks(p.size, 64):
        near = p[order[rows]]
        x = outcomes.likely(near[0], near[-1])
        result[:, order[rows]] = values[:, x] @ outcomes.mass(x[:, None], near)
    return result


def at_points(intervals: Intervals, p: Floats) -> Floats:
    """The four measures, as rows, at each p."""
    low, high, weights, outcomes = intervals
    estimate = np.arange(low.shape[1]) / outcomes.scale
    halves = np.array((estimate - weights @ low, weights @ high - estimate))
    return np.vstack((intervals.errors(p), expectations(halves, outcomes, p)))


def log_spread(name: str, ratio: float) -> float:
    """The standard deviation on the log scale that a ratio stands for."""
    if not 1 <= ratio <= 3:
        raise ValueError(Message(Given(name, str(ratio)), " must be from 1 to 3, such as 1.2"))
    return math.log(ratio)


def centre(outcomes: Outcomes, mean: float, spread: float) -> float:
    """The mean on the link scale that gives the random parameter this mean."""

    def excess(t: float) -> float:
        average = outcomes.unlink(t + spread * _SCORES) @ _SCORE_WEIGHTS / _SCORE_WEIGHTS.sum()
        return float(average) / mean - 1

    if isinstance(outcomes, Binomial) and mean > 0.5:
        return -centre(outcomes, 1 - mean, spread)
    middle = float(outcomes.link(mean))
    return float(brentq(excess, middle - 1, middle + 1, xtol=1e-15))


def quadrature(intervals: Intervals, mean: float, spread: float) -> tuple[Floats, Floats]:
    """Points and weights that average over a parameter that is normal on the link scale."""
    outcomes = intervals.outcomes
    if spread == 0 or not np.isfinite(outcomes.link(mean)):
        return np.array([mean]), np.ones(1)
    middle = centre(outcomes, mean, spread)
    # The errors jump at every limit, so the integral is split there.
    jumps = (outcomes.link(np.append(intervals.low, intervals.high)) - middle) / spread
    edges = np.union1d(np.linspace(-REACH, REACH, 129), jumps[np.abs(jumps) < REACH])
    half = np.diff(edges)[:, None] / 2
    scores = (edges[:-1, None] + half * (1 + _GAUSS[0])).ravel()
    weights = (half * _GAUSS[1]).ravel() * np.exp(-scores * scores / 2)
    return outcomes.unlink(middle + spread * scores), weights / weights.sum()


def averaged(intervals: Intervals, mean: float, spread: float) -> Floats:
    """The four measures, averaged over such a parameter."""
    points, weights = quadrature(intervals, mean, spread)
    return at_points(intervals, points) @ weights


def limits_at(request: Request, x: Any, n: int) -> Limits:
    """A row of limits for each random draw, from the tables where they reach."""
    method, alpha, *_ = request
    if method.randomized:
        return solve_every_draw(method, alpha, x, n)
    low, high = interval(x, n, alpha=alpha, method=method.name)
    return low[None], high[None]


def at_size(request: Request, n: int, p: float) -> Floats:
    """The four measures of a method at one n and p, solving only the outcomes that matter."""
    x = Binomial(n).likely(p, p)
    low, high = limits_at(request, x, n)
    terms = [(low > p), (high < p), (x / n - low), (high - x / n)]
    means: Floats = np.array([term.mean(axis=0) for term in terms])
    return means @ Binomial(n).mass(x, p)


def coverage_by_size(request: Request, sizes: Sequence[int], p: float) -> Iterator[float]:
    """The coverage of a method at one p for each size. Sizes are solved in growing batches."""
    method, alpha, *_ = request
    if method.randomized:
        yield from (1 - at_size(request, n, p)[:2].sum() for n in sizes)
        return
    done = 0
    while batch := sizes[done : min(2 * done + 1, done + 64)]:
        likely = [Binomial(n).likely(p, p) for n in batch]
        owner = np.repeat(np.arange(len(batch)), [x.size for x in likely])
        x, n = np.concatenate(likely), np.take(batch, owner)
        low, high = interval(x, n, alpha=alpha, method=method.name)
        yield from 1 - np.bincount(owner, mass(x, n, p) * ((low > p) | (high < p)))
        done += len(batch)


@quietly()
def conditional(procedure: ProcedureLike, p: ArrayLike) -> Sides:
    """One-sided errors and half-widths when p and n are fixed.

    Parameters
    ----------
    procedure : Procedure or (low, high)
    p : float or array_like

    Returns
    -------
    Sides

    References
    ----------
    .. [1] An unsigned appendix that compares binomial intervals by their one-sided errors.

    Examples
    --------
    >>> import binomci
    >>> sides = binomci.evaluation.conditional(binomci.procedure(32, method="wilson"), 0.2)
    >>> round(sides.left_error, 4), round(sides.right_error, 4)
    (0.0411, 0.0071)
    """
    values = probabilities(p)
    return as_sides(at_points(Intervals.of(as_procedure(procedure)), values.ravel()).T, values)


@quietly()
def local_average(procedure: ProcedureLike, p: ArrayLike, *, odds_ratio: float = 1.2) -> Sides:
    """One-sided errors and half-widths, averaged over a random proportion near p.

    Parameters
    ----------
    procedure : Procedure or (low, high)
    p : float or array_like
        The mean of the proportion, whose logit is normal.
    odds_ratio : float, default 1.2
        The exponential of that logit's standard deviation, from 1 to 3.

    Returns
    -------
    Sides

    References
    ----------
    .. [1] An unsigned appendix that compares binomial intervals by their one-sided errors.
    """
    values, intervals = probabilities(p), Intervals.of(as_procedure(procedure))
    spread = log_spread("odds_ratio", odds_ratio)
    return as_sides([averaged(intervals, mean, spread) for mean in map(float, values.flat)], values)


@quietly()
def random_sample_size(
    n: int,
    p: ArrayLike,
    *,
    confidence_level: float | None = None,
    alpha: float | None = None,
    method: str = "lco",
    ratio: float = 1.2,
) -> Sides:
    """One-sided errors and half-widths, averaged over a random number of trials near n.

    Parameters
    ----------
    n : int
        The mean number of trials, up to 10,000. The number is log-normal, rounded, and not 0.
    p : float or array_like
    confidence_level, alpha : float, optional
    method : str, default "lco"
    ratio : float, default 1.2
        The exponential of the standard deviation of the number's logarithm, from 1 to 3.

    Returns
    -------
    Sides

    References
    ----------
    .. [1] An unsigned appendix that compares binomial intervals by their one-sided errors.
    """
    request = resolve_request(method, confidence_level, alpha)
    values, n = probabilities(p), whole_number("n", n, least=1)
    spread = log_spread("ratio", ratio)
    largest = math.ceil(n * math.exp(6.5 * spread))
    if n > _MAX_RANDOM_N or largest > 10 * _MAX_RANDOM_N:
        raise ValueError(
            f"n={n} with ratio={ratio} reaches {largest} trials; keep n within {_MAX_RANDOM_N} "
            f"and that reach within {10 * _MAX_RANDOM_N}, or use local_average()"
        )
    sizes = np.arange(1, largest + 1) if spread else np.array([n])

    def chances(middle: float) -> Floats:
        cells = np.diff(ndtr((np.log(np.append(sizes, largest + 1) - 0.5) - middle) / spread))
        shares: Floats = cells / cells.sum()
        return shares

    weights: Floats = np.ones(1)
    if spread:
        # The rounding shifts the mean of a small n. One of exactly 1 cannot be reached.
        middle = math.log(n) - spread * spread / 2
        if n > 1:
            middle = brentq(lambda t: chances(t) @ sizes - n, middle - 1, middle + spread)
        weights = chances(middle)
    sizes, weights = sizes[weights > 1e-13], weights[weights > 1e-13]
    check_n(request.method, sizes[-1])
    by_size = [
        [at_size(request, size, float(mean)) for mean in values.flat] for size in sizes.tolist()
    ]
    return as_sides(np.tensordot(weights, by_size, axes=1), values)


@quietly()
def relative_half_widths(
    n: int,
    p: ArrayLike,
    *,
    confidence_level: float | None = None,
    alpha: float | None = None,
    method: str = "lco",
    average: str | None = None,
    ratio: float = 1.2,
) -> tuple[Any, Any]:
    """The expected half-widths of a method, divided by those of mid-p.

    Parameters
    ----------
    n : int
    p : float or array_like
    confidence_level, alpha : float, optional
    method : str, default "lco"
    average : {None, "p", "n"}
        Take the expectations as `conditional`, `local_average` or `random_sample_size` does.
    ratio : float, default 1.2
        The spread of the random p or n.

    Returns
    -------
    lower, upper : float or numpy.ndarray

    References
    ----------
    .. [1] An unsigned appendix that compares binomial intervals by their one-sided errors.
    """
    if average not in (None, "p", "n"):
        raise ValueError(f"average={average!r} must be None, 'p' or 'n'")
    alpha = resolve_request(method, confidence_level, alpha).alpha

    def measure(name: str) -> Sides:
        if average == "n":
            return random_sample_size(n, p, alpha=alpha, method=name, ratio=ratio)
        procedure = look_up(n, alpha=alpha, method=name)
        return local_average(procedure, p, odds_ratio=ratio if average else 1)

    own, mid_p = measure(method), measure("mid-p")
    lower = np.divide(own.lower_half_width, mid_p.lower_half_width)
    upper = np.divide(own.upper_half_width, mid_p.upper_half_width)
    return (lower, upper) if lower.ndim else (float(lower), float(upper))


@quietly()
def standardized_width(procedure: ProcedureLike, p: ArrayLike) -> Width:
    """The width in units of the standard deviation of x / n.

    Parameters
    ----------
    procedure : Procedure or (low, high)
    p : float or array_like

    Returns
    -------
    Width
        Its mean and standard deviation, over the outcome and any random draw.

    References
    ----------
    .. [1] Song and Chang, "Improved confidence intervals for the Bernoulli parameter".
    """
    values = probabilities(p)
    low, high, weights, outcomes = Intervals.of(as_procedure(procedure))
    powers = np.array((weights @ (high - low), weights @ (high - low) ** 2))
    mean, square = expectations(powers, outcomes, values.ravel())
    unit = np.sqrt(values * (1 - values) / outcomes.scale).ravel()
    sd = np.sqrt(np.maximum(square - mean * mean, 0))
    return Width(shaped_like(mean / unit, values), shaped_like(sd / unit, values))
