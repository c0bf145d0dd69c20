"""Robbins' interval, which holds at every number of trials at once.

It keeps each p at which a bet against p, spread over a Beta(a, b) distribution, has not grown by
1 / alpha. For x successes and y failures that bet is worth B(a + x, b + y) / (B(a, b) p^x q^y), and
Ville's inequality bounds its chance of ever getting there. With no plan a = b = 1/2. With one,
a = w p and b = w q.

The logarithm of its worth is convex in the logit of p, so Newton's method cannot fail from a start
left of the minimum. The formulas serve floats and arrays alike: `maths` is math or numpy.
"""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import Any, TypeAlias

from binomci.solvers._numerics._logits_floats import lower_limit, upper_limit

# From z to the error of Stirling's formula for ln Gamma(z), and its slope.
Stirling: TypeAlias = Callable[[Any], tuple[Any, Any]]

# Where the worth is flat, a step would go too far.
LONGEST_STEP = 10.0
# More than the error of a root.
MARGIN = 3e-14
SERIES_FROM = 10.0
# Every root's logit is nearer to 0 than this.
FAR = 180.0
# Only rounding, where the worth is flat, keeps Newton's method going for so long.
MOST_STEPS = 200


@lru_cache(maxsize=256)
def prior_weight(planned: int, alpha: float, groups: int) -> float:
    """Return the w that makes the interval shortest near a planned number of trials in each group.

    A plan of 0 trials stands for no plan, and gives a weight of 0.
    """
    v = target = -2.0 / groups * math.log(alpha)
    for _ in range(60):
        v = target + math.log1p(v)
    return planned / v


def fewest_wins(weight: float) -> float:
    """The successes that it takes to rule a small p out. With a plan, one never does."""
    return 2.0 if weight else 1.0


def stirling_series(z: Any) -> tuple[Any, Any]:
    """`Stirling`, for z of at least `SERIES_FROM`."""
    r = 1.0 / (z * z)
    error = 1 / 1260 - r * (1 / 1680 - r * (1 / 1188 - r * (691 / 360360)))
    slope = -r * (1 / 12 - r * (1 / 120 - r * (1 / 252 - r / 240)))
    return (1 / 12 - r * (1 / 360 - r * error)) / z, slope


def stirling_shifted(z: Any, maths: Any) -> tuple[Any, Any]:
    """`Stirling` for a small z, from its value at z + 10."""
    pair, rate = z * (z + 9.0), z + z + 9.0
    a, b, c, d = pair + 8.0, pair + 14.0, pair + 18.0, pair + 20.0
    far, log_far, log_z = z + 10.0, maths.log(z + 10.0), maths.log(z)
    error, slope = stirling_series(far)
    error += (far - 0.5) * log_far - (z - 0.5) * log_z - 10.0 - maths.log(pair * a * b * c * d)
    reciprocals = rate * (1.0 / pair + 1.0 / a + 1.0 / b + 1.0 / c + 1.0 / d)
    return error, slope + log_far - log_z - 0.5 / far + 0.5 / z - reciprocals


def start(x: Any, y: Any, weight: float, alpha: float, maths: Any, stirling: Stirling) -> Any:
    """A logit left of the minimum, what `worth` must reach, and a step short enough to stop at."""
    n, target = x + y, -math.log(alpha)
    if weight:
        target += stirling(n + weight)[0] - float_stirling(weight)[0]
        growth = 0.5 * maths.log1p(n / weight)
        target -= growth
        wins, rough = x - 1.0, (growth - math.log(alpha)) * (1 + weight / n)
    else:
        target += stirling(n + 1.0)[0] - stirling(x + 0.5)[0] - stirling(y + 0.5)[0]
        target -= 0.5 * maths.log((n + 1.0) / ((x + 0.5) * (y + 0.5)) * (2.0 / math.pi))
        wins, rough = x, 0.5 * maths.log(n + 1.0) - math.log(alpha)
    reach = (2.0 * rough * (1.0 / x + 1.0 / (y + 1.0))) ** 0.5
    return (
        maths.log(wins / (y + 0.5) / (reach + (1.0 + reach * reach) ** 0.5)),
        target,
        1e-7 * reach / (1.0 + reach),
    )


def worth(t: Any, x: Any, y: Any, weight: float, maths: Any, stirling: Stirling) -> Any:
    """The part of the bet's log worth that depends on the logit t, and its slope."""
    odds = maths.exp(t)
    p, q = odds / (1.0 + odds), 1.0 / (1.0 + odds)
    a, b = (weight * p, weight * q) if weight else (0.5, 0.5)
    wins, losses, size, surplus = a + x, b + y, a + b + x + y, x * q - y * p
    gap = surplus if weight else surplus + 0.5 * (q - p)
    # The factor keeps the rounding of the second argument from reaching -1.
    up, down = maths.log1p(gap / (size * p)), maths.log1p(-0.9999999999999996 * gap / (size * q))
    value = wins * up + losses * down
    if not weight:
        return value + 0.5 * maths.log(p * q), -surplus
    (e1, s1), (e2, s2), (e3, s3), (e4, s4) = map(stirling, (wins, a, losses, b))
    value += 0.5 * maths.log(a / wins * b / losses) + (e1 - e2) + (e3 - e4)
    # Far short of the plan the worth is so flat that its rounding shows, and must err outward.
    value -= 1e-15 * abs(surplus)
    rise = up - down + 0.5 * (x / (a * wins) - y / (b * losses)) + (s1 - s2) - (s3 - s4)
    return value, weight * p * q * rise - surplus


def float_stirling(z: float) -> tuple[float, float]:
    """`Stirling` for one float."""
    return stirling_series(z) if z >= SERIES_FROM else stirling_shifted(z, math)


def descend(
    t: float, x: float, y: float, weight: float, target: float, settled: float
) -> tuple[float, float]:
    """From a logit left of the minimum to where `worth` is the target, and its slope there.

    The slope is 0 if the worth never gets so low.
    """
    for _ in range(MOST_STEPS):
        value, slope = worth(t, x, y, weight, math, float_stirling)
        step = min((value - target) / slope, LONGEST_STEP) if slope < 0.0 else LONGEST_STEP
        t -= step
        if value > target and (slope >= 0.0 or t > FAR):
            return t, 0.0
        if abs(step) <= settled:
            break
    return t, slope


def logit(x: float, y: float, weight: float, alpha: float, spare: float = 0.0) -> float:
    """That of the lower limit, where ln M is -ln alpha and what another bet has to spare."""
    if x < fewest_wins(weight):
        return -math.inf
    t, target, settled = start(x, y, weight, alpha, math, float_stirling)
    return descend(t, x, y, weight, target + spare, settled)[0] - MARGIN


def robbins_anytime(x: float, n: float, alpha: float, planned: int = 0) -> tuple[float, float]:
    """Return the interval for x successes in n trials."""
    y, weight = n - x, prior_weight(planned, alpha, groups=1)
    return lower_limit(logit(x, y, weight, alpha)), upper_limit(logit(y, x, weight, alpha))
