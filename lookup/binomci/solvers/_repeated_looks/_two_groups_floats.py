"""The limits of a difference or a ratio that hold at every look at two groups.

Each group has Robbins' bet, worth M1(p1) and M2(p2). Their product is a fair bet too, in whatever
order the trials come, so the points with M1 M2 < 1 / alpha hold the truth at all looks at once. The
lower limit is the least difference or ratio among them.

The second group comes with its failures first, so that the limit rises with both logits. It is the
least h1 + h2, where h is p1 and -p2 for a difference, and ln p1 and -ln p2 for a ratio. A group's
*price* is the log worth that it costs to lower its h by one unit. ln M is convex in h, so the price
rises as h falls, and the limit is where the two prices are equal.

The search moves the dearer group, which takes less of the budget -ln alpha, and the cheaper one
takes what is left. It works on the odds against, v = exp(-t), in which a price is nearly linear.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeAlias

from binomci.solvers._numerics._logits_floats import RELATIVE_MARGIN
from binomci.solvers._repeated_looks._one_group_floats import (
    FAR,
    MARGIN,
    MOST_STEPS,
    Stirling,
    descend,
    fewest_wins,
    float_stirling,
    logit,
    prior_weight,
    start,
    worth,
)

LEAST_ODDS, GREATEST_ODDS = math.exp(-FAR), math.exp(FAR)
# Prices that differ by this share of their sum are equal. A price rises at least in proportion as
# p falls, so the limit is then off by at most twice the square, which is less than its margin.
EQUAL = 1e-8
# Where rounding keeps them apart, that share times the width of the bracket bounds the error.
CLOSED = 1e-15
# After so many secant steps, every other one halves the bracket.
TRUSTED_STEPS = 10
UNSETTLED = "the search for a limit of two watched groups did not end; please report the counts"

# From a group's v to the slope of its h in the logit.
_Rate: TypeAlias = Callable[[Any], Any]


class Scale(NamedTuple):
    """A difference or a ratio."""

    first: _Rate
    second: _Rate
    limit: Callable[[Any, Any], Any]
    """From both v to a double just below the parameter."""


def _variance(v: Any) -> Any:
    return v / ((1.0 + v) * (1.0 + v))


def _difference(v1: Any, v2: Any) -> Any:
    # As p1 q2 - q1 p2 it keeps its digits where both proportions are near 0, and near 1.
    gain, loss = 1.0 / ((1.0 + v1) * (1.0 + v2)), 1.0 / ((1.0 + 1.0 / v1) * (1.0 + 1.0 / v2))
    return gain - loss - RELATIVE_MARGIN * (gain + loss)


def _ratio(v1: Any, v2: Any) -> Any:
    return (1.0 + 1.0 / v2) / (1.0 + v1) * (1.0 - RELATIVE_MARGIN)


OF_A_DIFFERENCE = Scale(_variance, _variance, _difference)
OF_A_RATIO = Scale(lambda v: v / (1.0 + v), lambda v: 1.0 / (1.0 + v), _ratio)


def limit_at(scale: Scale, t1: Any, t2: Any, maths: Any) -> Any:
    """The lower limit from its two logits, which are first moved outward."""
    v1, v2 = (maths.exp(abs(t) * RELATIVE_MARGIN + MARGIN - t) for t in (t1, t2))
    return scale.limit(v1, v2)


def spare(x: Any, y: Any, weight: float, maths: Any, stirling: Stirling) -> Any:
    """-ln M at p = 0, for too few successes to rule that out. M is least there."""
    if weight:
        return maths.log1p(x * y / weight)
    error = stirling(y + 1.0)[0] - stirling(y + 0.5)[0]
    return 0.5 * maths.log(math.pi * (y + 1.0)) - y * maths.log1p(-0.5 / (y + 1.0)) - 0.5 + error


class Bet(NamedTuple):
    """That of a group which rules p = 0 out, with the start of its search."""

    x: Any
    y: Any
    weight: float
    rate: _Rate
    t: Any
    """About the logit of its own limit."""
    price: Any
    """At that logit."""
    offset: Any
    """What `worth` is where M is 1."""
    settled: Any


def opening(
    x: Any, y: Any, weight: float, rate: _Rate, alpha: float, maths: Any, stirling: Stirling
) -> Bet:
    """The bet of a group."""
    # With a plan a lone failure only divides M by a constant, and near p = 1 its terms cancel.
    lone = (y == 1.0) * bool(weight)
    y = y - lone
    t, target, settled = start(x, y, weight, alpha, maths, stirling)
    offset = target + math.log(alpha) + (maths.log1p(x * lone / weight) if weight else 0.0)
    slope = worth(t, x, y, weight, maths, stirling)[1]
    return Bet(x, y, weight, rate, t, -slope / rate(maths.exp(-t)), offset, settled)


def first_odds(dear: Bet, cheap: Bet, maths: Any) -> tuple[Any, Any, Any]:
    """The dearer group's v: below that of its least M, about that, and a guess at the limit's."""
    centre = dear.y / dear.x
    below = (dear.y - (dear.y > 0.0) * bool(dear.weight)) / dear.x + 0.5 * LEAST_ODDS
    # If both logarithms were parabolas, this would be its part of the way to its own limit.
    part = cheap.price / maths.hypot(dear.price, cheap.price)
    return below, centre, centre + (maths.exp(-dear.t) - centre) * part


def _at_equal_prices(dear: Bet, cheap: Bet, alpha: float) -> tuple[float, float]:
    """The logits of both, by the secant method within a bracket."""
    budget = dear.offset + cheap.offset - math.log(alpha)
    (left, before, v), right, earlier = first_odds(dear, cheap, math), GREATEST_ODDS, 0.0
    # Of the last point at which enough was left for the cheaper group.
    own, t, spent, fall = math.nan, cheap.t, 0.0, -math.inf
    for step in range(MOST_STEPS):
        value, slope = worth(-math.log(v), dear.x, dear.y, dear.weight, math, float_stirling)
        near = t + min(max((spent - value) / fall, -1.0), 1.0)
        root, found = descend(near, cheap.x, cheap.y, cheap.weight, budget - value, cheap.settled)
        price, other = -slope / dear.rate(v), 0.0
        if found:
            own, t, spent, fall = -math.log(v), root, value, found
            other = -fall / cheap.rate(math.exp(-t))
        left, right = (v, right) if price < other else (left, v)
        share = abs(price - other) / (abs(price) + other)
        if share <= EQUAL or share * (right / left - 1.0) <= CLOSED or right <= LEAST_ODDS:
            return own, t
        # Far from the limit the prices can differ by many orders.
        gap = math.asinh((price - other) / cheap.price)
        rise = gap - earlier if step else 1.0
        guess = max(v - gap * (v - before) / rise, LEAST_ODDS) if rise else v
        before, earlier = v, gap
        trusted = left < guess < right and (step < TRUSTED_STEPS or step % 2)
        v = guess if trusted else math.sqrt(left * right)
    raise ArithmeticError(UNSETTLED)


def weights(alpha: float, planned: Sequence[int]) -> tuple[float, float]:
    """Return the weight of each group's bet, which is 0 if no sizes are planned."""
    first, second = planned or (0, 0)
    return prior_weight(first, alpha, groups=2), prior_weight(second, alpha, groups=2)


def lower_limit(
    scale: Scale, x1: float, n1: float, x2: float, n2: float, alpha: float, *planned: int
) -> float:
    """Return the lower limit of a difference or a ratio."""
    w1, w2 = weights(alpha, planned)
    y1, x2, y2 = n1 - x1, n2 - x2, x2
    if x1 < fewest_wins(w1) or x2 < fewest_wins(w2):
        # One group stays at p = 0, and the other has the whole budget.
        t1 = logit(x1, y1, w1, alpha, spare(x2, y2, w2, math, float_stirling))
        t2 = logit(x2, y2, w2, alpha, spare(x1, y1, w1, math, float_stirling))
    else:
        first = opening(x1, y1, w1, scale.first, alpha, math, float_stirling)
        second = opening(x2, y2, w2, scale.second, alpha, math, float_stirling)
        if first.price >= second.price:
            t1, t2 = _at_equal_prices(first, second, alpha)
        else:
            t2, t1 = _at_equal_prices(second, first, alpha)
    return float(limit_at(scale, t1, t2, math))
