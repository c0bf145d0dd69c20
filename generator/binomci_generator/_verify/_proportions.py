"""Checks of one stored procedure for a proportion. Nothing here comes from a solver.

Each check yields (x, complaint) for the first outcome that fails it. Symmetry is checked first, so
most others need only look at the lower limits.
"""

from collections.abc import Iterator
from typing import TypeAlias

import numpy as np
from scipy.special import errstate

from binomci import Method
from binomci._arrays._betainc import betainc
from binomci._arrays._types import Floats, Integers, Mask
from binomci_generator._verify._probabilities import cusp, log_choose, miss, peak, run_after, slack

Complaints: TypeAlias = Iterator[tuple[int, str]]

# The tail that is alpha / 2 at L(x) is the mean of some Beta(x + a, n - x + b) distributions.
_TAILS: dict[str, list[tuple[float, float]]] = {
    "clopper-pearson": [(0, 1)],
    "jeffreys": [(0.5, 0.5)],
    "mid-p": [(0, 1), (1, 0)],
}
# The least smoothness index of each optimiser.
SMOOTHNESS = {"rmse-unsmoothed": 0.0, "rmse-convex": 1.0}


def has_definition(method: Method) -> bool:
    """Whether `complaints` checks more than edges and symmetry."""
    return method.strict or method.name in (*_TAILS, *SMOOTHNESS, "lco-adjusted")


def allowance(method: Method, tolerance: float, limits: Floats) -> Floats:
    """How far stored limits may be from these: relative to 0 or 1, whichever is nearer."""
    scale = np.minimum(100 * np.minimum(limits, 1 - limits), 1)
    # A compact file's upper limits are complements, and a formula's limits are differences.
    rounding = np.array((0, 5e-16)) if has_definition(method) else np.array((1e-15, 1e-14))
    allowed: Floats = tolerance * scale + 3e-16 * limits + rounding
    return allowed


def complaints(method: Method, alpha: float, low: Floats, high: Floats) -> list[tuple[int, str]]:
    """Everything that is wrong with the limits of one n."""
    with np.errstate(all="ignore"), errstate(all="ignore"):
        return list(_complaints(method, alpha, low, high))


def _complaints(method: Method, alpha: float, low: Floats, high: Floats) -> Complaints:
    n, name = low.size - 1, method.name
    if low[0] != 0 or high[n] != 1:
        yield 0 if low[0] else n, "the limit at the edge is not exactly 0 or 1"
    tolerance = 5e-16 if has_definition(method) else 1e-12
    if method.equivariant and (wrong := np.abs(high - (1 - low[::-1])) > tolerance).any():
        x = int(wrong.argmax())
        yield x, f"high is not 1 minus the low of x={n - x}"
    if not has_definition(method):
        return
    if (wrong := (np.diff(low) < 0) | (np.diff(high) < 0)).any():
        yield int(wrong.argmax()) + 1, "a limit is below that of the outcome before"
        return
    if name in _TAILS:
        yield from _equal_tails(low, alpha, _TAILS[name])
    if name in SMOOTHNESS:
        yield from _smooth(low) if SMOOTHNESS[name] else _balanced(low, high, alpha)
    if not (method.strict or name == "lco-adjusted"):
        return
    # A run's probability rises and then falls, so coverage is least just outside some limit.
    start = np.searchsorted(high, low)
    before = miss(start, np.searchsorted(low, low) - 1, n, low) * (low > 0)
    # Symmetry holds only to a few doubles, and that is much for a limit next to 0 or 1.
    after = miss(*run_after(high, low, high), n, high) * (high < 1)
    missed, limits = np.append(before, after), np.append(low, high)
    place, worst = int(missed.argmax()), float(missed.max())
    x = place % (n + 1)
    if method.strict and worst > alpha * (1 + slack(n)):
        yield (
            x,
            f"coverage next to {float(limits[place])!r} is {1 - worst:.15g}, below the level",
        )
    if name == "lco":
        yield from _lco_rule(low, start, alpha)
    elif name == "crow":
        yield from _shorter_runs(low, high, alpha)
    elif name == "lco-adjusted":
        yield from _shorter_runs(low, high, worst)
        yield from _mean_coverage(low, high, alpha, worst)


def _margin(p: Floats, n: int) -> Floats:
    """How far a right limit may be from where these checks put it."""
    return slack(n) * np.minimum(p, 1 - p) + 3e-16 * p


def _lco_rule(low: Floats, start: Integers, alpha: float) -> Complaints:
    """The run that ends before x must be the shortest, and L(x) its cusp or its root.

    `start` is where that run starts. Its miss at L(x) has already been held to alpha.
    """
    n = low.size - 1
    x, p, k = np.arange(1, n + 1), low[1:], np.minimum(start[1:], np.arange(n))
    shorter = miss(k + 1, x - 1, n, peak(k + 1, x - 1, n)) < alpha * (1 - 10 * slack(n))
    beyond = (p - cusp(k, x, n)) / _margin(p, n)
    rows = np.flatnonzero(beyond < -1)
    after = p[rows] + _margin(p[rows], n)
    early = np.zeros(n, bool)
    early[rows] = (after < peak(k, x - 1, n)[rows]) | (
        miss(k[rows], rows, n, after) < alpha * (1 - slack(n))
    )
    for wrong, complaint in (
        (shorter, "the interval is too long: a shorter run before it reaches the level"),
        (early, "the interval is too long: the run before it has not yet given out"),
        (beyond > 1, "the lower limit is past its cusp, so the run before it is not the likeliest"),
    ):
        if wrong.any():
            yield int(wrong.argmax()) + 1, complaint


