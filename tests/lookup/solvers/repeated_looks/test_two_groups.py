"""Two watched groups, against reference values, 50 digits and an exact recursion."""

from functools import partial

import mpmath as mp
import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_allclose

import binomci
from binomci import anytime_difference, anytime_ratio
from expected import rows

FUNCTIONS = {"difference": anytime_difference, "ratio": anytime_ratio}
each_kind = pytest.mark.parametrize("kind", FUNCTIONS)


def test_reference_values():
    for row in rows("anytime-two"):
        x1, *others = (int(row[name]) for name in ("x1", "n1", "x2", "n2"))
        plan = (int(row["planned1"]), int(row["planned2"])) if row["planned1"] else None
        expected = float(row["low"]), float(row["high"])
        for first in (x1, [x1]):
            found = FUNCTIONS[row["kind"]](first, *others, planned=plan, alpha=float(row["alpha"]))
            assert_allclose(np.ravel(found), expected, rtol=1e-7)


def log_worth(x, n, plan, alpha):
    """The definition of one group's bet, as a function of p."""
    weight = plan and plan / (-1 - mp.lambertw(-mp.mpf(alpha) / mp.e, -1).real)

    def at(p):
        a, b = (weight * p, weight * (1 - p)) if plan else (mp.mpf(0.5), mp.mpf(0.5))
        ways = mp.loggamma(a + x) + mp.loggamma(b + (n - x)) - mp.loggamma(a + b + n)
        prior = mp.loggamma(a) + mp.loggamma(b) - mp.loggamma(a + b)
        return ways - prior - x * mp.log(p) - (n - x) * mp.log(1 - p)

    return at


def is_held(kind, value, x1, n1, x2, n2, plan, alpha):
    """Whether both bets together are below 1 / alpha anywhere on the line of this value."""
    first, second = map(partial(log_worth, alpha=alpha), (x1, x2), (n1, n2), plan or (0, 0))
    ends = (0, min(1, 1 / value)) if kind == "ratio" else (max(0, -value), min(1, 1 - value))

    def total(t):
        p2 = ends[0] + (ends[1] - ends[0]) / (1 + mp.exp(-t))
        return first(p2 * value if kind == "ratio" else p2 + value) + second(p2)

    # A golden section search, which needs only that the total has one minimum.
    golden = (mp.sqrt(5) - 1) / 2
    far, near, best = mp.mpf(-90), mp.mpf(90), 180 * golden - 90
    least = total(best)
    for _ in range(80):
        trial = best + (far - best) * (1 - golden)
        if (found := total(trial)) < least:
            near, best, least = best, trial, found
        else:
            far, near = near, trial
    return least < -mp.log(alpha)


def check_the_lower_limit(kind, counts, plan, alpha):
    """It is outside the set, and a little above it is inside."""
    low, high = FUNCTIONS[kind](*counts, planned=plan, alpha=alpha)
    (in_an_array,) = FUNCTIONS[kind]([counts[0]], *counts[1:], planned=plan, alpha=alpha).low
    slack = 1e-7 * (high - low) + 3e-15 * abs(low)
    if kind == "ratio":
        slack = min(slack, 1e-7 * low) + 1e-13 * low
    with mp.workdps(80):
        assert not is_held(kind, mp.mpf(max(low, in_an_array)), *counts, plan, alpha)
        assert is_held(kind, mp.mpf(min(low, in_an_array)) + slack, *counts, plan, alpha)


@each_kind
@pytest.mark.parametrize(
    ("counts", "plan", "alpha"),
    [
        ((3 * 10**14, 10**15, 3 * 10**14, 10**15), None, 0.05),
        ((40, 10**15, 3, 10**15), (10**15, 10**15), 1e-12),
        ((10**15 - 1, 10**15, 10**14 - 7, 10**14), (1, 10**9), 0.05),
        ((10**15, 10**15, 0, 10**15), None, 0.5),
        ((1, 2, 102, 199), None, 1e-12),  # the prices start many orders apart
        ((500, 500, 3, 40), (100, 100), 0.05),  # the first group stays at p = 1
        ((499, 500, 1, 40), (10**6, 3), 0.05),  # each has a lone failure
        ((5, 9, 10**9 - 1, 10**9), (20, 20), 0.01),  # the second cannot rule p = 1 out
        ((7, 10**12, 12, 12), None, 0.05),
        ((2, 3, 9003452, 16599761), (10**15, 10**5), 1e-4),  # far short of one plan
    ],
)
def test_the_limit_is_the_edge_of_the_set_at_any_size(kind, counts, plan, alpha):
    check_the_lower_limit(kind, counts, plan, alpha)


