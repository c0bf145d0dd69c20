"""The p-value of `exact`, against its definition and against the meaning of a valid p-value.

buehler.py and the sums here share nothing with the solver.
"""

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import stats

import binomci
import buehler
from binomci.solvers._two_groups._exact import (
    _engine,
    _kinds,
    _line,
    _p_value_search,
    _search,
    _windows,
)
from expected import rows
from recorded import defined_p_value

KINDS = "difference", "ratio", "paired-difference"


def contrast(kind, x1, n1, x2, n2, method="exact", **options):
    """For pairs, x1 and x2 are the discordant counts and n1 is the number of pairs."""
    if kind == "paired-difference":
        return binomci.paired_contrast(x1, x2, n1, method=method, **options)
    return binomci.contrast(x1, n1, x2, n2, kind=kind, method=method, **options)


def reference_cases():
    for row in rows("exact-p-values"):
        table = [int(row[name]) for name in ("x1", "n1", "x2", "n2")]
        yield row["kind"], table, float(row["null"]), float(row["alpha"]), float(row["p_lower"])


def test_each_p_value_is_just_above_its_reference_value():
    for kind, table, null, alpha, expected in reference_cases():
        found = contrast(kind, *table, null=null, alpha=alpha, side="lower")
        assert expected <= found.p_value <= 1.011 * expected, (kind, table)


def test_the_slow_definition_gives_the_reference_values():
    for kind, table, null, alpha, expected in list(reference_cases())[:12]:
        found = defined_p_value(kind, *table, null, alpha, expected <= alpha, 201)
        assert found == pytest.approx(expected, rel=1e-4), (kind, table)


def excess_over_the_definition(kind, table, null, alpha, points=61):
    found = contrast(kind, *table, null=null, alpha=alpha, side="lower")
    return found.p_value / defined_p_value(kind, *table, null, alpha, found.low > null, points) - 1


def random_case(rng, kind):
    """A table of any shape, and a null value that is up to seven standard errors below it."""
    n1, n2 = (int(n) for n in 10 ** rng.uniform(0, rng.choice([1, 2, 7]), 2))
    x1 = int(rng.integers(1, min(n1, 100), endpoint=True))
    if kind == "paired-difference":
        n2, x2 = n1, int(rng.integers(0, min(n1 - x1, 100), endpoint=True))
    else:
        x2 = int(rng.integers(0, min(n2, 100), endpoint=True))
    alpha = max(stats.norm.sf(rng.uniform(0, 7)), 1e-12)
    limit = contrast(kind, x1, n1, x2, n2, method="score", alpha=alpha, side="lower").low
    return (x1, n1, x2, n2), float(f"{min(limit, 0.99) if kind != 'ratio' else limit:.6g}")


@pytest.mark.parametrize("kind", KINDS)
def test_random_tables_against_the_definition(kind):
    rng = np.random.default_rng(39)
    for alpha in (0.5, 0.025, 1e-4, 1e-12) * 10:
        table, null = random_case(rng, kind)
        assert 0 <= excess_over_the_definition(kind, table, null, alpha) <= 0.011, (table, null)


@pytest.mark.parametrize(
    ("kind", "table", "null", "alpha"),
    [
        ("difference", (4, 4, 0, 1), -0.815, 0.025),  # lifting the line costs much
        ("difference", (0, 1, 0, 6), -0.908, 0.1),  # P(S) falls steeply as the box shrinks
        ("difference", (61, 61, 1, 1), -0.2134, 1e-6),  # it jumps to 0 as the box leaves the line
        ("paired-difference", (32, 32, 0, 32), 0.0, 0.1),  # far below the normal approximation
        ("difference", (44, 44, 0, 48), 0.46866, 0.025),  # so far that the neglected tails show
        ("ratio", (32, 33, 0, 63), 2.54, 0.001),  # the least p-value, but only just
        ("paired-difference", (0, 107, 4, 107), -0.37, 0.025),  # the same, with no P(S) at all
        ("difference", (5, 5, 0, 10**6), 0.0, 0.025),  # a statistic above 40
        ("difference", (9, 20, 8, 20), 0.0, 0.5),
        ("paired-difference", (0, 30, 29, 30), -0.9999, 0.025),  # one below 0.25, yet excluded
        ("difference", (1, 1, 0, 1), 1 - 2**-53, 0.5),  # no room to lift the line
        ("paired-difference", (4_990, 10_000, 5_005, 10_000), -0.03, 0.025),
    ],
)
def test_hard_tables_against_the_definition(kind, table, null, alpha):
    assert 0 <= excess_over_the_definition(kind, table, null, alpha, 201) <= 0.011


