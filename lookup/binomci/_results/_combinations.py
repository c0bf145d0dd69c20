"""Procedures that are made from several others."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from binomci._arrays._types import Floats
from binomci._results._procedure import Procedure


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
