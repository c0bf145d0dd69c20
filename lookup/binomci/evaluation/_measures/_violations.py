"""Where a method's limits move in a direction that a user would not expect."""

from collections.abc import Iterable, Sequence
from itertools import combinations
from numbers import Real
from typing import NamedTuple

import numpy as np

from binomci._arrays._types import Floats
from binomci._entry_points import procedure
from binomci._methods._levels import resolve_alpha
from binomci._methods._registry import find_method
from binomci._methods._whole import whole_number
from binomci._results._procedure import Procedure
from binomci._routing._live import check_procedure_n

# A table and a live answer may differ by this much.
_ROUNDING = 1e-12


class Violation(NamedTuple):
    """One limit that is out of order with its neighbour.

    Attributes
    ----------
    n, x : int
    alpha : float
    limit : {"low", "high"}
    size : float
        How far it is on the wrong side.
    """

    n: int
    x: int
    alpha: float
    limit: str
    size: float


def _sizes(n: int | Iterable[int], method: str) -> list[int]:
    record = find_method(method)
    if record.randomized:
        raise ValueError(f"{record.name} is randomized, so its limits have no fixed order")
    sizes = [whole_number("n", size, least=1) for size in ([n] if isinstance(n, Real) else n)]  # type: ignore[union-attr]
    check_procedure_n(record, max(sizes, default=1))
    return sizes


def _found(owner: Procedure, low: Floats, high: Floats, first_x: int = 0) -> list[Violation]:
    return [
        Violation(owner.n, first_x + x, owner.alpha, limit, float(excess[x]))
        for limit, excess in (("low", low), ("high", high))
        for x in np.flatnonzero(excess > _ROUNDING).tolist()
    ]


def nesting_violations(
    n: int | Iterable[int],
    *,
    confidence_levels: Sequence[float] = (0.90, 0.95, 0.99),
    method: str = "lco",
) -> list[Violation]:
    """The limits that stick out of the interval at a higher level.

    Parameters
    ----------
    n : int or iterable of int
    confidence_levels : sequence of float, default (0.90, 0.95, 0.99)
        Every two of them are compared.
    method : str, default "lco"

    Returns
    -------
    list of Violation
        With the alpha of the lower level. Its length is the count.

    References
    ----------
    .. [1] Schilling and Doi (2014), "A coverage probability approach to finding an optimal binomial
       confidence procedure".

    Examples
    --------
    >>> from binomci.evaluation import nesting_violations
    >>> [(v.n, v.x, v.limit) for v in nesting_violations(range(1, 101))]
    [(21, 6, 'low'), (21, 15, 'high')]
    """
    alphas = sorted({resolve_alpha(level) for level in confidence_levels})
    found = []
    for size in _sizes(n, method):
        procedures = [procedure(size, alpha=alpha, method=method) for alpha in alphas]
        for outer, inner in combinations(procedures, 2):
            found += _found(inner, outer.low - inner.low, inner.high - outer.high)
    return found


def monotonicity_violations_in_x(
    n: int | Iterable[int],
    *,
    confidence_level: float | None = None,
    alpha: float | None = None,
    method: str = "lco",
) -> list[Violation]:
    """The limits that are lower than with one success fewer.

    Parameters
    ----------
    n : int or iterable of int
    confidence_level, alpha : float, optional
    method : str, default "lco"

    Returns
    -------
    list of Violation

    References
    ----------
    .. [1] Schilling and Doi (2014), "A coverage probability approach to finding an optimal binomial
       confidence procedure".
    """
    found = []
    for size in _sizes(n, method):
        own = procedure(size, confidence_level=confidence_level, alpha=alpha, method=method)
        found += _found(own, -np.diff(own.low), -np.diff(own.high), first_x=1)
    return found


def monotonicity_violations_in_n(
    n: int | Iterable[int],
    *,
    confidence_level: float | None = None,
    alpha: float | None = None,
    method: str = "lco",
) -> list[Violation]:
    """The limits that are higher than with one failure fewer.

    For an equivariant method, the limits that fall after one more success mirror these.

    Parameters
    ----------
    n : int or iterable of int
        Each is compared with n - 1.
    confidence_level, alpha : float, optional
    method : str, default "lco"

    Returns
    -------
    list of Violation

    References
    ----------
    .. [1] Schilling and Doi (2014), "A coverage probability approach to finding an optimal binomial
       confidence procedure".
    """
    alpha = resolve_alpha(confidence_level, alpha)
    found = []
    for size in _sizes(n, method):
        if size > 1:
            before, own = (procedure(s, alpha=alpha, method=method) for s in (size - 1, size))
            found += _found(own, own.low[:-1] - before.low, own.high[:-1] - before.high)
    return found
