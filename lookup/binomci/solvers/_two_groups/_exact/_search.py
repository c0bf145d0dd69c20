"""The search for the greatest value v on whose line the bound holds.

A limit is only ever the box's corner, or a value whose bound held, less its sag. All else here
decides how close that is to the definition's limit and how soon it is found, and not the level.
"""

from collections.abc import Sequence
from math import ceil, floor, frexp, hypot, inf, ldexp, log, sqrt, ulp
from statistics import NormalDist
from typing import NamedTuple

from binomci.solvers._two_groups._exact._box import Box, Table
from binomci.solvers._two_groups._exact._line import Bound
from binomci.solvers._two_groups._exact._order import ratio_rank, wilson_distances

# How far the limit may be from where P(S) reaches the level, as a share of the interval's length.
_PRECISION = 0.0009
# The shares of that which go to the allowances between nodes, and to aiming short.
_BETWEEN_NODES, _SHORT = 0.45, 0.3
# The first two lines have few nodes, and show where to look and how many nodes that will take.
# Wide windows need fewer still, since P(S) then hardly changes along a line.
FIRST_STEPS, _FIRST_STEPS_IF_WIDE, _WIDE = 11, 3, 1000
MAX_STEPS, MAX_LINES = 2047, 60

_NORMAL = NormalDist()


def first_steps(cells: int) -> int:
    """Return the steps of a search's first lines, for windows of so many blocks."""
    return FIRST_STEPS if cells < _WIDE else _FIRST_STEPS_IF_WIDE


def next_steps(steps: int, excess: float) -> int:
    """Return the odd number of steps to try after allowances that were `excess` times too large.

    The allowances between nodes fall with the square of the steps.
    """
    return ceil(min(max(steps * sqrt(excess), steps / 2, FIRST_STEPS), MAX_STEPS)) | 1


class Outlook(NamedTuple):
    """What the box and the normal approximation say before the search."""

    least: float
    """At the box's corner, which is a limit already."""
    too_high: float
    guess: float
    error: float
    """The change in v that moves the normal quantile of P(S) by about 1."""
    length: float
    """Of the interval, but at most twice that of its lower part."""


def _newcombe(table: Table, box: Box, z: float, correlation: float) -> Outlook:
    (x1, n1, x2, n2), (first, second) = table, box
    e1, e2 = wilson_distances(x1, n1, x2, n2, z)
    f2, f1 = wilson_distances(x2, n2, x1, n1, z)
    down = sqrt(e1 * e1 + e2 * e2 - 2 * correlation * e1 * e2)
    up = sqrt(f1 * f1 + f2 * f2 - 2 * correlation * f1 * f2)
    least, too_high = first.low.p - second.high.p, first.high.p - second.low.p
    length = down + min(down, up)
    return Outlook(least, too_high, x1 / n1 - x2 / n2 - down, down / z, length)


def difference_outlook(table: Table, box: Box, z: float) -> Outlook:
    """From Newcombe's interval."""
    return _newcombe(table, box, z, 0.0)


def paired_outlook(table: Table, box: Box, z: float) -> Outlook:
    """From the same, with the correlation of the discordant counts."""
    b, n, c, _ = table
    return _newcombe(table, box, z, -sqrt(b * c / ((n - b) * (n - c))) if b and c else 0.0)


def ratio_outlook(table: Table, box: Box, z: float) -> Outlook:
    """From the rank of the table, which is the like limit for a ratio."""
    (x1, n1, x2, n2), (first, second) = table, box
    m1, m2, (e1, e2) = x1 / n1, x2 / n2, wilson_distances(x1, n1, x2, n2, z)
    r, _ = ratio_rank(m1, e1, m2, e2)
    spread = hypot(e1, r * e2)
    error = spread / (r * m2 + (r * e2) ** 2 / spread) / z
    # At p2 = 0.1 / n2 and the highest p1, S has most of the probability.
    least, too_high = first.low.p / second.high.p, first.high.p / max(second.low.p, 0.1 / n2)
    # If the interval has no upper limit, the precision is a share of the lower one.
    length = 1.0
    if x2:
        f2, f1 = wilson_distances(x2, n2, x1, n1, z)
        down, up = log(m1 / (r * m2)), log(m2 / (ratio_rank(m2, f2, m1, f1)[0] * m1))
        length = down + min(down, up)
    return Outlook(log(least), log(too_high), log(r), error, length)


