"""Plain, slow computations from the definitions. They use nothing of binomci."""

from itertools import combinations

import numpy as np
from scipy.special import comb
from scipy.stats import binom


def outcomes(n_min, n_max):
    """Columns x and n, in the order of a table's rows."""
    sizes = np.arange(n_min, n_max + 1)
    return np.concatenate([np.arange(n + 1) for n in sizes]), np.repeat(sizes, sizes + 1)


def every_count(kind, most):
    """The counts of every table of two proportions up to some size, as rows."""
    if kind != "paired-difference":
        x1, n1, x2, n2 = counts = np.indices((most + 1,) * 4).reshape(4, -1)
        return counts[:, (x1 <= n1) & (x2 <= n2) & (n1 * n2 > 0)]
    b, c, n = counts = np.indices((most + 1,) * 3).reshape(3, -1)
    return counts[:, (b + c <= n) & (n > 0)]


def coverage(low, high, p):
    """The total probability of the outcomes whose intervals hold each p."""
    p = np.atleast_1d(p)
    holds = (np.asarray(low)[:, None] <= p) & (p <= np.asarray(high)[:, None])
    outcome, point = np.nonzero(holds)
    return np.bincount(point, binom.pmf(outcome, len(low) - 1, p[point]), p.size)


def least_coverage(low, high):
    """The least coverage at any limit or one double either side of it."""
    limits = np.append(low, high)
    p = np.concatenate((limits, np.nextafter(limits, 0), np.nextafter(limits, 1)))
    # SciPy's probability mass overflows at the denormal next to 0.
    return coverage(low, high, np.unique(p[p > 1e-300])).min()


def lco_on_a_grid(n, level, steps):
    """Schilling and Doi (2014), section 4: choose an acceptance run for each p up to 1/2."""
    p = np.linspace(0, 0.5, steps + 1)
    cumulative = np.vstack((np.zeros(p.size), binom.cdf(np.arange(n + 1)[:, None], n, p)))
    runs = np.full((p.size, 2), -1)
    # Step 1: of the shortest runs that reach the level, take the most probable.
    for span in range(n + 1):
        chances = cumulative[span + 1 :] - cumulative[: n + 1 - span]
        first = n - span - chances[::-1].argmax(axis=0)
        chosen = (runs[:, 0] < 0) & (chances.max(axis=0) >= level)
        runs[chosen] = np.column_stack((first, first + span))[chosen]
    # Step 2: a run that would step back, and so leave a gap, moves one to the right.
    gaps = 0
    for i in range(1, p.size):
        if runs[i, 0] < runs[i - 1, 0]:
            runs[i] += 1
            gaps += 1
    # Step 3: mirror, and read off the intervals.
    p, runs = np.append(p, 1 - p), np.vstack((runs, n - runs[:, ::-1]))
    accepted = [p[(runs[:, 0] <= x) & (x <= runs[:, 1])] for x in range(n + 1)]
    return [a.min() for a in accepted], [a.max() for a in accepted], gaps


def symmetric_dyck_paths(n):
    """Each path's runs (l, u) from p = 0 to 1/2, where n of the 2n limits have been passed."""
    for count in range(n // 2 + 1):
        for leaving in combinations(range(n), count):
            runs = [(0, 0)]
            for step in range(n):
                l, u = runs[-1]
                runs.append((l + 1, u) if step in leaving else (l, u + 1))
            if all(l <= u for l, u in runs):
                yield runs


def least_rmse_of_all_paths(n, level, cells=4000):
    """Try every path, with its limits placed as well as a grid allows."""
    nodes, weights = np.polynomial.legendre.leggauss(4)
    p = (np.arange(cells)[:, None] + (nodes + 1) / 2) / (2 * cells)
    cumulative = binom.cdf(np.arange(-1, n + 1)[:, None, None], n, p)
    integral = {
        (l, u): np.append(0, ((cumulative[u + 1] - cumulative[l] - level) ** 2 @ weights).cumsum())
        for u in range(n + 1)
        for l in range(u + 1)
    }
    best = np.inf
    for runs in symmetric_dyck_paths(n):
        cost = integral[runs[0]]
        for run in runs[1:]:
            cost = integral[run] + np.minimum.accumulate(cost - integral[run])
        best = min(best, cost[-1])
    return np.sqrt(best / (2 * cells))


def worst_miss(kind, counts, low, high, points=201):
    """The greatest chance of missing just outside each limit, on a grid of the other parameter."""
    limits = np.unique(np.append(low, high))
    u, worst = np.sin(np.linspace(0, np.pi / 2, points))[:, None] ** 2, 0.0
    if kind.endswith("ratio"):
        limits = limits[(limits > 0) & (limits < np.inf)]
        values = np.append(limits * (1 - 1e-12), limits * (1 + 1e-12))
    else:
        values = np.append(limits - 1e-13, limits + 1e-13).clip(-1, 1)
    for value in values:
        x1, n1, x2, n2 = counts[[0, 2, 1, 2] if len(counts) == 3 else range(4)][
            :, (value < low) | (value > high)
        ]
        if kind == "paired-difference":
            each, same = (1 - abs(value)) * u / 2, (1 - abs(value)) * (1 - u)
            chances = each + max(value, 0), each + max(-value, 0), same
            rest = n1 - x1 - x2
            mass = (
                comb(n1, x1) * comb(n1 - x1, x2) * chances[0] ** x1 * chances[1] ** x2 * same**rest
            )
        else:
            if kind == "difference":
                p1, p2 = ((1 - abs(value)) * u + max(sign * value, 0) for sign in (1, -1))
            elif kind == "ratio":
                p1, p2 = u * min(value, 1), u / max(value, 1)
            else:
                p1, p2 = value * u / (1 - u + value * u), u
            mass = (
                comb(n1, x1)
                * p1**x1
                * (1 - p1) ** (n1 - x1)
                * comb(n2, x2)
                * p2**x2
                * (1 - p2) ** (n2 - x2)
            )
        worst = max(worst, mass.sum(axis=1).max())
    return worst
