"""The input rules. Expected limits are closed forms or roots of tails summed with mpmath."""

from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from numpy.testing import assert_array_equal

import binomci
from binomci import interval
from binomci._kinds._catalogue import KINDS


@pytest.mark.parametrize(
    ("x", "n", "options", "low", "high"),
    [
        (0, 10, {"method": "exact"}, "0", "0.3084971078"),
        (10, 10, {"method": "exact"}, "0.6915028922", "1"),
        (0, 5, {"method": "agresti-coull"}, "0", "0.4890548596"),
        (0, 77, {"method": "wilson"}, "0", None),
        (38, 38, {"method": "wilson"}, None, "1"),
        (0, 1000, {"method": "exact", "alpha": 1e-7}, "0", "0.0166707224315"),
        (1000, 10**9, {"method": "exact"}, "0.0000009389730466", None),
        (3, 47, {"method": "sterne"}, "0.017622", "0.177551"),
        (44, 47, {"method": "sterne"}, "0.822449", "0.982378"),
        (21, 21, {"method": "blaker", "confidence_level": 0.9}, "0.8673353528", "1"),
        (3, 15, {"method": "exact", "side": "lower"}, "0.0568468676", "1"),
        (3, 15, {"method": "exact", "side": "upper"}, "0", "0.4397844360"),
        (2.5, 10, {"method": "exact"}, "0.044059", "0.605818"),
        (np.int32(100), np.int32(53000), {"method": "wilson"}, "0.00155169", "0.00229410"),
        (40, 174, {"method": "wald-mid-p-hybrid"}, "0.17191629", "0.29677676"),
        (41, 174, {"method": "wald-mid-p-hybrid"}, "0.17257393", "0.29869044"),
    ],
)
def test_inputs_that_trouble_other_libraries(x, n, options, low, high):
    found = interval(x, n, **options)
    assert found.low < found.high
    for limit, text in zip(found, (low, high), strict=True):
        if text in ("0", "1"):
            assert limit == int(text)
        elif text:
            assert f"{limit:.{len(text) - 2}f}" == text


@pytest.mark.parametrize("method", ["lco", "wilson"])
@pytest.mark.parametrize(
    "container",
    [
        list,
        tuple,
        pa.array,
        lambda v: pa.chunked_array([v[:1], v[1:]]),
        pl.Series,
        pd.Series,
        lambda v: pd.array(v, dtype="Int32"),
        lambda v: [Decimal(i) for i in v],
        *(lambda v, t=t: np.array(v, t) for t in ("i4", "u2", "u8", "f4", "f8", ">i8", object)),
    ],
)
def test_containers_may_mix_tabled_and_live_rows(container, method):
    x, n = [640, 100, 0], [679, 53000, 1]
    one_by_one = [np.ravel(interval([a], b, method=method)) for a, b in zip(x, n, strict=True)]
    low, high = interval(container(x), container(n), method=method)
    assert low.dtype == high.dtype == np.float64
    assert_array_equal(np.column_stack((low, high)), one_by_one)


def test_narrow_integers_do_not_overflow():
    assert_array_equal(interval(np.int8([120]), np.uint8([250])), interval([120], [250]))


def test_broadcasting():
    assert interval([[0], [1]], [5, 6, 2000]).high.shape == (2, 3)
    assert interval([], 5).low.shape == (0,)
    assert interval(np.array(3), np.float32(20)) == interval(3.0, 20.0) == interval(3, 20)


@pytest.mark.parametrize(
    ("x", "n"),
    [
        ([0, 1], [0, 30]),
        ([np.nan, 1], 30),
        ([None, 1], 30),
        (1, [np.nan, 30]),
        (pd.Series([pd.NA, 1], dtype="Int64"), 30),
        (pa.array([None, 1]), 30),
        (pl.Series([None, 1]), 30),
        (np.ma.array([99, 1], mask=[True, False]), 30),
    ],
)
def test_a_missing_row_leaves_the_others_alone(x, n):
    assert_array_equal(np.transpose(interval(x, n)), [[np.nan] * 2, interval(1, 30)])


