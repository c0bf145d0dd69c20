"""`stratified_contrast`: other programs, exact sums, and what all seven methods must do."""

from fractions import Fraction
from functools import reduce
from math import comb

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from statsmodels.stats.contingency_tables import StratifiedTable

import binomci
from binomci import stratified_contrast
from expected import grouped

KINDS = "difference", "ratio", "odds-ratio"
METHODS = [(kind, name) for kind in KINDS for name in binomci.methods(f"stratified-{kind}")]
COUNTS = "x1", "n1", "x2", "n2"
ROWS = grouped("contrasts", "kind", "method")
TRIAL = [30, 12, 4], [50, 40, 9], [20, 5, 0], [50, 44, 7]

each = pytest.mark.parametrize(("kind", "method"), METHODS)


def numbers(found):
    return found.estimate, found.low, found.high, found.p_value


def random_strata(rng, shape, most):
    n1, n2 = (most ** rng.random((2, *shape))).astype(np.int64)
    x1, x2 = (np.rint(n * rng.beta(0.3, 0.3, shape)).astype(np.int64) for n in (n1, n2))
    return np.array((x1, n1, x2, n2))


@each
def test_reference_rows(kind, method):
    rows = [row for row in ROWS[kind, method] if " " in row["x1"]]
    assert len(rows) == 15
    for row in rows:
        counts = [[int(count) for count in row[name].split()] for name in COUNTS]
        options = {"kind": kind, "method": method, "alpha": float(row["alpha"])}
        expected = [float(row[name]) for name in ("estimate", "low", "high")]
        for own in (counts, [[count] * 2 for count in counts]):
            found = stratified_contrast(*own, **options)
            assert_allclose(np.transpose(numbers(found)[:3]).reshape(-1, 3)[-1], expected, 1e-7)
            if row["null"]:
                found = stratified_contrast(*own, **options, null=float(row["null"]), side="lower")
                assert_allclose(found.p_value, float(row["p_lower"]), 1e-7)


