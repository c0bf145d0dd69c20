"""The definition of `exact`, computed slowly with SciPy's distributions and nothing of binomci.

There is no lemma, no block and no staircase found by bisection: ranks come from the textbook's
formulas, and P(S) is maximized over a dense line.
"""

import numpy as np
from scipy.optimize import brentq
from scipy.stats import beta, binom, norm

LEAST_P_VALUE = 5e-13


def _limits_of_a_rate(count, n, z, paired):
    if paired:
        return [(np.sqrt(count + z * z / 4) + sign * z / 2) ** 2 / n for sign in (-1, 1)]
    root = z * np.sqrt(count * (n - count) / n + z * z / 4)
    return [(count + z * z / 2 + sign * root) / (n + z * z) for sign in (-1, 1)]


def rank(kind, i, n1, j, n2, z):
    paired = kind == "paired-difference"
    m1, m2 = i / n1, j / n2
    e1 = m1 - _limits_of_a_rate(i, n1, z, paired)[0]
    e2 = _limits_of_a_rate(j, n2, z, paired)[1] - m2
    if kind != "ratio":
        return m1 - m2 - np.hypot(e1, e2)
    # The smaller positive root of (m2^2 - e2^2) r^2 - 2 m1 m2 r + m1^2 - e1^2.
    constant = np.where(i > 0, m1 * m1 - e1 * e1, 0)
    root = np.sqrt(np.maximum((m1 * m2) ** 2 - (m2 * m2 - e2 * e2) * constant, 0))
    return constant / (m1 * m2 + root + 1e-300)


def _box(x, n, tail):
    return beta.ppf(tail, x, n - x + 1) if x else 0.0, beta.isf(
        tail, x + 1, n - x
    ) if x < n else 1.0


def _counts(n, low, high):
    reach = 11 * np.sqrt(n * high * (1 - low)) + 50
    return np.arange(max(int(n * low - reach), 0), min(int(n * high + reach), n) + 1.0)


def first_true(holds, i, j):
    """For each j the first i at which a rising condition holds, or one past the last."""
    if i.size * j.size < 10**6:
        return i[0] + (~holds(i[:, None], j)).sum(axis=0)
    false, true = np.full(j.size, i[0] - 1), np.full(j.size, i[-1] + 1)
    while (open_ := true - false > 1).any():
        middle = (false + true) // 2
        found = holds(middle.clip(i[0], i[-1]), j)
        false, true = np.where(open_ & ~found, middle, false), np.where(open_ & found, middle, true)
    return true


def chance_above(kind, edge, n1, j, n2, p1, p2):
    """The chance that the first count is at least the edge of the second, at each (p1, p2)."""
    p1, p2 = (np.clip(p, 1e-200, 1)[:, None] for p in (p1, p2))
    if kind == "paired-difference":
        tails = binom.sf(edge - 1, n1 - j, np.minimum(p1 / (1 - p2 + 1e-200), 1))
    else:
        tails = binom.sf(edge - 1, n1, p1)
    return (tails * binom.pmf(j, n2, p2)).sum(axis=1)


def _edge_of_s(kind, table, box, z):
    """Every likely second count, and for each the least first count that ranks with the table."""
    (x1, n1, x2, n2), (l1, u1, l2, u2) = table, box
    observed = rank(kind, x1, n1, x2, n2, z)
    tied = observed - 1e-12 * (observed if kind == "ratio" else u1 + u2)
    j = _counts(n2, l2, u2)
    return first_true(lambda i, j: rank(kind, i, n1, j, n2, z) >= tied, _counts(n1, l1, u1), j), j


def _line(kind, box, v, points):
    """p1 and p2 along the part of a line that is in the box. For a ratio, v is its logarithm."""
    l1, u1, l2, u2 = box
    if kind == "ratio":
        start, stop = max(l2, l1 / np.exp(v)), min(u2, u1 / np.exp(v))
    else:
        start, stop = max(l2, l1 - v), min(u2, u1 - v)
    if kind == "paired-difference":
        stop = min(stop, (1 - v) / 2)
    p2 = start + (stop - start) * np.sin(np.linspace(0, np.pi / 2, points)) ** 2
    return p2 * np.exp(v) if kind == "ratio" else p2 + v, p2