class Search:
    """Secant steps on the normal quantile of P(S), which is nearly linear in v.

    Every value is a multiple of one power of two, far below the precision. So the last bits of
    an exponential, which differ between processors and between batches, do not reach the limit.

    Attributes
    ----------
    values : list of float
        The lines to bound next. There are none when the search is over.
    steps : int
        The odd number of steps between their nodes.
    limit : float
        The greatest value that is proved so far.
    """

    def __init__(self, outlook: Outlook, level: float, cells: int) -> None:
        self._level, self._goal = level, _NORMAL.inv_cdf(level)
        precision, self._error = _PRECISION * outlook.length, outlook.error
        spacing = ulp(max(-outlook.least, outlook.too_high))
        self._unit = max(ldexp(1 / 32, frexp(precision)[1]), spacing)
        self._tolerance = max(precision, 8 * self._unit)
        self._outlook, self._too_high = outlook, outlook.too_high
        self._quantiles: list[tuple[float, float]] = []
        self.limit = self._below(outlook.least - self._unit)
        # Discreteness puts the limit below the guess, by a few counts in the length of a window.
        self._apart = 6 * outlook.error / min(cells, 400)
        self.values = [self._inside(outlook.guess - times * self._apart) for times in (1, 2)]
        self.steps = first_steps(cells)

    def learn(self, bounds: Sequence[Bound]) -> None:
        """Take a bound for each of the values, and choose the next."""
        for value, (peak, rise, sag) in zip(self.values, bounds, strict=True):
            self._quantiles.append((value, _NORMAL.inv_cdf(min(peak, 0.999))))
            if holds := rise <= log(self._level / peak):
                self.limit = max(self.limit, self._below(value - sag))
            elif peak > self._level:
                self._too_high = min(self._too_high, value)

        crossing = self._crossing()
        # What the lemma costs, in units of v. That and the sag fall with the square of the steps.
        lost = rise * self._level / _NORMAL.pdf(self._goal) * self._error
        enough = (lost + sag) / _BETWEEN_NODES
        beyond, tolerance = self._too_high, self._tolerance
        if holds:
            beyond = min(crossing, beyond)
            tolerance = max(tolerance, enough) if self.steps == MAX_STEPS else tolerance
        if beyond - self.limit <= tolerance or len(self._quantiles) == MAX_LINES:
            self.values = []
            return
        steps = next_steps(self.steps, enough / self._tolerance)
        lost *= (self.steps / steps) ** 2
        self.values, self.steps = [self._inside(crossing - lost - _SHORT * self._tolerance)], steps

    def _crossing(self) -> float:
        """Where P(S) seems to reach the level."""
        (earlier, before), (value, quantile) = self._quantiles[-2:]
        # The third line has more nodes than the second, which next to it would hide the slope.
        if len(self._quantiles) != 3 or abs(value - earlier) > self._apart:
            secant = (value - earlier) / (quantile - before) if quantile != before else inf
            self._error = min(max(secant, self._error / 4), self._error * 4)
        return value + (self._goal - quantile) * self._error

    def _inside(self, value: float) -> float:
        """The value, if it is still in question, and else one that is."""
        lowest = max(self._outlook.least, self.limit)
        middle = (lowest + self._too_high) / 2
        if value <= lowest + self._unit:
            # The limit can be next to the corner of a box that is 10^12 times as long.
            value = min(lowest + self._outlook.error, middle)
        return self._below(value if value < self._too_high else middle)

    def _below(self, value: float) -> float:
        return floor(value / self._unit) * self._unit
