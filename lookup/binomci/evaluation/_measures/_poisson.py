"""What the intervals and their measures tend to as n grows with np fixed."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from binomci._arrays._floating_point import quietly
from binomci._arrays._types import Floats, Limits
from binomci._counts._checks import read_counts
from binomci._kinds._designs import Group
from binomci._methods._registry import find_method, resolve_request
from binomci._results._interval import Interval
from binomci.evaluation._measures._misses import Intervals
from binomci.evaluation._measures._outcomes import Poisson
from binomci.evaluation._measures._sides import REACH, Sides, as_sides, averaged, log_spread
from binomci.solvers._numerics._normal import critical_z
from binomci.solvers._numerics._search_arrays import bisect
from binomci.solvers._numerics._special import gammainccinv, gammaincinv
from binomci.solvers._one_group._approximate._likelihood import poisson_likelihood_limits
from binomci.solvers._one_group._approximate._normal import around

_MAX_COUNT = 10**5


def _gamma(lower_shape: Floats, upper_shape: Floats, alpha: float) -> Limits:
    return gammaincinv(lower_shape, alpha / 2), gammainccinv(upper_shape, alpha / 2)


def _mid_p(x: Floats, alpha: float) -> Limits:
    at_least, at_most = Poisson().at_least, Poisson().at_most
    inner, outer = _gamma(x + 1, np.maximum(x, 1e-9), alpha), _gamma(x, x + 1, alpha)
    return (
        bisect(lambda m: at_least(x, m) + at_least(x + 1, m) > alpha, outer[0], inner[0], 80),
        bisect(
            lambda m: at_most(x, m) + (x > 0) * at_most(np.maximum(x - 1, 0), m) < alpha,
            inner[1],
            outer[1],
        ),
    )


def _exact_at_zero(limits: Limits, x: Floats, alpha: float) -> Limits:
    return limits[0], np.where(x > 0, limits[1], -np.log(alpha / 2))


def _log_wald(x: Floats, alpha: float) -> Limits:
    factor = np.exp(critical_z(alpha) / np.sqrt(x))
    return _exact_at_zero((x / factor, x * factor), x, alpha)


def _likelihood(x: Floats, alpha: float) -> Limits:
    low, high = poisson_likelihood_limits(np.maximum(x, 1), alpha)
    return low, np.where(x > 0, high, critical_z(alpha) ** 2 / 2)


def _wilson(x: Floats, alpha: float) -> Limits:
    z = critical_z(alpha)
    return around(x + z * z / 2, z * np.sqrt(x + z * z / 4))


def _square_root(x: Floats, alpha: float) -> Limits:
    low, high = around(np.sqrt(x + 0.5), critical_z(alpha) / 2)
    return np.maximum(low, 0) ** 2, high**2


_LIMITS: dict[str, Callable[[Floats, float], Limits]] = {
    "wald": lambda x, alpha: around(x, critical_z(alpha) * np.sqrt(x)),
    "wilson": _wilson,
    "clopper-pearson": lambda x, alpha: _gamma(x, x + 1, alpha),
    "jeffreys": lambda x, alpha: _gamma(x + 0.5, x + 0.5, alpha),
    "mid-p": _mid_p,
    "arcsine-bartlett": _square_root,
    **dict.fromkeys(("logit-wald", "log-wald", "poisson-wald"), _log_wald),
    "likelihood-ratio": _likelihood,
    **dict.fromkeys(
        ("likelihood-ratio-modified", "poisson-lr"),
        lambda x, alpha: _exact_at_zero(_likelihood(x, alpha), x, alpha),
    ),
}


def limits_of_mean(method: str, x: Floats, alpha: float) -> Limits:
    """The limits of n L and n U."""
    if method not in _LIMITS:
        raise ValueError(
            f"{method} has no Poisson limit here; use one of {', '.join(_LIMITS)}, "
            "or measure the method at a large n"
        )
    low, high = _LIMITS[method](x, alpha)
    return np.where(x > 0, np.maximum(low, 0), 0.0), high


@quietly()
def poisson_interval(
    x: ArrayLike,
    *,
    confidence_level: float | None = None,
    alpha: float | None = None,
    method: str = "clopper-pearson",
) -> Interval:
    """The interval for a Poisson mean that n times a method's interval tends to.

    Parameters
    ----------
    x : int or array_like
        The count, up to 10^9.
    confidence_level, alpha : float, optional
    method : str, default "clopper-pearson"
        Or wald, wilson, jeffreys, mid-p, arcsine-bartlett, or a logit, log or likelihood interval.

    Returns
    -------
    Interval

    References
    ----------
    .. [1] An unsigned appendix that compares binomial intervals by their one-sided errors.

    Examples
    --------
    >>> from binomci.evaluation import poisson_interval
    >>> round(poisson_interval(0).high, 4)
    3.6889
    """
    record, alpha, *_ = resolve_request(method, confidence_level, alpha)
    ending = "10^9, the limit of poisson_interval; there x plus or minus z sqrt(x) is close"
    group = Group(too_many=ending, not_whole="; give the number of events, not their rate")
    counts = read_counts({"x": x, "n": 10**9}, find_method("lco"), groups=[group])
    low, high = limits_of_mean(record.name, counts.columns[0] * 1.0, alpha)
    return Interval(counts.restore(low, "low"), counts.restore(high, "high"))


@quietly()
def poisson_limit(
    mean: ArrayLike,
    *,
    confidence_level: float | None = None,
    alpha: float | None = None,
    method: str = "clopper-pearson",
    odds_ratio: float = 1.0,
) -> Sides:
    """One-sided errors, and half-widths times n, as n grows with np fixed.

    Parameters
    ----------
    mean : float or array_like
        The value of np.
    confidence_level, alpha : float, optional
    method : str, default "clopper-pearson"
        One that `poisson_interval` takes.
    odds_ratio : float, default 1
        Above 1, average over a log-normal mean, as `local_average` does.

    Returns
    -------
    Sides

    References
    ----------
    .. [1] An unsigned appendix that compares binomial intervals by their one-sided errors.
    """
    record, alpha, *_ = resolve_request(method, confidence_level, alpha)
    means, spread = np.asarray(mean, dtype=np.float64), log_spread("odds_ratio", odds_ratio)
    greatest = _MAX_COUNT / np.exp(REACH * spread)
    if (outside := ~((means >= 0) & (means <= greatest))).any():
        raise ValueError(f"mean={means[outside][0]} must be from 0 to {greatest:.0f}")
    x = np.arange(Poisson().likely(0, means.max(initial=0) * np.exp(REACH * spread))[-1] + 2.0)
    low, high = limits_of_mean(record.name, x, alpha)
    intervals = Intervals(low[None], high[None], np.ones(1), Poisson())
    return as_sides([averaged(intervals, value, spread) for value in means.flat], means)
