"""The bound on P(S) along the part of a line that is within the box.

P(S) is computed at nodes. Between two of them the lemma bounds it, on a path that sags a little
below the line. A value v is the difference, or the logarithm of the ratio.
"""

from collections.abc import Iterator, Sequence
from math import atan, exp, expm1, sqrt
from typing import NamedTuple

import numpy as np

from binomci._arrays._types import Floats
from binomci.solvers._two_groups._exact._box import Box, Chance
from binomci.solvers._two_groups._exact._windows import bernstein_reach

# Stands for a probability of 0, so that every logit is finite.
_TINY = 1e-100


class Span(NamedTuple):
    """How one count's chance moves as u goes from 0 to 1 along a whole line."""

    p: float
    """At u = 0. The chance is this plus width u."""
    q: float
    """Its complement at u = 1. That is this plus width (1 - u)."""
    width: float

    def odds(self, chance: Chance) -> float:
        """The odds of u where the chance is reached, or at the nearer end if it is not."""
        if chance.p < 0.5:
            before = chance.p - self.p
            after = self.width - before
        else:
            after = chance.q - self.q
            before = self.width - after
        return max(before, _TINY) / max(after, _TINY)


class Line(NamedTuple):
    """The points at which the parameter has one value."""

    first: Span
    second: Span


def difference_line(v: float) -> Line:
    """p1 - p2 = v."""
    up, down, width = max(v, 0.0), max(-v, 0.0), 1 - abs(v)
    return Line(Span(up, down, width), Span(down, up, width))


def ratio_line(v: float) -> Line:
    """p1 = exp(v) p2."""
    short, whole = Span(0.0, -expm1(-abs(v)), exp(-abs(v))), Span(0.0, 0.0, 1.0)
    return Line(short, whole) if v < 0 else Line(whole, short)


def paired_line(v: float) -> Line:
    """p1 - p2 = v, with p1 + p2 at most 1."""
    up, down, width = max(v, 0.0), max(-v, 0.0), (1 - abs(v)) / 2
    return Line(Span(up, down + width, width), Span(down, up + width, width))


class Nodes(NamedTuple):
    """Points of several lines: by count where each has its own, then by line, then by node."""

    u: Floats
    rest: Floats
    """1 - u."""
    width: Floats
    p: Floats
    q: Floats


def nodes(lines: Sequence[tuple[Line, Box, int]]) -> Nodes:
    """For each line, an odd number of equal steps of arcsin sqrt(u) through its box.

    Each repeats its last node until all have as many.
    """
    numbers: list[float] = []
    for (first, second), (one, two), steps in lines:
        start = sqrt(max(first.odds(one.low), second.odds(two.low)))
        stop = sqrt(min(first.odds(one.high), second.odds(two.high)))
        # The last step would pass the edge of the box, and ends on it.
        step = (atan(stop) - atan(start)) / (steps - 0.001)
        # The second angle is the first less pi / 2, and keeps the digits of 1 - u.
        numbers += (atan(start), step, atan(stop), *first)
        numbers += (-atan(1 / start), step, -atan(1 / stop), *second)
    entering, stride, leaving, p, q, width = np.array(numbers).reshape(-1, 2, 6).T[..., None]
    most = max(steps for _, _, steps in lines)
    angles = np.minimum(entering + stride * np.arange(most + 1.0), leaving)
    u, rest = np.sin(angles) ** 2
    return Nodes(u, rest, width, p + width * u, q + width * rest)


def bulge(logits: Floats) -> Floats:
    """At least the lemma's G, for each step between rising logits.

    G is at most step^2 p q / 8, for the p of the step that is nearest to 1/2. It is also at most
    the odds at the step's end, and their reciprocal at its start.
    """
    start, stop = logits[..., :-1], logits[..., 1:]
    odds = np.exp(np.minimum(stop, -start))
    nearest = np.minimum(odds, 1.0)
    bound: Floats = np.minimum(((stop - start) / (1 + nearest)) ** 2 * nearest / 8, odds)
    return bound


class Path(NamedTuple):
    """What joins the nodes of several lines."""

    logits: Floats
    """Of the nodes, as `ChanceOfS` takes them."""
    rise: Floats
    """For each step, the most by which ln P(S) exceeds the greater of its two ends."""
    sag: Floats
    """For each step, the most by which the path lies below the line."""


def difference_path(nodes: Nodes, n: Floats, depth: Floats) -> Path:
    """Straight steps between the logits. Each p leaves its chord by a share of its own step."""
    logits = np.log(nodes.p / nodes.q)
    both = _of_both(logits)
    share = np.minimum((both[:, 1:] - both[:, :-1]) / 8, 1.0)
    # The step in p1, with its digits near 0 and near 1.
    p, q = nodes.p[0], nodes.q[0]
    step = p[:, 1:] * q[:, :-1] - p[:, :-1] * q[:, 1:]
    return Path(logits, _of_both(n * bulge(logits)), share * step)


def ratio_path(nodes: Nodes, n: Floats, depth: Floats) -> Path:
    """The same steps. ln p1 is above its chord, and ln p2 is above its own by at most its G."""
    logits = np.log(nodes.p / nodes.q)
    bulges = bulge(logits)
    return Path(logits, _of_both(n * bulges), bulges[1])


def paired_path(nodes: Nodes, n: Floats, depth: Floats) -> Path:
    """The line itself, since P(S) is a polynomial in u to which the lemma applies.

    A share |v| of the pairs is discordant whatever u is, so only the others count for its degree.
    """
    p, q, pairs, others = nodes.p, nodes.q, n[0], 2 * nodes.width[0]
    reach = bernstein_reach(pairs * others * (1 - others), depth)
    degree = np.minimum(pairs * others + reach, pairs)
    rise = degree * bulge(np.log(nodes.u / nodes.rest))
    concordant = others * nodes.rest
    logits = np.log(p / (concordant, q[1]))
    return Path(logits, rise, np.zeros_like(rise))


def _of_both(by_count: Floats) -> Floats:
    total: Floats = by_count[0] + by_count[1]
    return total


class Bound(NamedTuple):
    """What is known of P(S) on one line."""

    peak: float
    """The greatest at a node."""
    rise: float
    """The most by which its logarithm exceeds that of the peak, anywhere on the path."""
    sag: float


def bounds(path: Path, at_nodes: Floats) -> Iterator[Bound]:
    """For each line, from P(S) at its nodes."""
    peak = at_nodes.max(axis=1)
    between = np.log(np.maximum(at_nodes[:, :-1], at_nodes[:, 1:]) / peak[:, None]) + path.rise
    return map(Bound, peak.tolist(), between.max(axis=1).tolist(), path.sag.max(axis=1).tolist())
