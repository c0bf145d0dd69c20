"""The two designs of `_short_exact.py`, and the lemma that lets a grid stand for all of them.

A table (i, j) is (x1, x2), or for pairs (first only, second only); its estimate rises with i and
falls with j. For a difference d >= 0, u runs from 0 to 1 along the line of that difference:

    independent:  p2 = (1 - d) u,                  p1 = p2 + d
    paired:       P(second only) = (1 - d) u / 2,  P(first only) = that + d

Probabilities are products of powers, taken by multiplication alone, so that every platform gets
the same ones.
"""

from collections.abc import Sequence
from itertools import pairwise
from math import comb, log, log1p, pi, sin, sqrt
from typing import Protocol, TypeAlias

import numpy as np

from binomci._arrays._types import Floats, Integers

# The factors of a table's probability: each has a row for each count, and a column for each point.
Line: TypeAlias = Sequence[Floats]

_NODES_PER_ROOT = 16


def bulge(a: float, b: float) -> float:
    """The lemma's G, for a < b.

    In u and in d, the probability g of any set of tables is a polynomial of degree N with no
    negative Bernstein coefficient. So between a and b, g <= max(g(a), g(b)) exp(N G). G is the
    greatest distance of -ln(1 - v), as a function of the logit, below its chord.
    """
    if a + b > 1:
        a, b = 1 - b, 1 - a
    if a <= 0:
        return -log1p(-b)
    slope = (log1p(-a) - log1p(-b)) / (log(b / a) + log1p(-a) - log1p(-b))
    return slope * log(slope / a) + (1 - slope) * (log1p(-slope) - log1p(-a))


def widest_bulge(points: Sequence[float]) -> float:
    """The greatest G between neighbours."""
    return max(bulge(a, b) for a, b in pairwise(points))


def _nodes(degree: int) -> list[float]:
    """Equal steps on the arcsine scale. The first and the last have twice the G, and are cut."""
    steps = 2 * int(_NODES_PER_ROOT / 2 * sqrt(degree))
    places = 0, 0.7, *range(1, steps), steps - 0.7, steps
    return [sin(place * pi / (2 * steps)) ** 2 for place in places]


def _powers(n: int, base: Floats) -> Floats:
    powers = np.empty((n + 1, base.size))
    powers[0], done = 1.0, 1
    while done <= n:
        count = min(done, n + 1 - done)
        np.multiply(powers[:count], powers[done - 1] * base, out=powers[done : done + count])
        done += count
    return powers


def _bernstein(n: int, p: Floats, q: Floats) -> Floats:
    """p^k q^(n - k) for k = 0..n."""
    terms = _powers(n, p)
    terms *= _powers(n, q)[::-1]
    return terms


class Design(Protocol):
    """The tables of some sizes, and the probability of those that are marked as missed.

    Tables are numbered i * width + j. A spare column keeps neighbours from wrapping around.
    """

    degree: int
    width: int
    i: Integers
    j: Integers
    ways: Floats
    """The number of samples that give each table; 0 for a number that is no table."""
    estimate: tuple[Integers, int]
    """Of each table, as numerators and their denominator."""
    mirror: Integers
    """The table with the opposite estimate, which at -d is as likely."""
    twin: Integers
    """A table that must have the same interval, or else itself."""
    nodes: list[float]
    u: Floats
    """Those of the nodes that symmetry does not spare."""

    def line(self, differences: Floats) -> Line:
        """For each of these d, at each u."""

    def mass(self, line: Line, tables: Integers) -> Floats:
        """A row for each table, of its probability together with its twin's."""

    def mark(self, table: int, missed: bool) -> None:
        """Count a table as missed, or no longer."""

    def miss(self, line: Line) -> Floats:
        """The probability of the missed tables, on the line of one d."""