def test_missing_scalars():
    assert np.isnan([interval(0, 0), interval(None, 5), interval(pd.NA, 5, side="upper")]).all()


def test_series_are_paired_by_label():
    x, n = pd.Series({"a": 1, "b": 9}), pd.Series({"b": 10, "a": 5})
    low, _ = interval(x, n)
    assert low.to_dict() == {"a": interval(1, 5).low, "b": interval(9, 10).low}
    with pytest.raises(ValueError, match="different index labels"):
        interval(x, pd.Series({"a": 5, "c": 10}))


@pytest.mark.parametrize(
    "level",
    [
        {},
        {"confidence_level": 0.95},
        {"alpha": 0.05},
        {"alpha": 1 - 0.95},
        {"confidence_level": np.float32(0.95)},
        {"alpha": np.float32(0.05)},
    ],
)
def test_every_spelling_of_a_level_finds_the_table(level):
    assert binomci.Tables(live=False).interval(3, 20, **level) == interval(3, 20)
    assert binomci.procedure(20, **level).alpha == 0.05


@pytest.mark.parametrize(
    ("alias", "name"),
    [
        ("EXACT", "clopper-pearson"),
        ("beta", "clopper-pearson"),
        ("Clopper Pearson", "clopper-pearson"),
        ("agresti_coull", "agresti-coull"),
        ("normal", "wald"),
        ("asymptotic", "wald"),
        ("wilsoncc", "wilson-cc"),
        ("midp", "mid-p"),
        ("score", "wilson"),
        ("wilson-score", "wilson"),
        ("CP", "clopper-pearson"),
        ("flat", "bayes-uniform"),
        ("binom_test", "sterne"),
        ("minlike", "sterne"),
        ("Schilling-Doi", "lco"),
    ],
)
def test_aliases(alias, name):
    assert binomci.procedure(5, method=alias).method == name


@pytest.mark.parametrize(
    ("x", "n", "options", "error", "words"),
    [
        (11, 10, {}, ValueError, "x=11 is more than n=10"),
        (-1, 10, {}, ValueError, "x=-1"),
        (1, -10, {}, ValueError, "n=-10"),
        ([1, 2, 30], 10, {}, ValueError, "x=30 at position 2"),
        ([1, np.inf], 10, {}, ValueError, "x=inf at position 1"),
        ([1, "two"], 10, {}, TypeError, "x='two' at position 1"),
        ("3", 10, {}, TypeError, "x='3'"),
        (True, 10, {}, TypeError, "bool"),
        (1j, 10, {}, TypeError, "complex"),
        ([1, 2], [3, 4, 5], {}, ValueError, "broadcast"),
        (2.5, 10, {}, ValueError, "x=2.5.*clopper-pearson.*wilson.*jeffreys"),
        (1, 10**9 + 1, {"method": "blaker"}, ValueError, "max_n=1000000000; lco reaches"),
        (1, 10**15 + 1, {}, ValueError, "no method goes past"),
        (1, 10**400, {}, ValueError, "n="),
        (1, 301, {"method": "rmse-convex"}, ValueError, "max_n=300; mid-p reaches"),
        (1, 10, {"method": "rmse", "alpha": 0.3}, ValueError, "0.001 to 0.2"),
        (1, 10, {"confidence_level": 95}, ValueError, "confidence_level=0.95"),
        (1, 10, {"confidence_level": 0.05}, ValueError, "confidence_level=0.95"),
        (1, 10, {"alpha": 0.95}, ValueError, "alpha=0.05"),
        (1, 10, {"alpha": 1e-13}, ValueError, "1e-12"),
        (1, 10, {"alpha": np.nan}, ValueError, "alpha=nan"),
        (1, 10, {"alpha": [0.05]}, TypeError, "one number"),
        (1, 10, {"alpha": 0.05, "confidence_level": 0.95}, ValueError, "both"),
        (1, 10, {"method": "wilsen"}, ValueError, "nearest are wilson"),
        (1, 10, {"method": "prop.test"}, ValueError, r"nearest are wilson-cc \("),
        (1, 10, {"method": "binom.test"}, ValueError, r"nearest are clopper-pearson \("),
        (1, 10, {"method": "modified wilson"}, ValueError, r"nearest are wilson-modified \("),
        (1, 10, {"method": "kClopperPearson"}, ValueError, "nearest are clopper-pearson"),
        (1, 10, {"confidence_level": 1.96}, ValueError, r"confidence_level=0.95 \("),
        (1, 10, {"confidence_level": 2.58}, ValueError, r"confidence_level=0.99 \("),
        (1, 10, {"confidence_level": 3}, ValueError, "confidence_level=0.9973"),
        (1, 10, {"alpha": 1.96}, ValueError, r"alpha=0.05\)"),
        (1, 10, {"alpha": 5}, ValueError, r"alpha=0.05\)"),
        (np.array([True, False]), 10, {}, TypeError, "interval_from_outcomes"),
        (pl.Series([True, None]), 10, {}, TypeError, "interval_from_outcomes"),
        (56.999, 100, {}, ValueError, "x=56.999 is not a whole.*interval_from_outcomes"),
        (np.float32(56.999), 100, {}, ValueError, "not a whole"),
        (1e14 + 0.5, 1e15, {}, ValueError, "not a whole"),
        (1e14 + 1, 1e14, {}, ValueError, "x=100000000000001 is more than n=100000000000000;"),
        (
            2.1,
            2.09999999999,
            {"method": "exact"},
            ValueError,
            "x=2.1 is more than n=2.09999999999;",
        ),
        (1, 1e9 + 0.25, {"method": "pan"}, ValueError, "n=1000000000.25 is above"),
        (1, 10, {"side": "left"}, ValueError, "'lower'"),
    ],
)
def test_mistakes_are_named(x, n, options, error, words):
    interval(1, 10)  # the quick path for loaded tables must refuse them too
    with pytest.raises(error, match=words):
        interval(x, n, **options)