def _equal_tails(low: Floats, alpha: float, shapes: list[tuple[float, float]]) -> Complaints:
    n, p = low.size - 1, low[1:]
    x, around = np.arange(1, n + 1), p + np.outer((-1, 1), _margin(p, n))
    tails = (
        np.where(n - x + b > 0, betainc(x + a, n - x + b, around.clip(0, 1)), 0) for a, b in shapes
    )
    before, after = np.mean(list(tails), axis=0)
    if (wrong := ~((before <= alpha / 2) & (alpha / 2 <= after))).any():
        yield int(wrong.argmax()) + 1, "the tail at the lower limit is not alpha / 2"


def _smooth(low: Floats) -> Complaints:
    if (wrong := np.diff(low, 2) < -1e-14).any():
        yield int(wrong.argmax()) + 2, "the step to this lower limit is shorter than the one before"


def _balanced(low: Floats, high: Floats, alpha: float) -> Complaints:
    """Wherever a limit is free to move, moving it must not bring coverage nearer to the level."""
    n = low.size - 1
    x, limit, limits = np.arange(1, n + 1), low[1:], np.sort(np.append(low, high))

    def gains(side: int, step: float) -> Mask:
        p = limit + side * step * np.sqrt(limit * (1 - limit))
        free = side * (np.append(low, 1)[x + side] - p) > 0
        l = np.searchsorted(high, p)
        without, within = (np.abs(miss(l, u, n, p) - alpha) for u in (x - 1, x))
        better: Mask = free & (side * (within - without) > 1e-9 * alpha)
        return better

    # Parting limits that share a point makes a new run, and the solver's grid of p cannot see
    # one that is narrower than two cells.
    first, after = np.searchsorted(limits, limit + np.array([[-1e-13], [1e-13]]))
    for side in (-1, 1):
        if (wrong := gains(side, 1e-6) & ((after - first == 1) | gains(side, 5e-4))).any():
            yield int(wrong.argmax()) + 1, "moving the lower limit would lower the RMSE"


def _likeliest_start(span: Integers, n: int, p: Floats) -> Integers:
    """Where the most probable run of `span` outcomes starts: moving it on would gain nothing."""
    logs, tilt = log_choose(n), span * np.log(p / (1 - p))
    least, greatest = np.zeros_like(span), n - span + 1
    while (unsettled := least < greatest).any():
        k = (least + greatest) // 2
        gains = unsettled & (logs[np.minimum(k + span, n)] - logs[k] + tilt > 0)
        least, greatest = np.where(gains, k + 1, least), np.where(gains, greatest, k)
    return least


def _shorter_runs(low: Floats, high: Floats, alpha: float) -> Complaints:
    """Between no two limits may a run with one outcome fewer reach the level."""
    n = low.size - 1
    limits = np.append(low, high)
    # Symmetry covers p > 1/2. The margins pass over the outward rounding of the limits.
    edges = np.unique(np.append(limits[limits < 0.5], 0.5))
    starts, stops = edges[:-1] * (1 + 1e-11) + 1e-15, edges[1:] * (1 - 1e-11) - 1e-15
    l, u = run_after(starts, low, high)
    rows = (starts < stops) & (l < u)
    starts, stops, span = starts[rows], stops[rows], (u - l)[rows]
    k, last = _likeliest_start(span, n, starts), _likeliest_start(span, n, stops)
    while k.size:
        p = peak(k, k + span - 1, n).clip(starts, stops)
        if (enough := miss(k, k + span - 1, n, p) < alpha * (1 - 1e-10)).any():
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
    mean_miss = (betainc(x + 1, n - x + 1, low) + betainc(n - x + 1, x + 1, 1 - high)).mean()
    if alpha * (1 - 1e-8) - 1e-15 <= mean_miss <= alpha * (1 + slack(n)):
        return
    if mean_miss < alpha:
        if (high - low).sum() < 1 + 1e-12:
            return  # each p is in one interval only, so no level gives less
        l, u = run_after(np.append(low, high[high < 1]), low, high)
        l, u = np.concatenate((l, l + 1, l)), np.concatenate((u, u, u - 1))
        inner = (l > 0) & (l <= u) & (u < n)
        l, u = l[inner], u[inner]
        if (np.abs(miss(l, u, n, peak(l, u, n)) / missed - 1) < 1e-8).any():
            return
    yield 0, f"the mean coverage of this n is {1 - mean_miss:.15g}, not the level"
