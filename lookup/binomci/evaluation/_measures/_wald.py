"""How many successes and failures make the 95% Wald interval safe."""

import math
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from binomci._arrays._floating_point import quietly
from binomci._arrays._rows import blocks
from binomci._arrays._types import Floats, Limits
from binomci._entry_points import procedure
from binomci._methods._whole import whole_number
from binomci.evaluation._measures._misses import Intervals
from binomci.evaluation._measures._outcomes import Binomial, Outcomes, Poisson
from binomci.evaluation._measures._poisson import limits_of_mean
from binomci.evaluation._measures._sides import REACH, centre

_ALPHA = 0.05
_MAX_N = 10_000
_SPREAD = math.log(1.10)
_LEAST_MEAN_COUNT = 5
# At alpha_max = 0.06 the largest threshold is 562; it falls as alpha_max rises.
_ALPHA_MAX_RANGE = (0.06, 0.5)
_POISSON_COUNTS = 1500

_EXACT = {"conditional": "clopper-pearson", "local-average": "mid-p"}
# The published constants of the rules of thumb, by alpha_max.
_LOCAL_RULE = {0.06: 245, 0.07: 63, 0.075: 41, 0.10: 11}
_CONDITIONAL_RULE = {0.06: (560, 6), 0.07: (149, 1), 0.075: (99, 0), 0.10: (28, 0)}


class _Hybrid(NamedTuple):
    outcomes: Outcomes
    wald: Limits
    exact: Limits
    smaller_count: Floats


