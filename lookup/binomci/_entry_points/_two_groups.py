"""The entry points for two proportions, independent or paired."""

from typing import Any

from binomci._counts import REQUIRED
from binomci._entry_points._tables import _ratio, default_tables
from binomci._methods import Side
from binomci._procedure import Interval

difference = default_tables.difference
paired_difference = default_tables.paired_difference


class _Unnamed(str):
    """The name of a default method, which can be told from the same name that a caller gives."""


_SCORE = _Unnamed("miettinen-nurminen")


def ratio(
    x1: Any,
    n1: Any = REQUIRED,
    x2: Any = REQUIRED,
    n2: Any = REQUIRED,
    *,
    confidence_level: float | None = None,
    alpha: float | None = None,
    method: str = _SCORE,
    side: Side = "two-sided",
    keep_labels: bool = False,
) -> Interval:
    """The confidence interval for the relative risk p1 / p2, from two independent groups.

    Parameters
    ----------
    x1, n1, x2, n2 : number or array_like
        The successes and trials of each group, as for `binomci.difference`. Each n is the group's
        total, not its failures: the table ``[[a, b], [c, d]]`` is ``a, a + b, c, c + d``.
    confidence_level, alpha : float, optional
        The level, or one minus it; 95% if neither is given.
    method : str, default "miettinen-nurminen"
        A name or alias from ``binomci.methods("ratio")``. The default is approximate, and
        ``exact`` guarantees the level on each side, at any size.
    side : {"two-sided", "lower", "upper"}
        "lower" gives [L, inf] and "upper" gives [0, U].
    keep_labels : bool, default False
        As for `binomci.interval`.

    Returns
    -------
    Interval
        A count of 0 can give a limit of 0 or infinity.

    Warns
    -----
    ApproximationWarning
        If no method was named, and the interval excludes 1 though a cell of the table is below 5.
    SlowCallWarning
        Before a call that should take over five seconds.

    Examples
    --------
    >>> import binomci
    >>> low, high = binomci.ratio(14, 20, 7, 20)
    >>> print(f"{low:.2f} to {high:.2f}")
    1.07 to 4.08
    """
    options = "auto" if method is _SCORE else method, confidence_level, alpha, side
    return _ratio(ratio, default_tables._lookups["ratio"], options, (x1, n1, x2, n2), keep_labels)


def odds_ratio(
    x1: Any,
    n1: Any = REQUIRED,
    x2: Any = REQUIRED,
    n2: Any = REQUIRED,
    *,
    confidence_level: float | None = None,
    alpha: float | None = None,
    method: str = "conditional",
    side: Side = "two-sided",
    keep_labels: bool = False,
) -> Interval:
    """The confidence interval for the ratio of the odds p / (1 - p), from two independent groups.

    Parameters
    ----------
    x1, n1, x2, n2 : number or array_like
        The successes and trials of each group, as for `binomci.difference`. Each n is the group's
        total, not its failures: the table ``[[a, b], [c, d]]`` is ``a, a + b, c, c + d``.
    confidence_level, alpha : float, optional
        The level, or one minus it; 95% if neither is given.
    method : str, default "conditional"
        A name or alias from ``binomci.methods("odds-ratio")``.
    side : {"two-sided", "lower", "upper"}
        "lower" gives [L, inf] and "upper" gives [0, U].
    keep_labels : bool, default False
        As for `binomci.interval`.

    Returns
    -------
    Interval
        A count of 0 can give a limit of 0 or infinity.

    Examples
    --------
    >>> import binomci
    >>> low, high = binomci.odds_ratio(14, 20, 7, 20)
    >>> print(f"{low:.2f} to {high:.2f}")
    0.97 to 20.19
    """
    options = method, confidence_level, alpha, side
    return _ratio(
        odds_ratio, default_tables._lookups["odds-ratio"], options, (x1, n1, x2, n2), keep_labels
    )
