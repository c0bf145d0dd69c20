"""Lower limits of the exact methods at 40 digits, by adding up binomial probabilities.

This follows the definitions and shares nothing with the solvers: no incomplete beta function,
no Stirling series, no starting guess. Where there are too many terms, and for Jeffreys' interval,
the beta density is integrated numerically instead.
"""

from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import Any, TypeAlias

import mpmath

Number: TypeAlias = Any

mp = mpmath.mp.clone()
mp.dps = 40
_BITS = 160
_TINY, _HALF = mp.mpf(10) ** -60, mp.mpf(1) / 2
_EDGE = mp.mpf(10) ** -30  # 1 - _EDGE is still below 1


def log_choose(n: int, k: int) -> Number:
    """The logarithm of a binomial coefficient."""
    return mp.loggamma(n + 1) - mp.loggamma(k + 1) - mp.loggamma(n - k + 1)


def mass(k: int, n: int, p: Number) -> Number:
    """P(X = k)."""
    return mp.exp(log_choose(n, k) + k * mp.log(p) + (n - k) * mp.log1p(-p))


def integrated(a: Number, b: Number, p: Number) -> Number:
    """The Beta(a, b) distribution function, by quadrature over the logit."""
    if (surplus := a - (a + b) * p) < 0:
        return 1 - integrated(b, a, 1 - p)
    end, width = mp.log(p / (1 - p)), 1 / (surplus + mp.sqrt((a + b) * p * (1 - p)))

    def log_density(t: Number) -> Number:
        return a * t - (a + b) * mp.log1p(mp.exp(t))

    top = log_density(end)
    cuts = (0, 1, 3, 8, 20, 50, 200)
    rule = partial(mp.quad, method="gauss-legendre", maxdegree=4)
    area = rule(lambda u: mp.exp(log_density(end - u * width) - top), cuts)
    return area * width * mp.exp(top + mp.loggamma(a + b) - mp.loggamma(a) - mp.loggamma(b))


def at_least(k: int, n: int, p: Number) -> Number:
    """P(X >= k), summed away from the mode."""
    if k <= 0 or k > n:
        return mp.mpf(k <= 0)
    if k < n * p:
        return 1 - at_least(n - k + 1, n, 1 - p)
    if k * (n - k) > 3e8 * n:
        return integrated(k, n - k + 1, p)
    # Fixed-point integers add the up to 100,000 ratios ten times faster than mpf does.
    odds, term, total = int(mp.ldexp(p / (1 - p), _BITS)), 1 << _BITS, 0
    for i in range(k, n + 1):
        total += term
        term = (term * odds >> _BITS) * (n - i) // (i + 1)
        if term >> 50 == 0:
            break
    return mass(k, n, p) * mp.ldexp(total, -_BITS)


def at_most(k: int, n: int, p: Number) -> Number:
    """P(X <= k)."""
    return mp.mpf(0) if k < 0 else at_least(n - k, n, 1 - p)


def miss(l: int, u: int, n: int, p: Number) -> Number:
    """P(X < l) + P(X > u)."""
    return at_most(l - 1, n, p) + at_least(u + 1, n, p)


def expit(t: Number) -> Number:
    """The inverse of the logit."""
    return 1 / (1 + mp.exp(-t))


def crossing(rising: Callable[[Number], Number], target: Number, low: Number, high: Number) -> Any:
    """Where a positive function rises through a target, by the Illinois method on log scales."""
    a, b = (mp.log(p / (1 - p)) for p in (max(low, _TINY), min(high, 1 - _EDGE)))
    fa, fb = (mp.log(rising(expit(t)) / target) for t in (a, b))
    if fa >= 0 or fb <= 0:
        return low if fa >= 0 else high
    for step in range(2000):
        t = (a + b) / 2 if step % 4 == 3 else b - fb * (b - a) / (fb - fa)
        ft = mp.log(rising(expit(t)) / target)
        if abs(ft) < 1e-26 or abs(b - a) < 1e-22:
            return expit(t)
        a, fa = (b, fb) if ft * fb < 0 else (a, fa / 2)
        b, fb = t, ft
    raise ArithmeticError("no convergence")


def first(holds: Callable[[int], bool], low: int, high: int) -> int:
    """The first whole number from `low` at which a monotone condition holds, or `high`."""
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if holds(middle) else (middle + 1, high)
    return low


def cusp(k: int, x: int, n: int) -> Number:
    """Where outcomes k and x are equally likely."""
    return expit((log_choose(n, k) - log_choose(n, x)) / (x - k))


