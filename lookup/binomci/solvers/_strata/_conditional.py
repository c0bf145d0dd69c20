"""A common odds ratio, from the distribution of K, the sum of the strata's x1, given all margins.

The strata's distributions are convolved once, at the odds ratio that puts the observed K in the
middle. The tail at any other odds ratio is that result tilted, which keeps its digits however small
it is: with a(i) for any one count of stratum i, and a step d in the log odds ratio,

    P(K = k) is multiplied by exp(d (k - the sum of a(i))), and by as much as each P(K(i) = a(i)).
"""

from collections import Counter, deque
from collections.abc import Callable, Iterator
from functools import partial
from math import exp, inf, log, sqrt
from typing import NamedTuple

import numpy as np
from numpy.fft import irfft, rfft

from binomci._arrays._types import Floats, Integers
from binomci.solvers._numerics._normal import critical_z
from binomci.solvers._numerics._search_floats import parabolic_root
from binomci.solvers._two_groups._conditional import (
    BEYOND_DOUBLES,
    NEGLIGIBLE,
    Table,
    centre,
    log_weights,
    reach,
)
from binomci.solvers._two_groups._solver import Rules

# More than the error of the root, so that the doubles keep the level.
_MARGIN = 1e-12
# A chance below this share of the greatest is the rounding noise of a Fourier transform.
_NOISE = 1e-15
_MAX_DIRECT = 500


class _Window(NamedTuple):
    """The chances of consecutive counts."""

    first: int
    chances: Floats


def _stratum(table: Table, t: float, anchor: int | None = None) -> tuple[Floats, Floats]:
    """The counts that matter at the log odds ratio t, and their log chances.

    They include the anchor, unless its chance is less than any double.
    """
    mode, deviation = centre(table, exp(t))
    if anchor is None or abs(anchor - mode) > reach(deviation, BEYOND_DOUBLES):
        anchor = mode
    margin = reach(deviation, NEGLIGIBLE)
    first, last = min(mode, anchor) - margin, max(mode, anchor) + margin
    counts, logs = log_weights(table, exp(t), first, last)
    logs -= logs.max()
    return counts, logs - log(np.exp(logs).sum())


def _moments(values: Floats, weights: Floats) -> tuple[float, float]:
    mean = float(values @ weights / (total := weights.sum()))
    return mean, float((values - mean) ** 2 @ weights / total)


def _added(one: _Window, other: _Window) -> _Window:
    """The distribution of a sum."""
    a, b = one.chances, other.chances
    if min(a.size, b.size) <= _MAX_DIRECT:
        chances: Floats = np.convolve(a, b)
    else:
        size = 1 << (a.size + b.size).bit_length()
        chances = irfft(rfft(a, size) * rfft(b, size), size)
    kept = np.flatnonzero(chances > _NOISE * chances.max())
    return _Window(one.first + other.first + int(kept[0]), chances[kept[0] : kept[-1] + 1])


def _doublings(window: _Window, copies: int) -> Iterator[_Window]:
    """A few distributions whose sum is that of so many copies."""
    while copies:
        if copies % 2:
            yield window
        if copies := copies // 2:
            window = _added(window, window)


class _Total:
    """K, counted from the least that the margins allow. It must be above that."""

    def __init__(self, margins: Counter[Table], observed: int, guess: float) -> None:
        self._margins, self._observed = margins, observed
        self.middle = parabolic_root(self._imbalance, guess, guess - 100, guess + 100)
        self._anchors, windows = dict[Table, tuple[int, float]](), deque[_Window]()
        for table, copies in margins.items():
            counts, logs = _stratum(table, self.middle)
            self._anchors[table] = int(counts[logs.argmax()]), float(logs.max())
            windows.extend(_doublings(_Window(int(counts[0]), np.exp(logs)), copies))
        while len(windows) > 1:
            windows.append(_added(windows.popleft(), windows.popleft()))
        first, self._chances = windows[0]
        self._steps = np.arange(self._chances.size) + float(first - observed)
        self.deviation = sqrt(_moments(self._steps, self._chances)[1])

    def _imbalance(self, t: float) -> tuple[float, float, float]:
        """The logit of the mean's place in the range of K, less that of the observed K - 1/2."""
        mean = rest = variance = 0.0
        most = 0
        for table, copies in self._margins.items():
            counts, logs = _stratum(table, t)
            chances, last = np.exp(logs), min(table[1:3])
            own_mean, own_variance = _moments(counts, chances)
            mean, variance = mean + copies * own_mean, variance + copies * own_variance
            rest, most = rest + copies * float((last - counts) @ chances), most + copies * last
        aim = self._observed - 0.5
        return log(mean / rest * (most - aim) / aim), variance * (1 / mean + 1 / rest), 0.0

    def log_tail(self, t: float, above: bool = True) -> tuple[float, float, float]:
        """Ln P(K >= observed), or of the other counts, with two derivatives in t.

        The tail must lie on the far side of the middle from t, or t next to the middle.
        """
        step, side, nearest = t - self.middle, (self._steps >= 0) == above, 0 if above else -1
        steps = self._steps[side] - nearest
        weights = self._chances[side] * np.exp(step * steps)
        value, (slope, bend) = log(weights.sum()), _moments(steps, weights)
        beyond_anchors = self._observed + nearest
        for table, copies in self._margins.items():
            anchor, log_chance = self._anchors[table]
            counts, logs = _stratum(table, t, anchor)
            if not counts[0] <= anchor <= counts[-1]:
                return -inf, 0.0, 0.0
            mean, variance = _moments(counts - anchor, np.exp(logs))
            value += copies * (float(logs[anchor - int(counts[0])]) - log_chance)
            slope, bend = slope - copies * mean, bend - copies * variance
            beyond_anchors -= copies * anchor
        return value + step * beyond_anchors, slope + beyond_anchors, bend


def _total(strata: list[list[int]]) -> _Total | None:
    """None if K is the least that it can be. Margins are kept as their table of least x1."""
    margins, observed = Counter[Table](), 0
    top = bottom = 0.5  # of Mantel and Haenszel's estimate, kept from 0 and infinity
    for x1, n1, x2, n2 in strata:
        y1, y2 = n1 - x1, n2 - x2
        if (down := min(x1, y2)) + min(y1, x2):
            margins[x1 - down, y1 + down, x2 + down, y2 - down] += 1
            observed += down
            top += x1 * y2 / (n1 + n2)
            bottom += x2 * y1 / (n1 + n2)
    return _Total(margins, observed, log(top / bottom)) if observed else None


def _lower(strata: list[list[int]], alpha: float) -> float:
    if (total := _total(strata)) is None:
        return 0.0

    def excess(t: float) -> tuple[float, float, float]:
        value, slope, bend = total.log_tail(t)
        return value - log(alpha / 2), slope, bend

    middle, error = total.middle, 1 / total.deviation
    guess = middle - critical_z(alpha) * error
    return exp(parabolic_root(excess, guess, middle - 100, middle + error) - _MARGIN)


def _p_value(strata: list[list[int]], null: float) -> float:
    if (total := _total(strata)) is None:
        return 1.0
    if (t := log(null)) <= total.middle:
        return exp(total.log_tail(t)[0])
    return 1 - exp(total.log_tail(t, above=False)[0])


def _row_by_row(rule: Callable[..., float], *arguments: Integers) -> Floats:
    *counts, last = arguments
    return np.array([rule(row.tolist(), last) for row in np.stack(counts, axis=-1)])


conditional_stratified_odds_ratio = Rules(
    partial(_row_by_row, _lower), partial(_row_by_row, _p_value)
)
