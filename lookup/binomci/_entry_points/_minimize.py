"""RMSE-minimizing procedures under a chosen smoothness and weight."""

from numbers import Real
from typing import Any

import numpy as np

from binomci._arrays._floating_point import quietly
from binomci._arrays._types import Floats
from binomci._errors._missing_scipy import needing_scipy
from binomci._methods._registry import check_n, resolve_request
from binomci._methods._whole import whole_number
from binomci._results._procedure import Procedure

_MAX_SMOOTHNESS = 5
_WEIGHT_RANGE = (0.1, 1000)


def minimize_rmse(
    n: int,
    *,
    confidence_level: float | None = None,
    alpha: float | None = None,
    smoothness: float | None = 1.0,
    weight: tuple[float, float] | None = None,
) -> Procedure:
    """The procedure whose coverage stays nearest to the level, on the caller's terms.

    Parameters
    ----------
    n : int
        Trials, up to 300.
    confidence_level, alpha : float, optional
        The level; 95% if neither is given. Alpha may be from 1e-4 to 0.5.
    smoothness : float or None, default 1
        The least allowed ratio of a step between lower limits to the step before it, up to 5.
        The upper limits obey its mirror image. 1 gives ``rmse-convex``; 0 or None gives
        ``rmse-unsmoothed``.
    weight : (a, b), optional
        Weigh the squared error at p by the Beta(a, b) density, with a and b from 0.1 to 1000.
        Unless a = b, the result need not be equivariant. Without smoothness a weight changes
        little, since each limit can then settle where its own neighbourhood wants it.

    Returns
    -------
    Procedure
        The global minimum, to the grid's resolution, if `smoothness` is 0; otherwise the best
        of several local minima.

    References
    ----------
    .. [1] Feng, Leemis and Sasinowska (2022), "RMSE-minimizing confidence intervals for the
       binomial parameter".

    Examples
    --------
    >>> import binomci
    >>> rare_events = binomci.minimize_rmse(10, smoothness=0.5, weight=(1, 9))
    >>> binomci.evaluation.summarize(rare_events).smoothness >= 0.5
    True
    """
    with needing_scipy("minimize_rmse"):
        from binomci.solvers._numerics._logits_arrays import limits_from_logits
        from binomci.solvers._numerics._special import logit
        from binomci.solvers._one_group._rmse._smooth import least_smooth_error
        from binomci.solvers._one_group._rmse._squared_error import Weight

    method, alpha, *_ = resolve_request("rmse-convex", confidence_level, alpha)
    n = whole_number("n", n, least=1)
    check_n(method, n)
    index = _in_range("smoothness", 0 if smoothness is None else smoothness, 0, _MAX_SMOOTHNESS)
    pair: Any = (1, 1) if weight is None else weight
    if not isinstance(pair, tuple | list | np.ndarray) or len(pair) != 2:
        raise TypeError(f"weight must be the pair (a, b) of a Beta density; got {weight!r}")
    density = Weight(*(_in_range("each number of weight", v, *_WEIGHT_RANGE) for v in pair))
    with quietly():
        lower, mirror = least_smooth_error(n, alpha, index, density)
        low, high = limits_from_logits(logit(lower))[0], limits_from_logits(logit(mirror))[1]
    name = f"minimize_rmse(smoothness={index:g}, weight=({density.a:g}, {density.b:g}))"
    return Procedure._trusted(low, np.maximum(high[::-1], low), alpha, name, "live")


def _in_range(name: str, value: Any, least: float, greatest: float) -> float:
    if not isinstance(value, Real):
        raise TypeError(f"{name} must be a number; got {value!r}")
    if not least <= float(value) <= greatest:
        raise ValueError(f"{name} must be from {least} to {greatest}; got {value}")
    return float(value)


def better_limits(low: Floats, alpha: float, smoothness: float) -> tuple[int, float] | None:
    """None if these lower limits are a local minimum of the RMSE; else an x, and the gain."""
    with needing_scipy("checking an RMSE optimum"):
        from binomci.solvers._one_group._rmse._smooth import bettered

    with quietly():
        return bettered(low, alpha, smoothness)
