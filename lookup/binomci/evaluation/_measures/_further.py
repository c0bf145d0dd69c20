"""Further measures that the papers use, of a procedure and of an estimate."""

import math
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from binomci._arrays._floating_point import quietly
from binomci._methods._whole import whole_number
from binomci.evaluation._measures._misses import Intervals
from binomci.evaluation._measures._summary import (
    ProcedureLike,
    as_procedure,
    measure,
    probabilities,
    shaped_like,
)


class FullSummary(NamedTuple):
    """The fields of `Summary`, and three more.

    Attributes
    ----------
    mean_length, min_coverage, mean_coverage, deficit, rmse, smoothness : float
        As in `Summary`.
    integrated_absolute_error, coverage_variance, geometric_mean_length : float
        As the functions of these names give them.
    """

    mean_length: float
    min_coverage: float
    mean_coverage: float
    deficit: float
    rmse: float
    smoothness: float
    integrated_absolute_error: float
    coverage_variance: float
    geometric_mean_length: float


def full_summary(
    procedure: ProcedureLike, confidence_level: float | None = None, alpha: float | None = None
) -> FullSummary:
    """All measures over p, from one pass."""
    summary, shortfall, variance = measure(procedure, confidence_level, alpha)
    return FullSummary(
        **summary._asdict(),
        integrated_absolute_error=2 * summary.deficit - shortfall,
        coverage_variance=variance,
        geometric_mean_length=geometric_mean_length(procedure),
    )


@quietly()
def integrated_absolute_error(
    procedure: ProcedureLike, *, confidence_level: float | None = None, alpha: float | None = None
) -> float:
    """The integral over p of the distance between coverage and level.

    Parameters
    ----------
    procedure : Procedure or (low, high)
        With n up to 10^6.
    confidence_level, alpha : float, optional
        By default the procedure's own level, or 95% for a pair of arrays.

    Returns
    -------
    float

    References
    ----------
    .. [1] Schilling and Doi (2014), "A coverage probability approach to finding an optimal binomial
       confidence procedure".

    Examples
    --------
    >>> import binomci
    >>> round(binomci.evaluation.integrated_absolute_error(binomci.procedure(20)), 4)
    0.0166
    """
    return full_summary(procedure, confidence_level, alpha).integrated_absolute_error


@quietly()
def coverage_variance(procedure: ProcedureLike) -> float:
    """The variance of the coverage when p is uniform.

    Parameters
    ----------
    procedure : Procedure or (low, high)
        With n up to 10^6.

    Returns
    -------
    float
        With the squared distance of the mean coverage from the level, it adds up to RMSE squared.

    References
    ----------
    .. [1] Feng, Leemis and Sasinowska (2022), "RMSE-minimizing confidence intervals for the
       binomial parameter".
    """
    return full_summary(procedure).coverage_variance


@quietly()
def geometric_mean_length(procedure: ProcedureLike) -> float:
    """The geometric mean of ``high - low`` over x = 0..n, and over any random draw.

    It gives the short intervals next to the edges more say than the mean length does.

    Parameters
    ----------
    procedure : Procedure or (low, high)

    Returns
    -------
    float
        0 if any interval has zero width.

    References
    ----------
    .. [1] An unsigned appendix that compares binomial intervals by their one-sided errors.

    Examples
    --------
    >>> import binomci
    >>> round(binomci.evaluation.geometric_mean_length(binomci.procedure(174, method="exact")), 4)
    0.1147
    """
    low, high, weights, _ = Intervals.of(as_procedure(procedure))
    drawn = weights > 0
    return float(np.exp(weights[drawn] @ np.log(high - low)[drawn].mean(axis=1)))


def _added(added: float) -> float:
    if not isinstance(added, Real):
        raise TypeError(f"added must be one number, such as 1; got {added!r}")
    if not 0 <= added < math.inf:
        raise ValueError(f"added={added} is not a count; use 0 or more")
    return float(added)


@quietly()
def estimate_bias(n: int, p: ArrayLike, *, added: float = 1.0) -> Any:
    """The bias of the estimate ``(x + added) / (n + 2 added)`` (Song and Chang, Result 1).

    Parameters
    ----------
    n : int
    p : float or array_like
        The true proportion.
    added : float, default 1
        Imagined successes, and as many failures. 1 is Laplace's estimate, which Song and Chang's
        procedures use; 0 is x / n; 0.5 is Jeffreys'; z^2 / 2 is Wilson's.

    Returns
    -------
    float or numpy.ndarray

    References
    ----------
    .. [1] Song and Chang, "Improved confidence intervals for the Bernoulli parameter".

    Examples
    --------
    >>> from binomci.evaluation import estimate_bias
    >>> estimate_bias(8, 0.25)
    0.05
    """
    n, values, r = whole_number("n", n, least=1), probabilities(p), _added(added)
    return shaped_like((r * (1 - 2 * values) / (n + 2 * r)).ravel(), values)


@quietly()
def estimate_mse(n: int, p: ArrayLike, *, added: float = 1.0) -> Any:
    """The mean squared error of that estimate.

    Parameters
    ----------
    n, p, added
        As for `estimate_bias`.

    Returns
    -------
    float or numpy.ndarray

    References
    ----------
    .. [1] Song and Chang, "Improved confidence intervals for the Bernoulli parameter".
    """
    n, values, r = whole_number("n", n, least=1), probabilities(p), _added(added)
    square = (r * (1 - 2 * values)) ** 2 + n * values * (1 - values)
    return shaped_like((square / (n + 2 * r) ** 2).ravel(), values)
