"""P(S) from above, at given points, for several tables at once.

For each j, S is a tail of i. So P(S) is a cumulative sum, which gives every tail, and then their
mean under the weights of j. Weights are divided by their sum over the window, which errs upward.

Arrays go by table, then by term, then by node. The logarithm of each term is linear in a few
functions of the node, such as its logits, so one product of matrices gives them all.
"""

from collections.abc import Sequence
from math import lgamma
from typing import Protocol

import numpy as np

from binomci._arrays._rows import blocks
from binomci._arrays._types import Floats, Integers
from binomci.solvers._two_groups._exact._windows import Blocks

# Smaller terms are raised to this, since numpy takes ten times as long for one that underflows.
_LEAST_LOG = -300.0
# The first bounds the memory, and the second is too few for BLAS to start its threads.
_TERMS_AT_ONCE, _TERMS_IN_A_PRODUCT = 1_000_000, 60_000


class ChanceOfS(Protocol):
    """The chance of the part of each table's S that is within its windows."""

    def __init__(self, i: Blocks, j: Blocks, stairs: Integers) -> None: ...

    def __call__(self, rows: Integers, logits: Floats) -> Floats:
        """For some of the tables. The logits are by count, by table and by node."""


class TwoGroups(ChanceOfS):
    """The counts are independent, and the logits are those of p1 and p2."""

    def __init__(self, i: Blocks, j: Blocks, stairs: Integers) -> None:
        self._sums = _Sums(i.constant, [i.slope], stairs, j)

    def __call__(self, rows: Integers, logits: Floats) -> Floats:
        mean_tail, all_of_i = self._sums(rows, logits)
        chance: Floats = mean_tail / all_of_i
        return chance


class Pairs(ChanceOfS):
    """j is binomial, and given j, i is binomial among the other n - j pairs.

    The logits are those of its chance w = p1 / (1 - p2), and of p2. A walk along the staircase's
    edge raises i or j by one at each step. From (i, j) that takes one term from the tail of i:

        C(n - j, i) w^i (1 - w)^(n - j - i), times i / (n - j) if the step raises j.

    A tail is the sum of the terms from its own step on, so nothing cancels.
    """

    def __init__(self, i: Blocks, j: Blocks, stairs: Integers) -> None:
        # The step at which the walk leaves each j. It ends above the window of i.
        leaves = stairs - stairs[:, :1] + np.arange(stairs.shape[1])
        step = np.arange(i.first.shape[1] + j.first.shape[1])
        raises_j = np.zeros((len(stairs), step.size), bool)
        raises_j[np.arange(len(stairs))[:, None], leaves] = ~j.spare
        across = raises_j.cumsum(axis=1) - raises_j
        successes = i.first[:, :1] + stairs[:, :1] + (step - across)
        trials = j.n - j.first[:, :1] - across
        failures = trials - successes

        ways = np.zeros(trials.shape)
        ratios = failures / np.where(raises_j, trials, successes + 1)
        np.log(ratios[:, :-1]).cumsum(axis=1, out=ways[:, 1:])
        starts = zip(trials[:, 0].tolist(), successes[:, 0].tolist(), strict=True)
        ways += [[lgamma(m + 1) - lgamma(k + 1) - lgamma(m - k + 1)] for m, k in starts]
        ways += raises_j * np.log((successes + 1e-300) / (np.maximum(trials, 0) + 1e-300))
        outside = (failures < 0) | (successes > i.first[:, -1:])
        ways[outside], successes[outside], failures[outside] = -np.inf, 0.0, 0.0
        self._sums = _Sums(ways, [successes, failures], leaves, j)

    def __call__(self, rows: Integers, logits: Floats) -> Floats:
        of_w, of_p2 = logits
        log_w, log_rest = -np.logaddexp(0, -of_w), -np.logaddexp(0, of_w)
        chance: Floats = self._sums(rows, np.array((log_w, log_rest, of_p2)))[0]
        return chance


class _Sums:
    """Terms that add up to the tails of i, the first term of each j's tail, and the weights of j.

    A term is exp(constant + slopes . x), for the x of a node. The last x belongs to the weights.
    """

    def __init__(
        self,
        constants: Floats,
        slopes: Sequence[Floats],
        starts: Integers,
        j: Blocks,
    ) -> None:
        tables, self._split = constants.shape
        # The terms are reversed, so that a cumulative sum starts from the far end.
        self._ends, self._ones = self._split - 1 - starts, np.ones(starts.shape[1])
        self._matrix = np.zeros((tables, self._split + starts.shape[1], len(slopes) + 2))
        terms, weights = self._matrix[:, self._split - 1 :: -1], self._matrix[:, self._split :]
        for place, column in enumerate((constants, *slopes)):
            terms[..., place] = column
        weights[..., 0], weights[..., -1] = j.constant, j.slope

    def __call__(self, rows: Integers, x: Floats) -> Floats:
        """The mean tail and the sum of all terms, at an even number of nodes."""
        _, tables, nodes = x.shape
        matrix, ends = self._matrix.take(rows, axis=0), self._ends.take(rows, axis=0)
        factors = np.empty((len(x) + 1, tables, nodes))
        factors[0], factors[1:] = 1.0, x
        sums = np.empty((2, tables, nodes))
        for part in blocks(nodes, 2 * (_TERMS_AT_ONCE // (2 * tables * matrix.shape[1]) + 1)):
            sums[..., part] = self._add_up(_terms(matrix, factors[..., part].swapaxes(0, 1)), ends)
        return sums

    def _add_up(self, both: Floats, ends: Integers) -> tuple[Floats, Floats]:
        # Each addition waits for the last, so two nodes as one complex number take no longer.
        terms, weights = both.view(np.complex128)[:, : self._split], both[:, self._split :]
        terms.cumsum(axis=1, out=terms)
        tables, length, nodes = both.shape
        places = ends + np.arange(0, tables * length, length)[:, None]
        tails = both.reshape(-1, nodes).take(places, axis=0)
        tails *= weights
        return (self._ones @ tails) / (self._ones @ weights), both[:, self._split - 1]


def _terms(matrix: Floats, factors: Floats) -> Floats:
    tables, length, nodes = *matrix.shape[:2], factors.shape[2]
    logs = np.empty((tables, length, nodes))
    for part in blocks(length, _TERMS_IN_A_PRODUCT // nodes):
        np.matmul(matrix[:, part], factors, out=logs[:, part])
    np.maximum(logs, _LEAST_LOG, out=logs)
    return np.exp(logs, out=logs)
