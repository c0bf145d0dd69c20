"""What every method that compares two proportions must do."""

import pickle

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import binomci
from proving import keeps_level

KINDS = ("difference", "ratio", "odds-ratio", "paired-difference")
METHODS = [method for kind in KINDS for method in binomci.methods(kind).values()]
TESTED = [method for method in METHODS if method.name != "short-exact"]
# Their intervals span the gaps in the accepted values, and their p-values do not.
HULLS = "chan-zhang", "agresti-min"


def each(methods):
    return pytest.mark.parametrize("method", methods, ids=lambda m: f"{m.kind}-{m.name}")


def solve(method, *counts, **options):
    return getattr(binomci, method.kind.replace("-", "_"))(*counts, method=method.name, **options)


def outcomes(method, n1, n2):
    if method.kind == "paired-difference":
        b, c = np.nonzero(np.indices((n1 + 1, n1 + 1)).sum(axis=0) <= n1)
        return np.array((b, c, 0 * b + n1))
    x1, x2 = np.indices((n1 + 1, n2 + 1)).reshape(2, -1)
    return np.array((x1, 0 * x1 + n1, x2, 0 * x1 + n2))


def edges(method):
    """Every outcome of the smallest sizes, and the corners of very unequal groups."""
    n = min(method.max_n, 30 if method.max_n < 10**6 else 10**15)
    if method.kind == "paired-difference":
        far = [(0, 0, n), (n, 0, n), (0, 1, n), (n - 1, 1, n), (n // 3, n // 2, n)]
    else:
        far = [(x1, n, x2, 2) for x1 in (0, 1, n // 3, n - 1, n) for x2 in range(3)]
    return np.hstack((outcomes(method, 1, 1), outcomes(method, 2, 3), np.transpose(far)))


@each(METHODS)
@pytest.mark.parametrize("alpha", [0.5, 0.05, 1e-12])
def test_range_symmetry_and_sides(method, alpha):
    counts, is_ratio = edges(method), method.kind.endswith("ratio")
    least, greatest = (0, np.inf) if is_ratio else (-1, 1)
    low, high = solve(method, *counts, alpha=alpha)
    assert ((least <= low) & (low <= high) & (high <= greatest)).all()
    swapped = solve(method, *counts[[1, 0, 2] if len(counts) == 3 else [2, 3, 0, 1]], alpha=alpha)
    with np.errstate(divide="ignore"):
        assert_array_equal(swapped, (1 / high, 1 / low) if is_ratio else (-high, -low))
    one_by_one = [solve(method, *row, alpha=alpha) for row in counts.T.tolist()[::3]]
    assert_allclose(np.transpose(one_by_one), (low[::3], high[::3]), rtol=1e-12, atol=1e-30)

    lower, upper = (solve(method, *counts, alpha=alpha, side=side) for side in ("lower", "upper"))
    assert (lower.high == greatest).all()
    assert (upper.low == least).all()
    assert ((lower.low >= least) & (upper.high <= greatest)).all()
    if method.equal_tailed and alpha < 0.5:
        assert_array_equal((lower.low, upper.high), solve(method, *counts, alpha=2 * alpha))


@each(METHODS)
@pytest.mark.parametrize("alpha", [0.5, 0.05])
def test_only_the_methods_that_the_manual_names_have_zero_width(method, alpha):
    counts = np.hstack([outcomes(method, *sizes) for sizes in ((1, 1), (2, 1), (3, 3))])
    low, high = solve(method, *counts, alpha=alpha)
    assert (low == high).any() == (method.name in ("wald", "katz"))


@each([m for m in METHODS if m.strict or m.name == "melded"])
@pytest.mark.parametrize(
    ("n1", "n2", "alpha"), [(1, 1, 0.05), (5, 5, 0.1), (9, 4, 0.05), (3, 7, 0.3)]
)
def test_coverage(method, n1, n2, alpha):
    counts = outcomes(method, n1, n2)
    for side in ("two-sided", "lower"):
        limits = solve(method, *counts, alpha=alpha, side=side)
        assert keeps_level(method.kind, alpha, counts, *limits)
        assert not keeps_level(method.kind, 1e-6, counts, *limits)


def contrasted(method, *counts, **options):
    if method.kind == "paired-difference":
        return binomci.paired_contrast(*counts, method=method.name, **options)
    return binomci.contrast(*counts, kind=method.kind, method=method.name, **options)


@each(TESTED)
@pytest.mark.parametrize("side", ["two-sided", "lower", "upper"])
def test_the_p_value_agrees_with_the_interval(method, side):
    counts = np.hstack([outcomes(method, *sizes) for sizes in ((3, 3), (5, 2))])
    if method.name not in HULLS:
        counts = np.hstack((counts, edges(method), outcomes(method, 9, 6)))
    nulls = (1, 0.3, 1.25) if method.kind.endswith("ratio") else (0, -0.1, 0.5)
    for null, alpha in zip((*nulls, nulls[0]), (0.05, 1e-3, 0.2, 0.5), strict=True):
        found = contrasted(method, *counts, null=null, alpha=alpha, side=side)
        assert_array_equal(found.interval, solve(method, *counts, alpha=alpha, side=side))
        assert ((found.p_value >= 0) & (found.p_value <= 1)).all()
        excluded, significant = (found.low > null) | (found.high < null), found.p_value <= alpha
        wrong = excluded & ~significant if method.name in HULLS else excluded != significant
        assert counts.T[wrong].tolist() == []


# The p-value of exact belongs to one level, and exact/test_p_values.py has its form of this test.
@each([method for method in TESTED if method.name not in (*HULLS, "exact")])
@pytest.mark.parametrize("alpha", [0.05, 1e-9])
def test_the_p_value_at_a_limit_is_alpha(method, alpha):
    for n in (20, 10**5 + 3, min(method.max_n, 10**12)):
        counts = (n // 2, n // 4, n) if method.kind == "paired-difference" else (n - 8, n, 7, n)
        limits = solve(method, *counts, alpha=alpha)
        for null in filter(lambda limit: abs(limit) != 1, limits):
            p_value = contrasted(method, *counts, null=null, alpha=0.3).p_value
            assert p_value == pytest.approx(alpha, rel=1e-3 if n > 10**6 else 1e-6), (counts, null)


@each(TESTED)
def test_one_contrast_is_its_row_of_many(method):
    counts = edges(method)[:, ::3]
    for null in (None, 0.25):
        many = contrasted(method, *counts, null=null)
        rows = [contrasted(method, *row, null=null) for row in counts.T.tolist()]
        for name in ("estimate", "low", "high", "p_value"):
            assert_allclose([getattr(row, name) for row in rows], getattr(many, name), rtol=1e-11)


@each([method for method in TESTED if method._scalar])
@pytest.mark.parametrize(("alpha", "side"), [(0.5, "lower"), (0.05, "two-sided"), (1e-12, "upper")])
def test_plain_floats_agree_with_arrays_at_every_scale(method, alpha, side):
    rng = np.random.default_rng(0)
    n = (10 ** (15 * rng.random((2, 400)) ** 2)).astype(int)
    few = ((n + 2.0) ** rng.random(n.shape)).astype(int) - 1
    x = np.where(rng.random(n.shape) < 0.5, few, n - few)
    counts, options = np.array((x[0], n[0], x[1], n[1])), {"alpha": alpha, "side": side}
    many = contrasted(method, *counts, null=0.75, **options)
    rows = [contrasted(method, *row, null=0.75, **options) for row in counts.T.tolist()]
    rounding = 1e-12 if method.kind == "difference" else 0  # the ratios take the same steps
    assert_allclose(np.transpose([row.interval for row in rows]), many.interval, rtol=rounding)
    assert_allclose([row.p_value for row in rows], many.p_value, rtol=1e-10, atol=1e-300)


@each(METHODS)
def test_empty_groups(method):
    paired = method.kind == "paired-difference"
    rows = (
        [(0, 0, 0), (None, 1, 3), (1, 1, 3)]
        if paired
        else [(0, 0, 1, 2), (1, 2, None, 2), (1, 2, 1, 2)]
    )
    assert np.isnan(solve(method, *zip(*rows, strict=True))).tolist() == [[True, True, False]] * 2
    assert np.isnan(solve(method, *rows[0])).all()
    assert solve(method, *[[]] * len(rows[0])).low.shape == (0,)


@each(METHODS)
def test_the_advice_beyond_a_method_works(method):
    counts = *((1, 1) if method.kind == "paired-difference" else (1, 2, 1)), method.max_n + 1
    with pytest.raises(ValueError, match=f"above the limit of {method.name}, ") as refusal:
        solve(method, *counts)
    remedy = str(refusal.value).split("; ")[1]
    if method.max_n == 10**15:
        assert remedy == "no method goes past 10^15"
    else:
        other = binomci.methods(method.kind)[remedy.split()[0]]
        assert not np.isnan(solve(other, *counts)).any()
        weaker = not (other.strict or other.name == "melded") and method.name != "mid-p"
        assert remedy == f"{other.name} reaches that n{', but is approximate' * weaker}"
        assert other.name == "exact" or method.max_n > 1000
        rivals = binomci.methods(method.kind).values()
        sure = [own for own in rivals if own.strict or own.name == "melded"]
        assert not weaker or max(own.max_n for own in sure) <= method.max_n


@pytest.mark.parametrize(
    ("counts", "words"),
    [
        ((3, 20, 21, 20), "x2=21 is more than n2=20"),
        ((3, [20, -1], 2, 20), "n1=-1 at position 1"),
        ((0.15, 20, 2, 20), "Did you mean x1=3"),
        ((3, 20, "a", 20), "x2='a'"),
        (([1, 2], 20, [1, 2, 3], 20), "x2 has shape"),
        ((12, 9, 20), "second_only=9 and first_only=12 add up to more than n"),
        ((2, 1.5, 20), "second_only=1.5 is not a whole"),
    ],
)
def test_a_bad_count_is_named(counts, words):
    with pytest.raises((ValueError, TypeError), match=words):
        (binomci.paired_difference if len(counts) == 3 else binomci.ratio)(*counts)


@pytest.mark.parametrize("kind", KINDS)
def test_a_table_is_shown_its_call(kind):
    function, table = getattr(binomci, kind.replace("-", "_")), [[5, 192], [40, 50]]
    counts = "192, 40, 287" if kind == "paired-difference" else "5, 197, 40, 90"
    for given in ([table], [pd.DataFrame(table)], table):
        with pytest.raises(TypeError, match=rf"call {function.__name__}\({counts}\)$"):
            function(*given)
    with pytest.raises(TypeError, match=r"lacks (x2 and n2|n)\. It takes counts"):
        function(3, [20, 30])


def test_many_repeated_rows_of_a_slow_method():
    x = np.random.default_rng(0).integers(0, 4, 50_000)
    expected = binomci.difference(np.arange(4), 3, 1, 2, side="upper").high
    assert_array_equal(binomci.difference(x, 3, 1, 2, side="upper").high, expected[x])


def test_labels_masks_and_expressions():
    expected = binomci.ratio([3, 9], 20, [5, 6], [30, 40]).high
    x1, x2 = pd.Series([3, 9], ["a", "b"]), pd.Series([6, 5], ["b", "a"])
    assert binomci.ratio(x1, 20, x2, pd.Series({"b": 40, "a": 30})).high.to_dict() == {
        "a": expected[0],
        "b": expected[1],
    }
    with pytest.raises(ValueError, match="x1 and x2 have different index labels"):
        binomci.ratio(x1, 20, x2.rename({"a": "c"}), 30)
    frames = pd.DataFrame({"u": [3, 9]}), pd.DataFrame({"u": [6, 5]}, [1, 0])
    found = binomci.ratio(
        frames[0], pd.Series({"u": 20}), frames[1], [[30], [40]], keep_labels=True
    )
    assert_array_equal(found.high["u"], expected)
    x1, x2, n2 = (
        xr.DataArray(v, dims=d) for v, d in (([3, 9], "i"), ([5, 6], "j"), ([30, 40], "j"))
    )
    assert_array_equal(np.diag(binomci.ratio(x1, 20, x2, n2, keep_labels=True).high), expected)
    found = binomci.ratio([3, 9], 20, pa.array([5, None]), 30, keep_labels=True)
    assert found.high.to_pylist() == [expected[0], None]
    frame = pl.DataFrame({"a": [3, 9], "b": [5, 6], "n": [30, 40]})
    high = pickle.loads(pickle.dumps(binomci.ratio(pl.col("a"), 20, pl.col("b"), pl.col("n")).high))
    assert_array_equal(frame.select(high).to_series(), expected)


@pytest.mark.parametrize(
    ("kind", "names"),
    [
        (
            "difference",
            {"score": "miettinen-nurminen", "newcomb": "newcombe", "AC": "agresti-caffo"}
            | {"HA": "hauck-anderson", "waldcc": "wald-cc", "WALD(CORRECT)": "wald-cc"}
            | {"scorecc": "newcombe-cc", "NEWCOMBE(CORRECT)": "newcombe-cc"},
        ),
        ("ratio", {"log": "katz", "katz.log": "katz", "score": "miettinen-nurminen"}),
        (
            "odds_ratio",
            {
                "logit": "woolf",
                "sample": "woolf",
                "exact": "conditional",
                "mle": "conditional",
                "midp": "mid-p",
                "SCORE": "miettinen-nurminen",
            },
        ),
    ],
)
def test_other_libraries_names(kind, names):
    for alias, name in names.items():
        own, other = (getattr(binomci, kind)(3, 9, 5, 8, method=n) for n in (name, alias))
        assert own == other
    with pytest.raises(ValueError, match=next(iter(names.values()))):
        getattr(binomci, kind)(3, 9, 5, 8, method="lco")
