"""Checks of one stored procedure against its definition. Nothing here comes from a solver.

Each check yields (x, complaint) for the first outcome that fails it.
"""

from collections.abc import Iterator
from typing import Any, TypeAlias

import numpy as np
from scipy.special import betainc, betaincc, expit, gammaln

from binomci import Method
from binomci._storage import Floats, Integers

Complaints: TypeAlias = Iterator[tuple[int, str]]


def complaints(method: Method, alpha: float, low: Floats, high: Floats) -> Complaints:
    """Everything that is wrong with the limits of one n."""
    n = low.size - 1
    if low[0] != 0 or high[n] != 1:
        yield 0 if low[0] else n, "the limit at the edge is not exactly 0 or 1"
    if method.equivariant and (wrong := np.abs(high - (1 - low[::-1])) > 1e-12).any():
        x = int(wrong.argmax())
        yield x, f"high is not 1 minus the low of x={n - x}"
    if not (method.strict or method.name == "lco-adjusted"):
        return
    if (wrong := (np.diff(low) < 0) | (np.diff(high) < 0)).any():
        yield int(wrong.argmax()) + 1, "a limit is below that of the outcome before"
        return
    x, p, missed = _worst_miss(low, high)
    if method.strict and missed > alpha * (1 + 1e-11):
        yield x, f"coverage next to the limit {p!r} is {1 - missed:.15g}, below the level"
    if method.name == "lco":
        yield from _shorter_runs(low, high, alpha)
    if method.name == "lco-adjusted":
        yield from _shorter_runs(low, high, missed)
        yield from _mean_coverage(low, high, alpha, missed)


def _miss(l: Any, u: Any, n: int, p: Floats) -> Floats:
    """P(X < l) + P(X > u)."""
    below = np.where(l > 0, betaincc(np.maximum(l, 1), np.maximum(n - l + 1, 1), p), 0)
    above = np.where(u < n, betainc(np.maximum(u + 1, 1), np.maximum(n - u, 1), p), 0)
    return np.where(l <= u, below + above, 1.0)


def _run_after(p: Floats, low: Floats, high: Floats) -> tuple[Integers, Integers]:
    """The first and the last outcome whose intervals hold the points just right of p."""
    return np.searchsorted(high, p, "right"), np.searchsorted(low, p, "right") - 1


def _worst_miss(low: Floats, high: Floats) -> tuple[int, float, float]:
    """A run's probability rises and then falls, so coverage is least just outside some limit."""
    n = low.size - 1
    before = _miss(np.searchsorted(high, low), np.searchsorted(low, low) - 1, n, low) * (low > 0)
    after = _miss(*_run_after(high, low, high), n, high) * (high < 1)
    missed, limits = np.append(before, after), np.append(low, high)
    worst = int(missed.argmax())
    return worst % (n + 1), float(limits[worst]), float(missed[worst])


def _log_choose(n: int) -> Floats:
    k = np.arange(n + 1)
    coefficients: Floats = gammaln(n + 1) - gammaln(k + 1) - gammaln(n - k + 1)
    return coefficients


def _peak(l: Integers, u: Integers, n: int) -> Floats:
    """The p at which a run is most probable."""
    log_choose = np.pad(_log_choose(n - 1), 1, constant_values=-np.inf)
    with np.errstate(invalid="ignore"):
        p: Floats = expit((log_choose[l] - log_choose[u + 1]) / (u - l + 1))
    return p


def _likeliest_start(span: Integers, n: int, p: Floats) -> Integers:
    """Where the most probable run of `span` outcomes starts: moving it on would gain nothing."""
    log_choose, tilt = _log_choose(n), span * np.log(p / (1 - p))
    least, greatest = np.zeros_like(span), n - span + 1
    while (unsettled := least < greatest).any():
        k = (least + greatest) // 2
        gains = unsettled & (log_choose[np.minimum(k + span, n)] - log_choose[k] + tilt > 0)
        least, greatest = np.where(gains, k + 1, least), np.where(gains, greatest, k)
    return least


def _shorter_runs(low: Floats, high: Floats, alpha: float) -> Complaints:
    """Between no two limits may a run with one outcome fewer reach the level."""
    n = low.size - 1
    limits = np.append(low, high)
    # Symmetry covers p > 1/2. The margins pass over the outward rounding of the limits.
    edges = np.unique(np.append(limits[limits < 0.5], 0.5))
    starts, stops = edges[:-1] * (1 + 1e-11) + 1e-15, edges[1:] * (1 - 1e-11) - 1e-15
    l, u = _run_after(starts, low, high)
    rows = (starts < stops) & (l < u)
    starts, stops, span = starts[rows], stops[rows], (u - l)[rows]
    k, last = _likeliest_start(span, n, starts), _likeliest_start(span, n, stops)
    while k.size:
        p = _peak(k, k + span - 1, n).clip(starts, stops)
        if (enough := _miss(k, k + span - 1, n, p) < alpha * (1 - 1e-10)).any():
            i = int(enough.argmax())
            x = int(np.abs(limits - p[i]).argmin()) % (n + 1)
            yield (
                x,
                (
                    f"the interval is too long: at p={p[i]:.12g} the outcomes {k[i]} to "
                    f"{k[i] + span[i] - 1} reach the level, and the table accepts one more"
                ),
            )
            return
        k, last, starts, stops, span = (v[k < last] for v in (k + 1, last, starts, stops, span))


def _mean_coverage(low: Floats, high: Floats, alpha: float, missed: float) -> Complaints:
    """Mean coverage is the level, unless it jumps over it where some run's peak just qualifies."""
    n = low.size - 1
    x = np.arange(n + 1)
    mean_miss = (betainc(x + 1, n - x + 1, low) + betaincc(x + 1, n - x + 1, high)).mean()
    if alpha * (1 - 1e-8) - 1e-15 <= mean_miss <= alpha * (1 + 1e-11):
        return
    if mean_miss < alpha:
        if (high - low).sum() < 1 + 1e-12:
            return  # each p is in one interval only, so no level gives less
        l, u = _run_after(np.append(low, high[high < 1]), low, high)
        l, u = np.concatenate((l, l + 1, l)), np.concatenate((u, u, u - 1))
        inner = (l > 0) & (l <= u) & (u < n)
        l, u = l[inner], u[inner]
        if (np.abs(_miss(l, u, n, _peak(l, u, n)) / missed - 1) < 1e-8).any():
            return
    yield 0, f"the mean coverage of this n is {1 - mean_miss:.15g}, not the level"