def random_counts(size, largest, seed):
    rng = np.random.default_rng(seed)
    n = (largest ** rng.random((2, size))).astype(int)
    x = ((n + 2) ** rng.random((2, size))).astype(int) - 1
    x = np.where(rng.random((2, size)) < 0.5, x, n - x)
    return x[0], n[0], x[1], n[1]


@each_kind
@pytest.mark.parametrize("plan", [None, (30, 30), (10**4, 7), (10**15, 10**9)])
@pytest.mark.parametrize(("largest", "alpha"), [(50, 0.5), (10**4, 1e-12), (10**15, 0.05)])
def test_arrays_rows_and_swapped_groups_agree(kind, plan, largest, alpha):
    x1, n1, x2, n2 = counts = random_counts(300, largest, seed=0)
    call = partial(FUNCTIONS[kind], planned=plan, alpha=alpha)
    low, high = call(*counts)
    assert (low < high).all()
    with np.errstate(divide="ignore"):
        swapped = np.array(call(x2, n2, x1, n1, planned=plan and plan[::-1]))
        assert np.array_equal(1 / swapped if kind == "ratio" else -swapped, (high, low))
    few = [column[:40] for column in counts]
    assert np.array_equal(call(*few), (low[:40], high[:40]))
    singly = [call(*row) for row in np.transpose(few).tolist()]
    assert_allclose(np.transpose(singly), (low[:40], high[:40]), rtol=1e-7, atol=1e-16)


@each_kind
@pytest.mark.parametrize(("plan", "tolerance"), [(None, 1e-12), (10**6, 1e-12), (10**15, 2e-8)])
def test_scalars_and_arrays_agree_as_closely_as_the_manual_says(kind, plan, tolerance):
    counts = np.array(random_counts(400, 10**9, seed=1))
    if plan == 10**6:
        counts = counts[:, counts[1::2].min(axis=0) * 1000 >= plan]
    rows = [(87339963, 87339966, 5174, 5336), *counts.T.tolist()]
    call = partial(FUNCTIONS[kind], planned=plan, alpha=0.5)
    margins = {"rtol": tolerance} if kind == "ratio" else {"rtol": 0, "atol": tolerance}
    assert_allclose(
        np.transpose([call(*row) for row in rows]), call(*np.transpose(rows)), **margins
    )


def test_both_paths_keep_the_level_where_they_differ_most():
    check_the_lower_limit("difference", (87339963, 87339966, 5174, 5336), (10**15, 10**15), 0.5)


def alternating(x1, n1, x2, n2):
    return n1 <= n2


def the_one_ahead(x1, n1, x2, n2):
    """The group with the better rate so far, but never more than three times the other's trials."""
    ahead = x1 * n2 >= x2 * n1
    return (n1 == 0) | ((n2 > 0) & (3 * n1 < n2)) | (ahead & (n1 < 3 * n2))


RATES = np.array([(0.5, 0.5), (0.2, 0.2), (0.03, 0.05), (0.3, 0.7), (0.9, 0.6), (0.99, 0.1)]).T


def ever_misses(holds, takes_the_first, trials):
    """The chance of each table on the paths that have not missed yet, at each pair of rates."""
    tables, alive = np.zeros((4, 1), int), np.ones((1, RATES.shape[1]))
    for _ in range(trials):
        first = takes_the_first(*tables)
        p = np.where(first[:, None], *RATES)
        failed = tables + np.array([0 * first, first, 0 * first, ~first])
        passed = failed + np.array([first, 0 * first, ~first, 0 * first])
        codes = np.ravel_multi_index(np.hstack((failed, passed)), (trials + 1,) * 4)
        codes, places = np.unique(codes, return_inverse=True)
        tables, chances = np.array(np.unravel_index(codes, (trials + 1,) * 4)), alive
        alive = np.zeros((codes.size, p.shape[1]))
        np.add.at(alive, places, np.vstack((chances * (1 - p), chances * p)))
        alive *= holds(*tables)
    return 1 - alive.sum(axis=0)