@each
def test_one_stratum_is_no_strata(kind, method):
    plain = "wald" if method == "mantel-haenszel" else method  # also Katz's and Woolf's alias
    most = binomci.methods(f"stratified-{kind}")[method].max_n
    sizes = [(x, n) for n in (1, 9, most) for x in sorted({0, 1, n // 3, n - 1, n})]
    counts = np.array([(*one, *other) for one in sizes for other in sizes[::2]]).T
    options = {"kind": kind, "null": -0.2 if kind == "difference" else 0.8}
    found = stratified_contrast(*counts[..., None], method=method, **options)
    expected = binomci.contrast(*counts, method=plain, **options)
    assert_allclose(numbers(found), numbers(expected), rtol=1e-8, atol=1e-300)
    assert stratified_contrast(3, 9, 1, 8, kind=kind, method=method).low == pytest.approx(
        binomci.contrast(3, 9, 1, 8, kind=kind, method=plain).low
    )


@each
@pytest.mark.parametrize("most", [8, 10**5])
def test_the_p_value_agrees_and_swapping_reflects(kind, method, most):
    counts = random_strata(np.random.default_rng(most), (25, 3), most)
    nulls = (0, -0.1, 0.3) if kind == "difference" else (1, 0.5, 3)
    for null, alpha, side in zip(
        nulls, (0.05, 0.3, 1e-6), ("two-sided", "lower", "upper"), strict=True
    ):
        found = stratified_contrast(
            *counts, kind=kind, method=method, null=null, alpha=alpha, side=side
        )
        assert_array_equal(found.p_value <= alpha, (found.low > null) | (found.high < null))
    found = stratified_contrast(*counts, kind=kind, method=method)
    swapped = stratified_contrast(*counts[[2, 3, 0, 1]], kind=kind, method=method)
    with np.errstate(divide="ignore"):
        reflected = (
            np.negative(found.interval) if kind == "difference" else np.divide(1, found.interval)
        )
    assert_array_equal(swapped.interval, reflected[::-1])
    assert_array_equal(swapped.p_value, found.p_value)
    alone = stratified_contrast(*counts[:, 7], kind=kind, method=method)
    assert_array_equal(numbers(alone), [own[7] for own in numbers(found)])


@each
def test_the_p_value_at_a_limit_is_alpha(kind, method):
    for counts in (TRIAL, np.multiply(TRIAL, [10**6, 10**5, 1])):
        for limit in stratified_contrast(*counts, kind=kind, method=method, alpha=1e-9).interval:
            found = stratified_contrast(*counts, kind=kind, method=method, null=limit)
            assert found.p_value == pytest.approx(1e-9, rel=1e-6, abs=0)


@each
def test_empty_strata_have_no_weight(kind, method):
    more = [0, 4, 0, None], [0, 5, 0, 5], [0, 0, 2, 1], [0, 0, 3, 5]
    padded = [[*extra[:2], *own, *extra[2:]] for own, extra in zip(TRIAL, more, strict=True)]
    options = {"kind": kind, "method": method}
    expected = numbers(stratified_contrast(*TRIAL, **options))
    assert_allclose(numbers(stratified_contrast(*padded, **options)), expected, 1e-12)
    for nothing in (more, [[]] * 4, [0] * 4):
        assert np.isnan(numbers(stratified_contrast(*nothing, **options))).all()
    rows = stratified_contrast([[0, 0], [1, 2]], [[0, 0], [5, 5]], 1, 5, **options)
    assert np.isnan(rows.low).tolist() == [True, False]
    assert stratified_contrast(*np.ones((4, 0, 3)), **options).low.shape == (0,)


@each
def test_no_event_at_all(kind, method):
    found = stratified_contrast([0, 0], [5, 9], [0, 0], [7, 3], kind=kind, method=method)
    assert found.p_value == 1
    assert found.low <= found.null <= found.high
    assert (found.interval == (0, np.inf)) == (kind != "difference")


@pytest.mark.parametrize("kind", ["difference", "ratio"])
def test_the_score_is_cochran_mantel_and_haenszels_test(kind):
    tables = [[[a, n - a], [b, m - b]] for a, n, b, m in zip(*TRIAL, strict=True)]
    expected = StratifiedTable(tables).test_null_odds(correction=False).pvalue
    assert stratified_contrast(*TRIAL, kind=kind).p_value == pytest.approx(expected, rel=1e-9)


def test_a_thousand_matched_pairs():
    b, c, both, neither = 170, 120, 400, 310
    first, second = np.repeat([[1, 0, 1, 0], [0, 1, 1, 0]], [b, c, both, neither], axis=1)
    found = {
        key: stratified_contrast(first, 1, second, 1, kind=key[0], method=key[1]) for key in METHODS
    }
    # Given the discordant pairs, those that favour the first are binomial.
    exact = stats.binomtest(b, b + c)
    odds = [p / (1 - p) for p in exact.proportion_ci()]
    assert numbers(found["odds-ratio", "conditional"]) == pytest.approx(
        (b / c, *odds, exact.pvalue)
    )
    reach = stats.norm.isf(0.025) * np.array([-1, 1])
    assert_allclose(
        found["odds-ratio", "mantel-haenszel"].interval,
        b / c * np.exp(reach * np.sqrt(1 / b + 1 / c)),
    )
    assert_allclose(
        found["difference", "mantel-haenszel"].interval,
        (b - c + reach * np.sqrt(b + c - (b - c) ** 2 / 1000)) / 1000,
    )
    mcnemar = stats.chi2.sf((b - c) ** 2 / (b + c), 1)
    for kind in ("difference", "ratio"):
        assert found[kind, "miettinen-nurminen"].p_value == pytest.approx(mcnemar)
    assert all(own.low < own.estimate < own.high for own in found.values())


def exact_tail(counts, r):
    """P(K >= observed), by convolving whole numbers."""
    ways = (
        np.array([comb(n1, k) * comb(n2, x1 + x2 - k) for k in range(min(n1, x1 + x2) + 1)], object)
        for x1, n1, x2, n2 in zip(*counts, strict=True)
    )
    weights = [own * r**k for k, own in enumerate(reduce(np.convolve, ways))]
    return float(sum(weights[sum(counts[0]) :]) / sum(weights))


@pytest.mark.parametrize(
    ("counts", "r"),
    [
        (TRIAL, Fraction(1, 2**16)),
        (TRIAL, Fraction(9)),
        (([200, 190, 3], [200, 200, 9], [0, 9, 8], [200, 200, 9]), Fraction(1, 2)),
        (([5, 2], [5, 2], [0, 0], [4, 7]), Fraction(3)),
        (([1, 0], [300, 200], [250, 180], [300, 200]), Fraction(1, 4096)),
    ],
)
def test_conditional_p_values_keep_their_digits(counts, r):
    found = stratified_contrast(*counts, kind="odds-ratio", null=float(r), side="lower")
    assert found.p_value == pytest.approx(exact_tail(counts, r), rel=1e-10, abs=0)


def test_conditional_limits_of_large_strata():
    x1, n1, x2, n2 = counts = [9000, 30_000], [40_000, 60_000], [11_000, 20_000], [50_000, 45_000]
    low = stratified_contrast(*counts, kind="odds-ratio").low
    steps = np.arange(-2500, 2501)
    first, second = (
        stats.nchypergeom_fisher.pmf(a + steps, n + m, n, a + b, low)
        for a, n, b, m in zip(x1, n1, x2, n2, strict=True)
    )
    assert np.convolve(first, second)[5000:].sum() == pytest.approx(0.025, rel=1e-7)


def test_the_score_interval_spans_a_gap():
    # A grid of 2,000 values of the plain statistic accepts -0.460 to -0.007, and 0.016 to 0.077.
    counts = [0, 0, 0], [1, 2, 1], [30, 0, 4], [36, 74, 250]
    found = stratified_contrast(*counts)
    assert found.interval == pytest.approx((-0.459, 0.077), abs=1e-3)
    assert found.p_value < 0.05 < stratified_contrast(*counts, null=0.05).p_value


@pytest.mark.parametrize("kind", KINDS)
def test_a_method_with_no_stratified_form_is_refused(kind):
    for method in set(binomci.methods(kind)) - set(binomci.methods(f"stratified-{kind}")):
        for counts in (TRIAL, (3, 9, 1, 9)):
            with pytest.raises(ValueError, match=f"^{method} has no stratified form"):
                stratified_contrast(*counts, kind=kind, method=method)
    with pytest.raises(ValueError, match="use stratified_contrast"):
        binomci.contrast(3, 9, 1, 9, kind=kind, method="mantel-haenszel")


def test_a_bad_count_is_named():
    with pytest.raises(ValueError, match=r"x2=9 at position \(1, 0\) is more than n2=5"):
        stratified_contrast([1, 2], 5, [[1, 1], [9, 1]], 5)


def test_containers():
    x1, n1, x2, n2 = TRIAL
    expected, halved = numbers(stratified_contrast(*TRIAL)), [15, 6, 2]
    lows = [expected[1], stratified_contrast(halved, n1, x2, n2).low]
    labelled = [pd.Series(own, [*"abc"]) for own in TRIAL]
    assert numbers(stratified_contrast(labelled[0], labelled[1][::-1], *labelled[2:])) == expected
    for column in (pl.Series, pa.array):
        assert numbers(stratified_contrast(*map(column, TRIAL), keep_labels=True)) == expected

    frame = pd.DataFrame([x1, halved], ["u", "v"], [*"abc"])
    assert stratified_contrast(frame, *labelled[1:]).low.tolist() == lows
    found = stratified_contrast(frame, *labelled[1:], keep_labels=True).low
    assert (found.name, found.to_dict()) == ("low", {"u": lows[0], "v": lows[1]})
    found = stratified_contrast(
        xr.DataArray(frame, dims=["arm", "site"]), n1, x2, n2, keep_labels=True
    ).low
    assert ([*found.coords], found.to_series().to_dict()) == (["arm"], {"u": lows[0], "v": lows[1]})
    masked = np.ma.array([x1, halved], mask=[[False] * 3, [True] * 3])
    assert stratified_contrast(masked, n1, x2, n2, keep_labels=True).low.tolist() == [lows[0], None]
    for table in (pl.DataFrame(np.array([x1, halved])), pl.Series(np.array([x1, halved]))):
        assert stratified_contrast(table, n1, x2, n2, keep_labels=True).low.to_list() == lows


@pytest.mark.filterwarnings("ignore::binomci.ApproximationWarning")
def test_polars_expressions_aggregate():
    frame = pl.DataFrame(dict(zip(COUNTS, TRIAL, strict=True))).with_columns(
        arm=pl.Series([*"uuv"])
    )
    query = numbers(stratified_contrast(*map(pl.col, COUNTS)))
    assert frame.select(query).rows() == [numbers(stratified_contrast(*TRIAL))]
    assert frame.group_by("arm").agg(query).sort("arm").rows() == [
        ("u", *numbers(stratified_contrast(*(own[:2] for own in TRIAL)))),
        ("v", *numbers(stratified_contrast(*(own[2:] for own in TRIAL)))),
    ]
