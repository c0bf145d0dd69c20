"""Two groups at repeated looks, for arrays. `_two_groups_floats.py` derives the method."""

from collections.abc import Sequence
from functools import partial
from math import log
from typing import Any

import numpy as np

from binomci._arrays._rows import BLOCK
from binomci._arrays._types import Floats, Integers
from binomci._methods._registry import Request
from binomci.solvers._repeated_looks import _two_groups_floats as rule
from binomci.solvers._repeated_looks._one_group_arrays import descend, logits, stirling
from binomci.solvers._repeated_looks._one_group_floats import MOST_STEPS, fewest_wins, worth
from binomci.solvers._repeated_looks._two_groups_floats import Bet, Scale
from binomci.solvers._two_groups._solver import Comparison, solve_each_side


def _part(bet: Bet, rows: Integers) -> Bet:
    return Bet._make(own[rows] if isinstance(own, np.ndarray) else own for own in bet)


def _at_equal_prices(dear: Bet, cheap: Bet, alpha: float) -> Floats:
    """The logits of both, as two rows."""
    size = dear.x.size
    roots, rows = np.empty((2, size)), np.arange(size)
    left, before, v = rule.first_odds(dear, cheap, np)
    right, earlier = np.full(size, rule.GREATEST_ODDS), np.zeros(size)
    last = np.array(np.broadcast_arrays(np.nan, cheap.t, 0.0, -np.inf))
    for step in range(MOST_STEPS):
        if not rows.size:
            return roots
        own, (_, t, spent, fall) = -np.log(v), last
        value, slope = worth(own, dear.x, dear.y, dear.weight, np, stirling)
        near = t + np.clip((spent - value) / fall, -1, 1)
        rest = dear.offset + cheap.offset - log(alpha) - value
        root, found = descend(near, cheap.x, cheap.y, cheap.weight, rest, cheap.settled)
        last = np.where(found != 0, (own, root, value, found), last)
        price, other = -slope / dear.rate(v), -found / cheap.rate(np.exp(-last[1]))
        left, right = np.where(price < other, (v, right), (left, v))
        share = np.abs(price - other) / (np.abs(price) + other)
        done = (share <= rule.EQUAL) | (share * (right / left - 1) <= rule.CLOSED)
        going = np.flatnonzero(~(done | (right <= rule.LEAST_ODDS)))
        roots[:, rows] = last[:2]

        gap = np.arcsinh((price - other) / cheap.price)
        rise = gap - earlier if step else np.ones(gap.size)
        guess = np.where(rise != 0, np.maximum(v - gap * (v - before) / rise, rule.LEAST_ODDS), v)
        trusted = (left < guess) & (guess < right) & (step < rule.TRUSTED_STEPS or step % 2 == 1)
        after = np.where(trusted, guess, np.sqrt(left * right))
        left, right, before, earlier, v = (c[going] for c in (left, right, v, gap, after))
        rows, last, dear, cheap = (
            rows[going],
            last[:, going],
            _part(dear, going),
            _part(cheap, going),
        )
    raise ArithmeticError(rule.UNSETTLED)


def _logits(
    scale: Scale, x1: Floats, y1: Floats, x2: Floats, y2: Floats, alpha: float, w1: float, w2: float
) -> Floats:
    """Those of the lower limits, as a row for each group. The second has its failures first."""
    t, alone = np.empty((2, x1.size)), (x1 < fewest_wins(w1)) | (x2 < fewest_wins(w2))
    one, two = (x1[alone], y1[alone], w1), (x2[alone], y2[alone], w2)
    t[0, alone] = logits(*one, alpha, rule.spare(*two, np, stirling))
    t[1, alone] = logits(*two, alpha, rule.spare(*one, np, stirling))

    rows = np.flatnonzero(~alone)
    first = rule.opening(x1[rows], y1[rows], w1, scale.first, alpha, np, stirling)
    second = rule.opening(x2[rows], y2[rows], w2, scale.second, alpha, np, stirling)
    is_dearer = first.price >= second.price
    own, others = np.flatnonzero(is_dearer), np.flatnonzero(~is_dearer)
    t[:, rows[own]] = _at_equal_prices(_part(first, own), _part(second, own), alpha)
    t[::-1, rows[others]] = _at_equal_prices(_part(second, others), _part(first, others), alpha)
    return t


def _lower_limits(
    scale: Scale,
    x1: Integers,
    n1: Integers,
    x2: Integers,
    n2: Integers,
    alpha: float,
    *planned: int,
) -> Floats:
    counts = x1 * 1.0, (n1 - x1) * 1.0, (n2 - x2) * 1.0, x2 * 1.0
    t1, t2 = _logits(scale, *counts, alpha, *rule.weights(alpha, planned))
    low: Floats = rule.limit_at(scale, t1, t2, np)
    return low


class _Robbins(Comparison):
    rows_at_once = BLOCK // 2

    def __init__(self, scale: Scale) -> None:
        super().__init__(partial(_lower_limits, scale))
        self._limit_in_floats = partial(rule.lower_limit, scale)

    def one_row(self, request: Request, counts: Sequence[Any]) -> tuple[float, float]:
        low, high = solve_each_side(self._limit_in_floats, request, [*map(float, counts)])
        return float(low), float(high)


robbins_anytime_difference = _Robbins(rule.OF_A_DIFFERENCE)
robbins_anytime_ratio = _Robbins(rule.OF_A_RATIO)