@quietly()
def wald_threshold(n: float, alpha_max: float = 0.075, *, kind: str = "conditional") -> int | None:
    """The fewest successes and failures from which the 95% Wald interval may be used.

    Below the threshold an exact interval stands in, and both one-sided errors of that hybrid
    must stay within ``alpha_max / 2``.

    Parameters
    ----------
    n : int or math.inf
        Trials, up to 10,000, or infinity for the Poisson limit.
    alpha_max : float, default 0.075
        The two-sided error that is tolerated, from 0.06 to 0.5.
    kind : {"conditional", "local-average"}
        Bound the errors at every p, with Clopper-Pearson standing in; or bound their local
        averages at an odds ratio of 1.1 wherever ``n min(p, 1 - p) >= 5``, with mid-p.

    Returns
    -------
    int or None
        None if no threshold up to n / 2 works.

    References
    ----------
    .. [1] An unsigned appendix that compares binomial intervals by their one-sided errors.

    Examples
    --------
    >>> from binomci.evaluation import wald_threshold
    >>> wald_threshold(128, 0.075)
    39
    """
    _check_kind(kind)
    if not _ALPHA_MAX_RANGE[0] <= alpha_max <= _ALPHA_MAX_RANGE[1]:
        raise ValueError(f"alpha_max={alpha_max} must be from 0.06 to 0.5")
    hybrid = _hybrid(n, _EXACT[kind])
    thresholds = range(1, int(min(n, _POISSON_COUNTS) // 2) + 1)
    if kind == "conditional":
        return next((t for t in thresholds if _worst_error(hybrid, t) <= alpha_max / 2), None)
    if n < 2 * _LEAST_MEAN_COUNT:
        raise ValueError(f"n={n} has no p with n min(p, 1 - p) >= 5; give n of 10 or more")
    worst = _worst_local_errors(hybrid, len(thresholds))
    return next((t for t in thresholds if worst[t] <= alpha_max / 2), None)


def wald_rule_of_thumb(
    n: float, alpha_max: float = 0.075, *, kind: str = "conditional"
) -> int | None:
    """The published approximation to `wald_threshold`.

    Parameters
    ----------
    n : int or math.inf
    alpha_max : {0.06, 0.07, 0.075, 0.10}
    kind : {"conditional", "local-average"}

    Returns
    -------
    int or None
        None if the rule asks for more than n / 2.

    References
    ----------
    .. [1] An unsigned appendix that compares binomial intervals by their one-sided errors.
    """
    _check_kind(kind)
    if alpha_max not in _LOCAL_RULE:
        raise ValueError(
            f"alpha_max={alpha_max} has no published rule; use one of {list(_LOCAL_RULE)}, "
            "or wald_threshold()"
        )
    if n != math.inf:
        whole_number("n", n, least=1)
    if kind == "conditional":
        limit, constant = _CONDITIONAL_RULE[alpha_max]
        least = constant + limit / (1 + 2 * limit / n)
    else:
        # The smaller root of n x (n - x) = limit (n - 2x)^2.
        limit = _LOCAL_RULE[alpha_max]
        ratio = 1 + 4 * limit / n
        least = 2 * limit / (ratio + math.sqrt(ratio))
    threshold = math.ceil(least - 1e-9)
    return threshold if threshold <= n / 2 else None


def _check_kind(kind: str) -> None:
    if kind not in _EXACT:
        raise ValueError(f"kind={kind!r} must be 'conditional' or 'local-average'")


def _hybrid(n: float, exact: str) -> _Hybrid:
    if n == math.inf:
        x = np.arange(_POISSON_COUNTS + 1.0)
        wald, stand_in = (limits_of_mean(m, x, _ALPHA) for m in ("wald", exact))
        return _Hybrid(Poisson(), wald, stand_in, x)
    n = whole_number("n", n, least=1)
    if n > _MAX_N:
        raise ValueError(f"n={n} is above {_MAX_N}; use n=math.inf, whose threshold is the largest")
    wald, stand_in = ((p.low, p.high) for p in (procedure(n, method=m) for m in ("wald", exact)))
    x = np.arange(n + 1.0)
    return _Hybrid(Binomial(n), wald, stand_in, np.minimum(x, n - x))


def _worst_error(hybrid: _Hybrid, threshold: int) -> float:
    """An error is largest just outside a limit."""
    low, high = np.where(hybrid.smaller_count >= threshold, hybrid.wald, hybrid.exact)
    intervals = Intervals(low[None], high[None], np.ones(1), hybrid.outcomes)
    below, above = np.sort(low[low > 0]), np.sort(high[high < high[-1]])
    right = intervals.right_error(np.nextafter(above, np.inf), above[:, None]).max(initial=0)
    if isinstance(hybrid.outcomes, Binomial):
        return float(right)  # the left errors mirror these
    return float(max(right, intervals.left_error(np.nextafter(below, 0), below[:, None]).max()))


def _worst_local_errors(hybrid: _Hybrid, last_threshold: int) -> Floats:
    """For each threshold from 0 on, the largest local average of either error."""
    outcomes = hybrid.outcomes
    greatest = 0.5 if isinstance(outcomes, Binomial) else _POISSON_COUNTS / 3
    least = _LEAST_MEAN_COUNT / outcomes.scale
    first, last = (centre(outcomes, mean, _SPREAD) for mean in (least, greatest))
    centres = np.linspace(first, last, 2 + int(16 * (last - first) / _SPREAD))
    counts = hybrid.smaller_count.astype(np.intp)
    worst = np.zeros(last_threshold + 1)
    for side in (0, 1):
        wald, exact = (
            _shares(outcomes, limits[side], side, centres) for limits in (hybrid.wald, hybrid.exact)
        )
        change = np.zeros((counts.max() + 2, centres.size))
        np.add.at(change, counts + 1, exact - wald)
        errors = wald.sum(axis=0) + change.cumsum(axis=0)[: last_threshold + 1]
        worst = np.maximum(worst, errors.max(axis=1))
    return worst


def _shares(outcomes: Outcomes, limits: Floats, side: int, centres: Floats) -> Floats:
    """What each outcome adds to the local average of the left (0) or right (1) error."""
    x = np.arange(limits.size)
    other = outcomes.n - x if isinstance(outcomes, Binomial) else np.inf
    # Beyond this distance from its limit, an outcome has no probability left.
    depth = 8 * np.sqrt(1 / (x + 0.5) + 1 / (other + 0.5))
    window = centres[0] - REACH * _SPREAD, centres[-1] + REACH * _SPREAD
    start = outcomes.link(limits)
    start, stop = np.clip((start, start + (2 * side - 1) * np.minimum(depth, 4)), *window)
    nodes, weights = legendre.leggauss(96)
    t = start[:, None] + np.outer(stop - start, (nodes + 1) / 2)
    heights = outcomes.mass(x[:, None], outcomes.unlink(t)) * np.outer(abs(stop - start), weights)
    shares = np.zeros((x.size, centres.size))
    for rows in blocks(x.size, 32):
        near = np.abs(centres - np.clip(centres, t[rows].min(), t[rows].max())) < REACH * _SPREAD
        kernel = np.exp(-(((t[rows, :, None] - centres[near]) / _SPREAD) ** 2) / 2)
        shares[rows, near] = np.einsum("xi,xic->xc", heights[rows], kernel)
    return shares / (2 * _SPREAD * math.sqrt(2 * math.pi))
