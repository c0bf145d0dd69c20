"""The box: Berger and Boos's confidence set for (p1, p2), outside which nothing is looked at."""

from functools import lru_cache
from math import exp
from typing import NamedTuple, TypeAlias

from binomci.solvers._numerics._beta_floats import quantile_logit

# The share of the tail t that is spent on the chance that the box misses.
SHARE = 1 / 200

# x1, n1, x2 and n2. For pairs, x1 and x2 are the discordant counts, and n1 = n2.
Table: TypeAlias = tuple[int, int, int, int]


class Chance(NamedTuple):
    """A probability and its complement, each with its own digits."""

    p: float
    q: float


class Edges(NamedTuple):
    """The box's extent for one of the two counts."""

    low: Chance
    high: Chance


Box: TypeAlias = tuple[Edges, Edges]


def level_within_the_box(t: float) -> float:
    """What is left of the tail: the limit is where P(S) reaches this."""
    return t * (1 - SHARE)


def box(table: Table, t: float) -> Box:
    """Return the box of a table at the tail t. It shrinks as t grows."""
    x1, n1, x2, n2 = table
    return edges(x1, n1, t), edges(x2, n2, t)


def edges(x: int, n: int, t: float) -> Edges:
    """Clopper and Pearson's limits, with a quarter of the box's share in each tail."""
    tail = t * SHARE / 4
    of_failures = _lower_limit(n - x, n, tail)
    return Edges(_lower_limit(x, n, tail), Chance(of_failures.q, of_failures.p))


# Both limits of an interval have the same box, and so do many rows of an array.
@lru_cache(maxsize=4096)
def _lower_limit(x: int, n: int, tail: float) -> Chance:
    if not x:
        return Chance(0.0, 1.0)
    odds = exp(quantile_logit(tail, float(x), n - x + 1.0))
    return Chance(odds / (1 + odds), 1 / (1 + odds))
