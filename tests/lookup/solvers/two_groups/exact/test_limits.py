"""`exact` against its definition, and its coverage. buehler.py shares nothing with the solver."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy.stats import binom

import binomci
import buehler
from binomci._methods._registry import Request
from binomci._routing._live import solve_rows
from expected import rows
from proving import keeps_level
from recorded import defined_interval

KINDS = "difference", "ratio", "paired-difference"


def arguments(kind, x1, n1, x2, n2):
    return (x1, x2, n1) if kind == "paired-difference" else (x1, n1, x2, n2)


def exact(kind, *table, **options):
    function = getattr(binomci, kind.replace("-", "_"))
    return function(*arguments(kind, *table), method="exact", **options)


def test_each_limit_is_just_outside_its_reference_value():
    for row in rows("exact"):
        kind, table = row["kind"], [int(row[name]) for name in ("x1", "n1", "x2", "n2")]
        # Two rows have more pairs than a user may give, so this goes past that check.
        columns = np.array(arguments(kind, *table))[:, None]
        found = solve_rows(Request(binomci.methods(kind)["exact"], float(row["alpha"])), columns)
        gaps = buehler.outside(kind, np.ravel(found), (float(row["low"]), float(row["high"])))
        assert 0 <= gaps.min() <= gaps.max() <= 0.001, row


def test_the_slow_definition_gives_the_reference_values():
    for row in rows("exact")[:10]:
        kind, table = row["kind"], [int(row[name]) for name in ("x1", "n1", "x2", "n2")]
        found = defined_interval(kind, *table, float(row["alpha"]), 201)
        gaps = buehler.outside(kind, found, (float(row["low"]), float(row["high"])))
        assert np.abs(gaps).max() < 1e-4, row


def random_table(rng, kind):
    def count(n):
        few = min(int(10 ** rng.uniform(-0.5, 2)), n)
        return few if rng.random() < 0.6 else n - few

    n1, n2 = (int(n) for n in 10 ** rng.uniform(0, rng.choice([1, 2, 7]), 2))
    x1 = count(n1)
    return (x1, n1, count(n1 - x1), n1) if kind == "paired-difference" else (x1, n1, count(n2), n2)


@pytest.mark.parametrize("kind", KINDS)
def test_random_tables_against_the_definition(kind):
    rng = np.random.default_rng(26)
    for alpha in (0.5, 0.05, 1e-4, 1e-12) * 8:
        table = random_table(rng, kind)
        expected = defined_interval(kind, *table, alpha, 61)
        gaps = buehler.outside(kind, exact(kind, *table, alpha=alpha), expected)
        assert 0 <= gaps.min() <= gaps.max() <= 0.005, (table, alpha)


@pytest.mark.parametrize(
    ("kind", "table", "alpha"),
    [
        ("difference", (60_000, 200_000, 90_000, 310_000), 0.05),  # blocks in both groups
        ("ratio", (300_000, 10**6, 12, 50), 0.5),  # in one
        ("ratio", (30_000, 10**9, 20_000, 10**9), 1e-12),
        ("paired-difference", (4_990, 10_000, 5_005, 10_000), 0.05),  # nearly all discordant
        ("paired-difference", (10**7 - 3, 10**7, 1, 10**7), 0.05),  # and nearly all one way
        ("difference", (0, 2, 0, 10**12), 1e-12),  # next to the corner of a long box
        ("difference", (8, 1695, 0, 1), 0.05),  # the first line holds, but sags too far
    ],
)
def test_hard_tables_against_the_definition(kind, table, alpha):
    expected = defined_interval(kind, *table, alpha, 9 if min(table[0], table[2]) > 10**4 else 41)
    gaps = buehler.outside(kind, exact(kind, *table, alpha=alpha), expected)
    assert 0 <= gaps.min() <= gaps.max() <= 0.003


def test_a_box_whose_corner_rounds_to_minus_one():
    """At p2 = 1, S is the tables with a success in the first group, so P(S) is below n p1."""
    n = 791_672_636_129
    assert -1 <= exact("difference", 1, n, 1, 1).low <= -1 + 0.0253 / n


@pytest.mark.parametrize("kind", ["difference", "ratio"])
def test_rates_next_to_one_keep_their_digits(kind):
    """So few failures are Poisson counts, whose limits scale with 1 / n."""
    expected = buehler.interval("difference", 10**6 - 3, 10**6, 10**6 - 9, 10**6, 0.05)
    found = np.array(exact(kind, 10**12 - 3, 10**12, 10**12 - 9, 10**12)) - (kind == "ratio")
    gaps = buehler.outside("difference", found * 10**6, expected)
    assert 0 <= gaps.min() <= gaps.max() <= 0.002


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    ("n1", "n2", "t"), [(2, 1, 0.5), (12, 12, 0.025), (4, 25, 0.2), (16, 3, 1e-3), (9, 8, 1e-12)]
)
def test_coverage_of_one_side_over_all_tables(kind, n1, n2, t):
    n2 = n1 if kind == "paired-difference" else n2
    i, j = np.indices((n1 + 1, n2 + 1)).reshape(2, -1)
    tables = np.array((i, 0 * i + n1, j, 0 * i + n2))
    tables = tables[:, i + j <= n1] if kind == "paired-difference" else tables
    counts, limits = np.array(arguments(kind, *tables)), exact(kind, *tables, alpha=t, side="lower")
    assert keeps_level(kind, t, counts, *limits)
    assert not keeps_level(kind, 0.9 * t, counts, *limits)


def chance_of_a_miss(kind, p1, n1, p2, n2, t):
    """Of a lower bound above the truth, from the edge of the tables that give one.

    Where the second count spreads widely, its every k-th value stands for k of them.
    """
    truth = p1 / p2 if kind == "ratio" else p1 - p2
    reach = [6 * np.sqrt(n * p * (1 - p)) + 12 for n, p in ((n1, p1), (n2, p2))]
    stride = max(int(reach[1] / 12), 1) if reach[1] > 100 else 1
    j = np.arange(max(int(n2 * p2 - reach[1]), 0), min(int(n2 * p2 + reach[1]), n2) + 1, stride)

    def misses(i):
        return exact(kind, i, n1, j, n2, alpha=t, side="lower").low > truth

    last = min(int(n1 * p1 + reach[0]), n1 - j[-1] * (kind == "paired-difference"))
    covers, edge = np.full(j.size, max(int(n1 * p1 - reach[0]), 0) - 1), np.full(j.size, last + 1)
    while (unsettled := edge - covers > 1 + reach[0] // 10**4).any():
        middle = (covers + edge) // 2
        missed = misses(middle.clip(0, last))
        covers, edge = (
            np.where(unsettled & ~missed, middle, covers),
            np.where(unsettled & missed, middle, edge),
        )
    # The limits are not quite monotone, so a table below the edge might miss too.
    for below in range(2, 5) if reach[0] < 100 else ():
        assert not (misses((edge - below).clip(0)) & (edge >= below)).any()
    return stride * buehler.chance_above(kind, edge, n1, j, n2, np.array([p1]), np.array([p2]))[0]


@pytest.mark.parametrize(
    ("kind", "p1", "n1", "p2", "n2", "t", "least"),
    [
        ("difference", 0.3, 1000, 0.28, 900, 0.025, 0.8),
        ("difference", 0.2, 40, 0.1, 10**9, 0.05, 0.3),
        ("difference", 2e-9, 10**10, 0.05, 300, 0.005, 0.3),
        ("difference", 0.3, 10**12, 0.2, 10**12, 0.025, 0.95),
        ("ratio", 0.002, 5000, 0.001, 8000, 0.025, 0.5),
        ("ratio", 0.05, 10**7, 0.6, 30, 0.1, 0.5),
        ("ratio", 1e-3, 10**11, 1e-3, 10**12, 1e-3, 0.95),
        ("paired-difference", 0.1, 2000, 0.07, 2000, 0.025, 0.8),
        ("paired-difference", 3e-6, 10**7, 1e-6, 10**7, 0.05, 0.6),
    ],
)
def test_coverage_at_large_and_unequal_sizes(kind, p1, n1, p2, n2, t, least):
    assert least * t < chance_of_a_miss(kind, p1, n1, p2, n2, t) <= t


def test_the_canary_of_the_manual():
    """Both rates are 0.0005, so every lower bound above 0 is a false alarm."""
    x1, x2 = np.indices((12, 40))
    chances = binom.pmf(x1, 100, 0.0005) * binom.pmf(x2, 10_000, 0.0005)
    alarms = {
        method: chances[
            binomci.difference(x1, 100, x2, 10_000, method=method, alpha=0.001, side="lower").low
            > 0
        ].sum()
        for method in ("exact", "miettinen-nurminen")
    }
    assert alarms == pytest.approx({"exact": 0.00017, "miettinen-nurminen": 0.042}, rel=0.03)


@pytest.mark.parametrize("kind", KINDS)
def test_a_row_has_the_same_limits_alone_and_among_others(kind):
    rng = np.random.default_rng(3)
    tables = [random_table(rng, kind) for _ in range(150)]
    together = exact(kind, *np.transpose(tables))
    assert_array_equal(np.transpose([exact(kind, *table) for table in tables]), together)


def test_swapping_groups_and_outcomes_keeps_a_difference():
    x1, x2 = np.indices((8, 8))
    for n1, n2 in (7, 7), (7, 300):
        turned = exact("difference", n2 - x2, n2, n1 - x1, n1)
        assert_array_equal(turned, exact("difference", x1, n1, x2, n2))
