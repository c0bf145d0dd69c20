"""Wald's interval, mended on the caller's terms."""

import numpy as np

from binomci._arrays._floating_point import quietly
from binomci._concurrency._locks import importing
from binomci._entry_points._tables import procedure
from binomci._methods._levels import resolve_alpha
from binomci._methods._whole import whole_number
from binomci._results._procedure import Procedure
from binomci._routing._live import MAX_RANDOMIZED_LIMITS


@quietly()
def randomized_wald(
    n: int, d: int, *, confidence_level: float | None = None, alpha: float | None = None
) -> Procedure:
    """Wald's interval with a random size in its variance (Song and Chang, equation 19).

    The limits are ``p -/+ z sqrt(p (1 - p) / N)`` at ``p = x / n``, kept within [0, 1]. Drawing N
    smooths the oscillation of the coverage, but does not mend the zero width at x = 0.

    Parameters
    ----------
    n : int
        Trials.
    d : int
        N is uniform on the whole numbers from n - d to n + d. From 0 to n - 1.
    confidence_level, alpha : float, optional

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
    >>> round(binomci.evaluation.coverage(binomci.randomized_wald(30, 6), 0.2), 4)
    0.9293
    """
    with importing():
        from binomci.solvers._one_group._approximate._normal import wald

    n, d = whole_number("n", n, least=1), whole_number("d", d, least=0)
    if d >= n:
        raise ValueError(f"d={d} would draw a size of 0 or less; keep it below n={n}")
    if (count := (2 * d + 1) * (n + 1)) > MAX_RANDOMIZED_LIMITS:
        raise ValueError(
            f"n={n} and d={d} make {count} intervals over all draws, and the limit is "
            f"{MAX_RANDOMIZED_LIMITS}; use a smaller d or n"
        )
    alpha, sizes = resolve_alpha(confidence_level, alpha), np.arange(n - d, n + d + 1.0)[:, None]
    low, high = wald(np.arange(n + 1) / n * sizes, sizes, alpha)
    name = f"randomized_wald(d={d})"
    return Procedure._trusted(low.clip(0, 1), high.clip(0, 1), alpha, name, "live")


def hybrid(
    n: int,
    threshold: int,
    *,
    exact: str = "mid-p",
    confidence_level: float | None = None,
    alpha: float | None = None,
) -> Procedure:
    """Wald's interval where both counts reach a threshold, and an exact one elsewhere.

    Parameters
    ----------
    n : int
        Trials.
    threshold : int
        Wald's interval is used where ``min(x, n - x) >= threshold``.
        `binomci.evaluation.wald_threshold` finds the least that keeps the errors within a bound.
    exact : str, default "mid-p"
        The method for the other outcomes: "mid-p" or "clopper-pearson" in the source, but any
        that is not randomized will do.
    confidence_level, alpha : float, optional

    Returns
    -------
    Procedure
        Not strict, and its limits may fall where it switches.

    References
    ----------
    .. [1] An unsigned appendix that compares binomial intervals by their one-sided errors.

    Examples
    --------
    >>> import binomci
    >>> round(binomci.hybrid(100, 10).interval(10).low, 4)
    0.0412
    """
    threshold = whole_number("threshold", threshold, least=0)
    near, far = (
        procedure(n, confidence_level=confidence_level, alpha=alpha, method=name)
        for name in (exact, "wald")
    )
    if near.randomized:
        raise ValueError(f"exact={exact!r} is randomized; use mid-p or clopper-pearson")
    x = np.arange(near.n + 1)
    few = np.minimum(x, near.n - x) < threshold
    low, high = np.where(few, (near.low, near.high), (far.low, far.high))
    name = f"hybrid({near.method}, threshold={threshold})"
    return Procedure._trusted(low, high, near.alpha, name, "live")