def both_hold(difference, ratio, **options):
    def holds(*counts):
        missed, (p1, p2) = False, RATES
        for function, truth in ((difference, p1 - p2), (ratio, p1 / p2)):
            low, high = np.array(function(*counts, alpha=0.2, **options))[..., None]
            missed = missed | (truth < low) | (truth > high)
        return ~missed

    return holds


@pytest.mark.parametrize(("rule", "trials"), [(alternating, 70), (the_one_ahead, 34)])
@pytest.mark.parametrize("planned", [None, 8])
def test_the_chance_that_either_ever_misses(rule, trials, planned):
    missed = ever_misses(
        both_hold(anytime_difference, anytime_ratio, planned=planned), rule, trials
    )
    assert 0.02 < missed.max() < 0.2


@pytest.mark.parametrize("rule", [alternating, the_one_ahead])
def test_that_recursion_catches_an_ordinary_interval(rule):
    ordinary = both_hold(binomci.difference, binomci.ratio, method="score")
    assert ever_misses(ordinary, rule, 30).max() > 0.5


def test_the_widths_in_the_manual():
    def widths(n, planned):
        counts = n // 2, n, n // 2, n
        found = anytime_difference(*counts, planned=planned).high
        return found / binomci.difference(*counts, method="score").high

    # From a separate program of nested roots.
    for n, unplanned in ((1000, 2.3), (10**4, 2.6), (10**6, 3.0)):
        found = [widths(n, plan) for plan in (None, n, n // 10, n * 10)]
        assert found == pytest.approx([unplanned, 1.73, 1.9, 2.3], abs=0.05)


@each_kind
def test_sides_and_containers(kind):
    call, least, greatest = FUNCTIONS[kind], *((0, np.inf) if kind == "ratio" else (-1, 1))
    low, high = limits = call(30, 200, 9, 150, planned=100)
    assert {type(low), type(high)} == {float}
    call = partial(call, planned=np.array([100.0, 100.0]))
    assert call(30.0, np.int32(200), 9, 150) == limits
    assert call(30, 200, 9, 150, side="upper") == (least, high)
    found = call([30, 0, 30], [200, 0, 200], [9, 9, None], 150, side="lower")
    assert_allclose(found, [[low, np.nan, np.nan], [greatest, np.nan, np.nan]])
    assert np.isnan(call(0, 0, 0, 0)).all()
    assert call([], 5, 1, 5).low.shape == (0,)
    assert pl.select(*call(pl.lit(30), 200, 9, 150)).row(0) == pytest.approx(limits)
    x1, x2 = pd.Series({"a": 30, "b": 1}), pd.Series({"b": 1, "a": 9})
    assert call(x1, 200, x2, 150).low["a"] == pytest.approx(low)


@each_kind
@pytest.mark.parametrize(
    ("counts", "options", "words"),
    [
        ((3, 20, 3, 20), {"planned": 0}, "planned must be a whole number of at least 1"),
        ((3, 20, 3, 20), {"planned": (5, 10**16)}, "above 10.15"),
        ((3, 20, 3, 20), {"planned": [5, 5, 5]}, "3 values; give one .* or a pair"),
        ((3, 20, 3, 20), {"planned": "55"}, "planned must be one whole number"),
        ((3, 20, 3, 20), {"side": "less"}, "side="),
        ((3, 20, 21, 20), {}, "x2=21 is more than n2=20"),
        ((2.5, 20, 3, 20), {}, "x1=2.5 is not a whole number"),
        ((3, 10**15 + 1, 3, 20), {}, "no method goes past 10.15"),
        (([[3, 17], [4, 16]],), {}, r"call anytime_\w+\(3, 20, 4, 20\)"),
    ],
)
def test_mistakes(kind, counts, options, words):
    with pytest.raises((ValueError, TypeError), match=words):
        FUNCTIONS[kind](*counts, **options)