@pytest.mark.parametrize("method", ["lco", "exact", "logit-wald"])
def test_rounding_noise_is_no_error(method):
    def limits(x, n):
        return interval(x, n, method=method)

    for n in (100, 997, 3 * 10**8):
        x = np.linspace(0, n, 101).round()
        assert_array_equal(limits(x / n * n, 0.1 * n * 10), limits(x, n))
    rates = np.arange(101, dtype=np.float32) / np.float32(100)
    assert_array_equal(limits(rates * np.float32(100), 100), limits(range(101), 100))
    assert limits(0.57 * 100, 100) == limits(57, 100)
    assert limits((0.3 - 0.1 - 0.2) * 1e6, 1e6) == limits(0, 10**6)
    assert binomci.procedure(0.57 * 100).n == 57


def test_two_sums_of_the_same_weights_are_equal():
    for x, n in ((2.1, 0.7 * 3), (0.7 * 3, 2.1)):
        assert interval(x, n, method="exact") == pytest.approx((0.025 ** (1 / 2.1), 1), 1e-12)
        assert interval(x, n, method="logit-wald").high == 1


def test_a_grouped_sum_may_hold_booleans():
    assert_array_equal(interval(pd.Series([2, True, False]), 3), interval([2, 1, 0], 3))
    assert_array_equal(interval(pd.Series([True, False], dtype=object), 1), interval([1, 0], 1))


def test_results_cannot_corrupt_the_tables():
    before = interval(3, 20)
    interval([3], [20]).low[0] = 9
    with pytest.raises(ValueError, match="read-only"):
        binomci.procedure(20).low[3] = 9
    assert interval(3, 20) == before


@pytest.mark.parametrize("kind", KINDS)
def test_the_methods_print_as_a_short_table_that_leads_with_the_defaults(kind):
    text, record = str(binomci.methods(kind)), KINDS[kind]
    assert len(text) < 2500
    assert all(name + "*" * method.strict in text for name, method in binomci.methods(kind).items())
    first = text.partition("Other methods")[0]
    defaults = record.default_with_p_value, *(record.auto or ())[:2], "lco" * (kind == "proportion")
    assert first.startswith("Recommended")
    assert all(f"\n  {name}" in first for name in defaults)
    assert "wald" not in first