def peak(l: int, u: int, n: int) -> Number:
    """Where the run (l, u) is most likely."""
    return mp.mpf(0) if l == 0 else mp.mpf(1) if u == n else cusp(l - 1, u, n - 1)


def clopper_pearson(x: int, n: int, alpha: Number) -> Number:
    """P(X >= x) = alpha / 2."""
    return crossing(partial(at_least, x, n), alpha / 2, 0, mp.mpf(x) / n)


def jeffreys(x: int, n: int, alpha: Number) -> Number:
    """The alpha / 2 quantile of Beta(x + 1/2, n - x + 1/2)."""
    return crossing(partial(integrated, x + _HALF, n - x + _HALF), alpha / 2, 0, mp.mpf(x) / n)


def mid_p(x: int, n: int, alpha: Number) -> Number:
    """P(X >= x) - P(X = x) / 2 = alpha / 2."""
    return crossing(lambda p: at_least(x, n, p) - mass(x, n, p) / 2, alpha / 2, 0, mp.mpf(x) / n)


def lco(x: int, n: int, alpha: Number) -> Number:
    """The root or the cusp of the shortest run that ends at x - 1 and reaches the level."""
    k = first(lambda k: miss(k, x - 1, n, peak(k, x - 1, n)) > alpha, 1, x) - 1
    return crossing(partial(miss, k, x - 1, n), alpha, peak(k, x - 1, n), cusp(k, x, n))


def zielinski(x: int, n: int, alpha: Number) -> Number:
    """The split of alpha at which both limits move equally fast."""
    if x == 1 or x >= n - 1:
        even = (x, n) == (1, 2)
        return 0 if x == 1 and n > 2 else clopper_pearson(x, n, alpha if even else 2 * alpha)

    def densities(low: Number) -> Number:
        rest = max(alpha - at_least(x, n, low), _TINY)
        high = 1 - clopper_pearson(n - x, n, 2 * rest)
        return mass(x - 1, n - 1, low) / mass(x, n - 1, high)

    ends = (clopper_pearson(x, n, 2 * alpha * share) for share in (1e-20, 1 - mp.mpf(1e-20)))
    return crossing(densities, 1, *ends)


def _equal_tails(k: int, x: int, n: int) -> Number:
    ends = mp.mpf(max(k, 0.1)) / n, mp.mpf(x) / n
    return crossing(lambda p: at_least(x, n, p) / at_most(k, n, p), 1, *ends)


def _equal_distances(k: int, x: int, n: int) -> Number:
    return mp.mpf(k + x) / (2 * n)


def _equal_ratios(k: int, x: int, n: int) -> Number:
    def h(i: int) -> Number:
        return sum(j * mp.log(j) for j in (i, n - i) if j)

    return expit((h(x) - h(k)) / (x - k))


def hull(
    break_point: Callable[[int, int, int], Number], x: int, n: int, alpha: Number, start: Any = 0
) -> Number:
    """The least p from `start` on with a p-value above alpha, walking up through the pieces."""

    def at(k: int) -> Number:
        return break_point(k, x, n) if k >= 0 else mp.mpf(0)

    if start:
        k = first(lambda k: at(k) > start, 0, x - 1) - 1
    else:
        # The walk begins well short of the first break point that bisection finds accepted.
        k = max(first(lambda k: miss(k + 1, x - 1, n, at(k)) > alpha, 0, x - 1) - 20, -1)
    while True:
        low = max(start, at(k))
        if k == x - 1 or (low > 0 and miss(k + 1, x - 1, n, low) > alpha):
            return low
        if miss(k + 1, x - 1, n, high := at(k + 1)) > alpha:
            return crossing(
                partial(miss, k + 1, x - 1, n), alpha, max(low, peak(k + 1, x - 1, n)), high
            )
        k += 1


def blaker(x: int, n: int, alpha: Number) -> Number:
    """The hull from the Clopper-Pearson limit on, where one break point is enough."""
    start = clopper_pearson(x, n, alpha)
    k = first(lambda k: at_most(k, n, start) > alpha / 2, 0, x - 1)
    low = max(start, peak(k, x - 1, n))
    return crossing(partial(miss, k, x - 1, n), alpha, low, _equal_tails(k, x, n))