class Independent(Design):
    """Two groups of n1 and n2 trials."""

    def __init__(self, n1: int, n2: int) -> None:
        self._n1, self._n2, self.degree, self.width = n1, n2, n1 + n2, n2 + 2
        self.i, self.j = i, j = np.indices((n1 + 1, self.width)).reshape(2, -1)
        first, second = ([float(comb(n, k)) for k in range(n + 2)] for n in (n1, n2))
        self.ways = np.outer(first[:-1], second).ravel()
        self.estimate = i * n2 - j * n1, n1 * n2
        self.mirror = (n1 - i) * self.width + n2 - j
        self.twin = (n1 - j) * self.width + n1 - i if n1 == n2 else np.arange(i.size)
        self.nodes = _nodes(self.degree)
        # A table's twin has at 1 - u the probability that it has at u.
        self.u = np.array(self.nodes[: len(self.nodes) // 2 + 1] if n1 == n2 else self.nodes)
        self._twin_ways = self.ways * (self.twin != np.arange(i.size))
        self._missed = np.zeros((n1 + 1, n2 + 1))

    def line(self, differences: Floats) -> Line:
        """For each of these d, at each u."""
        d = differences.repeat(self.u.size)
        p2, q1 = (np.outer(1 - differences, share).ravel() for share in (self.u, 1 - self.u))
        return _bernstein(self._n1, p2 + d, q1), _bernstein(self._n2, p2, q1 + d)

    def mass(self, line: Line, tables: Integers) -> Floats:
        """A row for each table, of its probability together with its twin's."""
        (first, second), i, j = line, self.i[tables], self.j[tables]
        mass: Floats = first[i] * second[j] * self.ways[tables, None]
        if self._n1 == self._n2:
            mass += first[::-1][j] * second[::-1][i] * self._twin_ways[tables, None]
        return mass

    def mark(self, table: int, missed: bool) -> None:
        """Count a table as missed, or no longer."""
        self._missed[divmod(table, self.width)] = self.ways[table] * missed

    def miss(self, line: Line) -> Floats:
        """The probability of the missed tables, on the line of one d."""
        total: Floats = np.einsum("ju,ju->u", self._missed.T @ line[0], line[1])
        return total


class Paired(Design):
    """n pairs.

    The count i is binomial. Given i, so is j, with the chance u / (2 - u), whatever d is. So the
    missed part of each row i is added up only when it changes.
    """

    def __init__(self, n: int) -> None:
        self._n, self.degree, self.width = n, n, n + 2
        self.i, self.j = i, j = np.indices((n + 1, self.width)).reshape(2, -1)
        rows = ((comb(n, b), n - b) for b in range(n + 1))
        self.ways = np.array([float(w * comb(rest, c)) for w, rest in rows for c in range(n + 2)])
        self.estimate = i - j, n
        self.mirror, self.twin = j * self.width + i, np.arange(i.size)
        self.nodes = _nodes(n)
        self.u = u = np.array(self.nodes)
        self._given = _powers(n, u / (2 - u)), _powers(n, 2 * (1 - u) / (2 - u))
        self._missed, self._rows = np.zeros((n + 1, n + 1)), np.zeros((n + 1, u.size))
        self._changed = set[int]()

    def line(self, differences: Floats) -> Line:
        """For each of these d, at each u."""
        half, rest = (np.outer(1 - differences, v).ravel() for v in (self.u / 2, 1 - self.u / 2))
        first = _bernstein(self._n, half + differences.repeat(self.u.size), rest)
        return first, *(np.tile(powers, differences.size) for powers in self._given)

    def mass(self, line: Line, tables: Integers) -> Floats:
        """A row for each table, of its probability."""
        (first, second, same), i, j = line, self.i[tables], self.j[tables]
        mass: Floats = first[i] * self.ways[tables, None] * second[j] * same[self._n - i - j]
        return mass

    def mark(self, table: int, missed: bool) -> None:
        """Count a table as missed, or no longer."""
        self._missed[divmod(table, self.width)] = self.ways[table] * missed
        self._changed.add(table // self.width)

    def miss(self, line: Line) -> Floats:
        """The probability of the missed tables, on the line of one d."""
        while self._changed:
            i = self._changed.pop()
            second, same = (powers[: self._n - i + 1] for powers in self._given)
            self._rows[i] = self._missed[i, : len(same)] @ (second * same[::-1])
        total: Floats = np.einsum("iu,iu->u", line[0], self._rows)
        return total