@pytest.mark.parametrize(
    ("kind", "table", "null"),
    [
        ("difference", (60_000, 200_000, 90_000, 310_000), 0.008),  # blocks in both groups
        ("difference", (60_000, 200_000, 90_000, 310_000), 0.002),
        ("ratio", (300_000, 10**6, 12, 50), 0.6),  # in one
        ("ratio", (30_000, 10**9, 20_000, 10**9), 1.45),
    ],
)
def test_blocks_add_little(kind, table, null):
    assert 0 <= excess_over_the_definition(kind, table, null, 0.025, 15) <= 0.03


def random_case_with_blocks(rng, kind):
    """The first count has a variance of 10^4 to 10^6, and the second any up to that."""
    variances = 10 ** rng.uniform(4, 6), 10 ** rng.uniform(rng.choice([0, 4]), 6)
    rates = 10 ** rng.uniform(-5, -0.1, 2)
    n1, n2 = (int(v / p / (1 - p)) + 1 for v, p in zip(variances, rates, strict=True))
    x1, x2 = rng.binomial((n1, n2), rates).tolist()
    alpha = max(stats.norm.sf(rng.uniform(0, 7)), 1e-12)
    return (x1, n1, x2, n2), contrast(kind, x1, n1, x2, n2, "score", alpha=alpha, side="lower").low