LOWER_LIMITS: dict[str, Callable[[int, int, Number], Number]] = {
    "lco": lco,
    "clopper-pearson": clopper_pearson,
    "jeffreys": jeffreys,
    "mid-p": mid_p,
    "zielinski": zielinski,
    "sterne": partial(hull, cusp),
    "blaker": blaker,
    "exact-score": partial(hull, _equal_distances),
    "exact-lr": partial(hull, _equal_ratios),
    "cai-krishnamoorthy": lambda x, n, alpha: hull(
        _equal_distances, x, n, alpha, clopper_pearson(x, n, alpha)
    ),
}


def refined(method: str, n: int, alpha: Number) -> list[Number]:
    """All lower limits of blyth-still-casella or wang."""
    low = [mp.mpf(0)] + [clopper_pearson(x, n, alpha) for x in range(1, n + 1)]
    middle_out = [k for x in range(n // 2, -1, -1) for k in (x, n - x) if k]
    for k in middle_out if method == "wang" else range(n, 0, -1):
        p = low[k]
        l = sum(1 - limit < p for limit in low)
        while miss(l, k - 1, n, p) <= alpha:
            upper = min(1 - low[n - l], _HALF) if n - l >= k else 1 - low[n - l]
            if upper == 1 or miss(l, k - 1, n, upper) > alpha:
                p = crossing(partial(miss, l, k - 1, n), alpha, max(p, peak(l, k - 1, n)), upper)
                break
            p, l = upper, l + 1
        low[k:] = [max(limit, p) for limit in low[k:]]
    return low


def crow(n: int, alpha: Number) -> list[Number]:
    """Down from p = 1/2, the shortest acceptable run, as far right as the last one allows."""

    @cache
    def ends(l: int, u: int) -> tuple[Number, Number]:
        """The range of p in which a run is acceptable; (0, 0) if there is none."""
        top = min(max(peak(l, u, n), _EDGE), 1 - _EDGE)
        if miss(l, u, n, top) > alpha:
            return mp.mpf(0), mp.mpf(0)
        left = crossing(lambda p: 1 / miss(l, u, n, p), 1 / alpha, _EDGE, top) if l else mp.mpf(0)
        return left, crossing(partial(miss, l, u, n), alpha, top, 1) if u < n else mp.mpf(1)

    def runs(span: int, l: int, u: int, p: Number) -> Iterator[tuple[int, int]]:
        """From (l, u) leftward, the runs of a span that are not too far left for p."""
        for k in range(min(l, u - span), -1, -1) if span >= 0 else ():
            if p > 0 and at_least(k + span + 1, n, p) > 2 * alpha:
                return
            yield k, k + span

    span = first(lambda s: miss((n - s) // 2, (n - s) // 2 + s, n, _HALF) <= alpha, 0, n)
    l, u, p = (n - span) // 2, (n - span) // 2 + span, _HALF
    low = [mp.mpf(0)] + [p] * n
    while u > 0:
        end = ends(l, u)[0]
        shorter = (ends(*run)[1] for run in runs(u - l - 1, l, u, end))
        p = max([end, *(right for right in shorter if right < p)])
        new_l, new_u = next(
            run
            for span in (u - l - 1, u - l, u - l + 1)
            for run in runs(span, l, u, p)
            if ends(*run)[0] < p <= ends(*run)[1]
        )
        low[new_u + 1 : u + 1] = [p] * (u - new_u)
        low[n - l + 1 : n - new_l + 1] = [1 - p] * (l - new_l)
        l, u = new_l, new_u
    return low


def lco_adjusted(n: int, alpha: Number) -> list[Number]:
    """LCO at the largest alpha whose mean chance of a miss is at most the nominal one."""
    sufficient = {}

    def mean_miss(trial: Number) -> Number:
        low = [mp.mpf(0)] + [lco(x, n, trial) for x in range(1, n + 1)]
        # P(X = x) integrates from 0 to p to P(Y > x) / (n + 1), with Y out of n + 1 trials.
        mean = 2 * sum(at_least(x + 1, n + 1, low[x]) for x in range(1, n + 1)) / (n + 1)
        if mean <= alpha * (1 + mp.mpf(10) ** -25):
            sufficient[trial] = low
        return mean

    crossing(mean_miss, alpha, alpha, mp.mpf("0.999"))
    return sufficient[max(sufficient)]


PROCEDURES: dict[str, Callable[[int, Number], list[Number]]] = {
    "blyth-still-casella": partial(refined, "blyth-still-casella"),
    "wang": partial(refined, "wang"),
    "crow": crow,
    "lco-adjusted": lco_adjusted,
}
