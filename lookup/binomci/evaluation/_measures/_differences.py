"""Length and coverage of intervals for p1 - p2, over the square of (p1, p2)."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial.legendre import leggauss

from binomci._arrays._floating_point import quietly
from binomci._arrays._rows import blocks
from binomci._arrays._types import Floats
from binomci._entry_points import default_tables
from binomci._methods._registry import methods as catalogue
from binomci._methods._registry import resolve_choice
from binomci._methods._whole import whole_number
from binomci.solvers._numerics._special import betainc, gammaln

_MAX_N = 200
# The methods that solve one interval at a time are left out by default above so many tables.
_SLOW, _MAX_SLOW_TABLES = ("chan-zhang", "agresti-min", "melded"), 1000


class DifferenceSummary(NamedTuple):
    """How the intervals for a difference behave at two group sizes.

    Attributes
    ----------
    mean_length : float
        The mean of ``high - low`` over all (x1, x2).
    min_coverage : float
        The infimum of the coverage, found beside every limit on a fine grid of p2.
    mean_coverage : float
        Its integral over (p1, p2).
    """

    mean_length: float
    min_coverage: float
    mean_coverage: float


class FullDifferenceSummary(NamedTuple):
    """The fields of `DifferenceSummary`, and one more.

    Attributes
    ----------
    mean_length, min_coverage, mean_coverage : float
    max_one_sided_error : float
        The supremum of the chance that the interval lies above the difference, which is also that
        of its lying below. Equal tails aim at alpha / 2.
    """

    mean_length: float
    min_coverage: float
    mean_coverage: float
    max_one_sided_error: float


@quietly()
def compare_differences(
    n1: int,
    n2: int,
    methods: Iterable[str] | None = None,
    *,
    confidence_level: float | None = None,
    alpha: float | None = None,
    extra: bool = False,
    progress: Callable[[int, int], None] | None = None,
) -> dict[str, Any]:
    """The `DifferenceSummary` of several methods for p1 - p2.

    Parameters
    ----------
    n1, n2 : int
        The trials of each group, up to 200.
    methods : iterable of str, optional
        By default all, but above 1,000 outcomes not chan-zhang, agresti-min and melded, which
        then take minutes.
    confidence_level, alpha : float, optional
    extra : bool, default False
        Add each method's worst error on one side.
    progress : callable, optional
        Called before each method with the number that are done, and the number in all.

    Returns
    -------
    dict of str to DifferenceSummary
        Or to `FullDifferenceSummary`, with `extra`.

    Examples
    --------
    >>> from binomci.evaluation import compare_differences
    >>> found = compare_differences(10, 10, ["short-exact", "mn"])
    >>> {name: round(summary.min_coverage, 2) for name, summary in found.items()}
    {'short-exact': 0.95, 'miettinen-nurminen': 0.84}
    """
    n1, n2 = whole_number("n1", n1, least=1), whole_number("n2", n2, least=1)
    if (size := max(n1, n2)) > _MAX_N:
        raise ValueError(f"a group of {size} is above {_MAX_N}, the limit here; use smaller groups")
    if methods is None:
        is_small = (n1 + 1) * (n2 + 1) <= _MAX_SLOW_TABLES
        methods = [name for name in catalogue("difference") if is_small or name not in _SLOW]
    names = [methods] if isinstance(methods, str) else methods
    choices = [resolve_choice("difference", n, confidence_level, alpha, "two-sided") for n in names]
    shape, summaries = (n1 + 1, n2 + 1), dict[str, Any]()
    x1, x2 = np.indices(shape).reshape(2, -1)
    counts = x1, np.full(x1.size, n1), x2, np.full(x1.size, n2)
    for done, request in enumerate(choice.at(size) for choice in choices):
        if progress:
            progress(done, len(choices))
        # A wait is expected here, and another method would be no remedy for it.
        limits = default_tables._lookups["difference"].rows(request, counts, announce=False)
        low, high = (limit.reshape(shape) for limit in limits)
        # With every upper limit at 1, only the lower ones miss.
        worst, *of_one_side = _worst_misses(low, [high, np.ones(shape)] if extra else [high])
        fields = float((high - low).mean()), max(1 - worst, 0), 1 - _mean_miss(low)
        summary: Any = DifferenceSummary(*fields)
        if extra:
            summary = FullDifferenceSummary(*fields, min(of_one_side[0], 1.0))
        summaries[request.method.name] = summary
    return summaries


def _masses(n: int, p: Floats) -> Floats:
    """Binomial probabilities, with the count as the last axis but one."""
    k, p = np.arange(n + 1.0)[:, None], p.clip(0, 1)[..., None, :]
    ways = gammaln(n + 1) - gammaln(k + 1) - gammaln(n - k + 1)
    masses: Floats = np.exp(ways + k * np.log(p + 1e-300) + (n - k) * np.log(1 - p + 1e-300))
    return masses


def _worst_misses(low: Floats, highs: list[Floats]) -> list[float]:
    """With each set of upper limits: just below each lower limit, and on a grid of d.

    The misses just above the upper limits are the mirror image of those.
    """
    n1, n2 = (size - 1 for size in low.shape)
    d = np.unique(np.append(low[low > -1], np.linspace(-1, 1, 201)[1:]))

    def misses(d: Floats, points: int, highs: list[Floats]) -> Floats:
        """The greatest on each line: a row for each set of upper limits, a column for each d."""
        u, d = np.sin(np.linspace(0, np.pi / 2, points)) ** 2, d[:, None]
        p2, below = np.maximum(-d, 0) + (1 - np.abs(d)) * u, d[:, None]
        first, second = _masses(n1, p2 + d), _masses(n2, p2)
        missed = (((low >= below) | (high < below)) * 1.0 for high in highs)
        chances = [np.einsum("diu,diu->du", first, own @ second) for own in missed]
        greatest: Floats = np.max(chances, axis=2)
        return greatest

    points, worst = int(8 * (n1 + n2) ** 0.5), []
    roughs = np.hstack([misses(d[rows], points, highs) for rows in blocks(d.size, 32)])
    for high, rough in zip(highs, roughs, strict=True):
        fine = (misses(d[[i]], 2001, [high]).max() for i in rough.argsort()[-20:])
        worst.append(float(max(rough.max(), *fine)))
    return worst


def _mean_miss(low: Floats) -> float:
    """Twice the mean of P(P1 - P2 < low) under each table's beta variables, exactly."""
    n1, n2 = (size - 1 for size in low.shape)
    nodes, weights = leggauss((n1 + n2) // 2 + 2)
    x2: Any = np.arange(n2 + 1.0)[:, None]
    total, ways = 0.0, gammaln(n2 + 2) - gammaln(x2 + 1) - gammaln(n2 - x2 + 1)
    for x1, limits in enumerate(low[:, :, None]):
        start, width = np.maximum(-limits, 0), 1 - np.abs(limits)
        p2 = (start + width * (nodes + 1) / 2).clip(1e-300, 1 - 1e-16)
        density = np.exp(ways + x2 * np.log(p2) + (n2 - x2) * np.log1p(-p2))
        below = betainc(x1 + 1, n1 - x1 + 1, (p2 + limits).clip(0, 1))
        beyond = betainc(n2 - x2 + 1, x2 + 1, np.maximum(limits, 0))
        total += float(((density * below * width) @ weights).sum() / 2 + beyond.sum())
    return 2 * total / low.size