@pytest.mark.lengthy
@pytest.mark.parametrize(
    ("make", "kinds", "tables", "points", "most"),
    [(random_case, KINDS, 3000, 101, 0.011), (random_case_with_blocks, KINDS[:2], 300, 15, 0.03)],
)
def test_the_p_value_in_many_random_tables(make, kinds, tables, points, most, capsys):
    """This gives the figures of docs/algorithms.md."""
    rng, excesses = np.random.default_rng(0), []
    for kind in kinds * (tables // len(kinds)):
        table, null = make(rng, kind)
        found = contrast(kind, *table, null=null, alpha=0.025, side="lower")
        expected = buehler.lower_p_value(kind, *table, null, 0.025, found.low > null, points)
        excesses.append(found.p_value / expected - 1)
    with capsys.disabled():
        print(f"\n{make.__name__}: median {np.median(excesses):.2%}, most {max(excesses):.2%}")
    assert 0 <= min(excesses) <= max(excesses) <= most


@pytest.mark.parametrize("kind", ["difference", "ratio"])
@pytest.mark.parametrize("z", [0.5, 2.5, 6.5])
def test_the_largest_groups_give_the_normal_tail(kind, z):
    n = 10**12
    gap = round(z * np.sqrt(2 * n * 0.3 * 0.7) / 2)
    found = contrast(kind, 3 * n // 10 + gap, n, 3 * n // 10 - gap, n, side="lower")
    assert 1 <= found.p_value / (stats.norm.sf(z) / 0.995) <= 1.03


@pytest.mark.parametrize("kind", ["difference", "ratio"])
def test_rates_next_to_one_keep_their_digits(kind):
    """So few failures are Poisson counts, whose p-value does not depend on n."""
    n = 10**6
    expected = defined_p_value("difference", n - 3, n, n - 19, n, 2 / n, 0.05, True, 201)
    n, no_effect = 10**12, kind == "ratio"
    found = contrast(kind, n - 3, n, n - 19, n, null=no_effect + 2 / n, side="lower")
    assert 0.999 <= found.p_value / expected <= 1.02


def null_hypothesis(kind, null):
    """Points (p1, p2) all over the hypothesis that the value is at most `null`, with its edge."""
    along = np.sin(np.linspace(0, np.pi / 2, 301)) ** 2
    if kind == "ratio":
        p2 = along
        edge = np.minimum(null * p2, 1)
    else:
        least, most = max(-null, 0), min((1 - null) / (1 if kind == "difference" else 2), 1)
        p2 = least + (most - least) * along
        edge = p2 + null
    p1 = np.outer([1, 0.99, 0.9, 0.5, 0], edge)
    return p1.ravel().clip(0, 1), np.tile(p2, 5)


def worst_error_rate(kind, n1, n2, null, **options):
    """The greatest P(p-value <= t) / t, over every threshold t below 1 and the null hypothesis."""
    i, j = np.indices((n1 + 1, n2 + 1)).reshape(2, -1)
    p1, p2 = null_hypothesis(kind, null)
    if options["side"] == "two-sided":  # whose hypothesis is the edge alone
        is_on_the_edge = np.isclose(p1, null * p2 if kind == "ratio" else p2 + null)
        p1, p2 = p1[is_on_the_edge], p2[is_on_the_edge]
    if kind == "paired-difference":
        i, j = i[i + j <= n1], j[i + j <= n1]
        first = stats.binom.pmf(i[:, None], n1 - j[:, None], (p1 / (1 - p2 + 1e-99)).clip(0, 1))
    else:
        first = stats.binom.pmf(i[:, None], n1, p1)
    chances = first * stats.binom.pmf(j[:, None], n2, p2)
    assert chances.sum(axis=0) == pytest.approx(1)
    p_values = contrast(kind, i, n1, j, n2, null=null, **options).p_value
    order = np.argsort(p_values)[: np.count_nonzero(p_values < 1)]
    return (chances[order].cumsum(axis=0).max(axis=1) / p_values[order]).max()


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    ("n1", "n2", "margin", "alpha", "side"),
    [
        (2, 1, 0, 0.5, "lower"),
        (12, 12, 0, 0.025, "lower"),
        (12, 12, -0.3, 0.2, "lower"),
        (4, 25, -0.1, 0.05, "lower"),
        (22, 3, 0.2, 1e-3, "lower"),
        (9, 8, -0.9, 1e-12, "lower"),
        (15, 6, 0, 0.05, "two-sided"),
        (10, 10, 0.25, 0.3, "two-sided"),
    ],
)
def test_it_is_valid_at_every_threshold(kind, n1, n2, margin, alpha, side):
    n2, null = n1 if kind == "paired-difference" else n2, margin + (kind == "ratio")
    assert 0.8 < worst_error_rate(kind, n1, n2, null, alpha=alpha, side=side) <= 1


@pytest.mark.parametrize("kind", KINDS)
def test_the_score_fails_that_test(kind):
    null = -0.1 + (kind == "ratio")
    assert worst_error_rate(kind, 12, 12, null, method="score", side="lower") > 1.2


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("steps", [1, 3])
def test_it_is_never_too_small_however_few_the_nodes(kind, steps, monkeypatch):
    monkeypatch.setattr(_search, "FIRST_STEPS", steps)
    for module in (_search, _p_value_search):
        monkeypatch.setattr(module, "MAX_STEPS", steps)
    for x1, x2, n in (3, 2, 7), (1, 0, 2), (31, 20, 60), (9, 2, 400), (38, 1, 40):
        for margin in (-0.3, 0, 0.004):
            table, null = (x1, n, x2, n), margin + (kind == "ratio")
            found = contrast(kind, [x1], n, x2, n, null=null, alpha=0.1, side="lower")
            expected = defined_p_value(kind, *table, null, 0.1, bool(found.low[0] > null), 61)
            assert found.p_value[0] >= expected, (table, null)


def test_a_bound_proves_nothing_if_its_path_sags_below_the_null_value():
    kind, table = _kinds.DIFFERENCE, (14, 20, 7, 20)
    problem = _engine.problem(kind, table, kind.order.threshold(table, 2.0), 0.01, 0.0)
    search = _p_value_search.PValueSearch(table, kind.null(0.0), 1e-9, 1.0, 0.01, 1.0)
    assert [value for value, _ in search.lines(problem)] == [0.0]
    search.learn([_line.Bound(peak=0.02, rise=0.004, sag=1e-3)])
    assert search.proved == 1
    (lifted, _), (plain, _) = search.lines(problem)
    assert (lifted >= 1e-3, plain) == (True, 0.0)
    search.learn([_line.Bound(0.0201, 0.004, sag=lifted), _line.Bound(0.02, 0.004, sag=lifted)])
    assert search.proved == pytest.approx(0.0201 * np.exp(0.004) / 0.995, abs=1e-5)


@pytest.mark.parametrize("kind", ["difference", "ratio"])
def test_it_is_never_too_small_however_long_the_blocks(kind, monkeypatch):
    table, null = (1000, 3000, 900, 3000), float(kind == "ratio")
    unblocked = contrast(kind, *table, side="lower").p_value
    monkeypatch.setattr(_windows, "_CELLS", 100)
    monkeypatch.setattr("binomci.solvers._two_groups._exact._p_values._BLOCK_TIMES_Z", 0.5)
    blocked = contrast(kind, *table, side="lower").p_value
    assert blocked > 1.1 * unblocked > defined_p_value(kind, *table, null, 0.05, True, 41)


@pytest.mark.parametrize("kind", KINDS)
def test_two_sides_give_twice_the_smaller(kind):
    x1, x2 = np.indices((7, 7)).reshape(2, -1)
    for n2, null in ((12, 0.0), (40, 0.25)):
        options = {"null": null + (kind == "ratio")}
        table = x1, 12, x2, n2
        sides = [contrast(kind, *table, alpha=0.05, side=s, **options) for s in ("lower", "upper")]
        expected = np.minimum(2 * np.minimum(*(side.p_value for side in sides)), 1)
        assert_array_equal(contrast(kind, *table, alpha=0.1, **options).p_value, expected)


@pytest.mark.parametrize("kind", KINDS)
def test_the_upper_side_is_the_lower_side_of_the_swapped_groups(kind):
    null, reflected = (1.25, 0.8) if kind == "ratio" else (0.1, -0.1)
    upper = contrast(kind, 5, 60, 11, 60, null=null, side="upper")
    assert upper.p_value == contrast(kind, 11, 60, 5, 60, null=reflected, side="lower").p_value


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("n", [20, 10**5])
def test_the_p_value_crosses_alpha_at_the_limit(kind, n):
    table, options = (n // 2, n, n // 4, n), {"alpha": 0.025, "side": "lower"}
    limit = contrast(kind, *table, **options).low
    at_it = contrast(kind, *table, null=limit, **options).p_value
    just_below = contrast(kind, *table, null=np.nextafter(limit, -1), **options).p_value
    assert 0.02 < just_below <= 0.025 < float(f"{at_it:.4g}") < 0.026


@pytest.mark.parametrize("kind", KINDS)
def test_a_row_has_the_same_p_value_alone_and_among_others(kind):
    rng = np.random.default_rng(4)
    tables = [random_case(rng, kind)[0] for _ in range(100)]
    together = contrast(kind, *np.transpose(tables)).p_value
    assert_array_equal([contrast(kind, *table).p_value for table in tables], together)
    assert [float(f"{p:.4g}") for p in together] == together.tolist()


def test_the_least_p_value():
    assert contrast("ratio", 900, 1000, 100, 1000).p_value == 2 * buehler.LEAST_P_VALUE
    assert contrast("difference", 900, 1000, 100, 1000, side="lower").p_value == 5e-13
    assert contrast("difference", 900, 1000, 100, 1000, alpha=1e-12).p_value == 1e-12