def lower_limit(kind, x1, n1, x2, n2, t, points=201):
    """For pairs, x1 and x2 are the discordant counts and n1 = n2."""
    if not x1 and (kind == "ratio" or x2 == n2):
        return 0.0 if kind == "ratio" else -1.0
    l1, u1, l2, u2 = box = *_box(x1, n1, t / 800), *_box(x2, n2, t / 800)
    edge, j = _edge_of_s(kind, (x1, n1, x2, n2), box, max(norm.isf(t), 0.25))

    def excess(v):
        chances = chance_above(kind, edge, n1, j, n2, *_line(kind, box, v, points))
        return np.log(chances.max() / (0.995 * t) + 1e-30)

    ends = np.log((l1 / u2, u1 / max(l2, 0.01 / n2))) if kind == "ratio" else (l1 - u2, u1 - l2)
    v = brentq(excess, *ends, xtol=1e-7 * min(u1 - l1, u2 - l2))
    return np.exp(v) if kind == "ratio" else v


def _p_value_of_an_order(kind, table, null, z, points):
    """The least t at which P(S) <= 0.995 t wherever the box of t meets the null hypothesis."""
    x1, n1, x2, n2 = table

    def box(t):
        return *_box(x1, n1, t / 800), *_box(x2, n2, t / 800)

    def value(p1, p2):
        return p1 / max(p2, 1e-200) if kind == "ratio" else p1 - p2

    edge, j = _edge_of_s(kind, table, box(LEAST_P_VALUE), z)

    def excess(log_t):
        l1, u1, l2, u2 = own = box(np.exp(log_t))
        if value(l1, u2) > null:
            return -1.0
        if value(u1, l2) < null:
            where = np.array([u1]), np.array([l2])
        else:
            where = _line(kind, own, np.log(null) if kind == "ratio" else null, points)
        return np.log(chance_above(kind, edge, n1, j, n2, *where).max() / 0.995 + 1e-300) - log_t

    if excess(0.0) > 0:
        return 1.0
    if excess(np.log(LEAST_P_VALUE)) <= 0:
        return LEAST_P_VALUE
    return np.exp(brentq(excess, np.log(LEAST_P_VALUE), 0.0, xtol=1e-7))


def lower_p_value(kind, x1, n1, x2, n2, null, t, is_excluded, points=201):
    """The p-value beside a lower limit at the tail t, which does or does not exclude the null."""
    table = x1, n1, x2, n2
    if not x1 and (kind == "ratio" or x2 == n2):
        return 1.0
    if not is_excluded:
        return max(_p_value_of_an_order(kind, table, null, max(norm.isf(t), 0.25), points), t)

    def above_the_null(z):
        return rank(kind, *table, z) - null

    if above_the_null(0.25) < 0:
        return t
    z = 40.0 if above_the_null(40.0) >= 0 else brentq(above_the_null, 0.25, 40.0, xtol=1e-14)
    return min(_p_value_of_an_order(kind, table, null, z, points), t)


def interval(kind, x1, n1, x2, n2, alpha, points=201):
    low = lower_limit(kind, x1, n1, x2, n2, alpha / 2, points)
    other = lower_limit(kind, x2, n2, x1, n1, alpha / 2, points)
    return low, -other if kind != "ratio" else 1 / other if other else np.inf


def outside(kind, found, expected):
    """How far each limit is outside the expected one, as a share of the length."""
    if kind == "ratio":
        with np.errstate(divide="ignore"):
            found, expected = np.log(found), np.log(expected)
    length = expected[1] - expected[0]
    gaps = [0 if a == b else a - b for a, b in ((expected[0], found[0]), (found[1], expected[1]))]
    return np.divide(gaps, length if length < np.inf else 1)
