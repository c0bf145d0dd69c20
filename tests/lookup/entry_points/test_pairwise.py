"""`pairwise_contrasts`: the level of the whole table, its p-values, its labels and its limits."""

import dataclasses
import inspect
import pickle
import re
from itertools import combinations, product

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from statsmodels.stats.multitest import multipletests
from statsmodels.stats.proportion import confint_proportions_2indep

import binomci
from binomci import pairwise_contrasts
from binomci._methods._many import Bonferroni

X, N = {"a": 60, "b": 45, "c": 30, "d": 9}, {"a": 100, "b": 90, "c": 110, "d": 12}
NUMBERS = "estimate", "low", "high", "p_value"
KINDS = "difference", "ratio", "odds-ratio"


def pairs_of(found):
    return list(zip(found.first, found.second, strict=True))


def numbers_of(found):
    return np.array([getattr(found, name) for name in NUMBERS])


def joint_errors(sizes, true_rates, alpha, **options):
    """The chance that some interval misses, and that some true null is rejected, at each rate.

    Both are sums over every outcome of the three groups, with SciPy's binomial probabilities.
    """
    outcomes = np.array(list(product(*(range(n + 1) for n in sizes))))
    tables = [pairwise_contrasts(x, sizes, alpha=alpha, **options) for x in outcomes]
    _, low, high, p_values = np.transpose(list(map(numbers_of, tables)), (1, 0, 2))
    first, second = np.transpose(pairs_of(tables[0])).astype(int)
    errors = []
    for rates in np.array(true_rates):
        chances = stats.binom.pmf(outcomes, sizes, rates).prod(axis=1)
        truth = rates[first] - rates[second]
        misses = ((truth < low) | (truth > high)).any(axis=1)
        false_alarms = ((p_values <= alpha) & (truth == 0)).any(axis=1)
        errors.append((chances @ misses, chances @ false_alarms))
    return np.array(errors)


@pytest.mark.parametrize("simultaneous", [True, False])
def test_only_the_adjusted_table_keeps_its_level(simultaneous):
    rates = list(product(np.linspace(0, 1, 11), repeat=3))
    worst = joint_errors([5, 5, 6], rates, 0.1, simultaneous=simultaneous).max(axis=0)
    if simultaneous:
        assert (worst <= 0.1).all()
        assert (worst > 0.04).all()  # or intervals that say nothing would pass
    else:
        assert (worst > 0.14).all()


def test_one_sided_bounds_against_a_control_keep_their_level():
    rates = list(product(np.linspace(0, 1, 11), repeat=3))
    assert 0.04 < joint_errors([4, 4, 4], rates, 0.1, against=0, side="lower").max() <= 0.1


def test_fishers_tests_are_adjusted_as_statsmodels_adjusts_them():
    found = pairwise_contrasts(X, N, method="fisher", side="lower")
    tables = ([[X[g], N[g] - X[g]] for g in pair] for pair in combinations(X, 2))
    each = [stats.fisher_exact(table, "greater").pvalue for table in tables]
    assert_allclose(found.p_value, multipletests(each, method="bonferroni")[1], rtol=1e-9)
    assert found.p_value.max() == 1


def test_each_interval_is_that_of_statsmodels_at_a_sixth_of_alpha():
    found = pairwise_contrasts(X, N, method="newcombe", confidence_level=0.9)
    expected = [
        confint_proportions_2indep(X[a], N[a], X[b], N[b], method="newcomb", alpha=0.1 / 6)
        for a, b in combinations(X, 2)
    ]
    assert pairs_of(found) == list(combinations(X, 2))
    assert_allclose(np.transpose(found.interval), expected, rtol=1e-12)
    assert (found.confidence_level, found.comparisons, found.simultaneous) == (0.9, 6, True)


OPTIONS = [
    {},
    {"kind": "ratio"},
    {"kind": "Odds_Ratio"},
    {"null": -0.1},
    {"method": "score"},
    {"side": "upper"},
    {"alpha": 0.2},
    {"confidence_level": 0.99},
    {"workers": 2},
]


@pytest.mark.parametrize("options", OPTIONS, ids=str)
def test_unadjusted_rows_are_those_of_contrast(options):
    found = pairwise_contrasts(X, N, against="b", simultaneous=False, **options)
    assert pairs_of(found) == [("a", "b"), ("c", "b"), ("d", "b")]
    alone = binomci.contrast([60, 30, 9], [100, 110, 12], 45, 90, **{"method": "exact"} | options)
    assert_array_equal(numbers_of(found), numbers_of(alone))
    for name in ("null", "method", "confidence_level", "side"):
        assert getattr(found, name) == getattr(alone, name)


def test_no_option_is_left_untested():
    options = set(inspect.signature(pairwise_contrasts).parameters) - {"x", "n"}
    assert options == {"against", "simultaneous"}.union(*OPTIONS)


@pytest.mark.parametrize("side", ["two-sided", "lower", "upper"])
@pytest.mark.parametrize("kind", KINDS)
def test_adjusted_p_values_agree_with_the_intervals(kind, side):
    rng = np.random.default_rng(5)
    n = rng.integers(1, 60, 12)
    found = pairwise_contrasts(rng.binomial(n, rng.random(12)), n, kind=kind, side=side)
    excludes = (found.low > found.null) | (found.high < found.null)
    assert_array_equal(found.p_value <= 0.05, excludes)
    assert 0 < excludes.sum() < excludes.size


def test_rounding_never_takes_a_p_value_across_alpha():
    for alpha, m in product((0.05, 0.01, 0.1, 0.3, 0.007), range(2, 200)):
        rule = Bonferroni(alpha, m)
        each = rule.alpha_of_each
        at, above = rule.adjusted(np.array([each, np.nextafter(each, 1)]))
        assert at <= alpha < above
        assert (at, above) == pytest.approx((alpha, alpha), rel=1e-12)


def test_two_groups_need_no_adjustment():
    found = pairwise_contrasts([14, 7], 20)
    assert_array_equal(
        numbers_of(found)[:, 0], numbers_of(binomci.contrast(14, 20, 7, 20, method="exact"))
    )


@pytest.mark.parametrize(("x", "n"), [(0, 0), (None, 40), (np.nan, np.nan)])
def test_an_empty_group_keeps_its_rows_and_does_not_count(x, n):
    found = pairwise_contrasts({"e": x} | X, {"e": n} | N)
    assert found.comparisons == 6
    assert np.isnan(numbers_of(found)[:, :4]).all()
    assert_array_equal(numbers_of(found)[:, 4:], numbers_of(pairwise_contrasts(X, N)))
    assert pairwise_contrasts({"e": x} | X, {"e": n} | N, against="e").comparisons == 0


@pytest.mark.parametrize("of_n", [dict, pd.Series])
@pytest.mark.parametrize("of_x", [dict, pd.Series])
def test_labelled_counts_are_paired_by_label(of_x, of_n):
    reordered = dict(reversed(N.items()))
    assert pairwise_contrasts(of_x(X), of_n(reordered)) == pairwise_contrasts(X, [*N.values()])


@pytest.mark.parametrize("container", [list, np.array, pl.Series, pa.array])
def test_other_counts_are_labelled_by_position(container):
    found = pairwise_contrasts(container([*X.values()]), container([*N.values()]), against=0)
    assert pairs_of(found) == [(1, 0), (2, 0), (3, 0)]
    assert_array_equal(numbers_of(found), numbers_of(pairwise_contrasts(X, N, against="a")))


def test_a_label_is_never_taken_for_a_position():
    found = pairwise_contrasts(pd.Series([3, 9, 5], index=[2, 0, 1]), 10, against=0)
    assert pairs_of(found) == [(2, 0), (1, 0)]
    assert_allclose(found.estimate, [-0.6, -0.4])


def test_labels_may_be_tuples_or_come_from_n():
    index = pd.MultiIndex.from_tuples([("a", 1), ("a", 2), ("b", 1)])
    found = pairwise_contrasts([3, 9, 5], pd.Series(10, index), against=("a", 2))
    assert pairs_of(found) == [(("a", 1), ("a", 2)), (("b", 1), ("a", 2))]


@pytest.mark.parametrize("library", [pd, pl])
def test_the_result_makes_a_data_frame(library):
    frame = library.DataFrame((found := pairwise_contrasts(X, N)).to_dict())
    assert list(frame.columns) == ["first", "second", *NUMBERS]
    assert list(frame["second"]) == [*"bcdcdd"]
    assert_array_equal(frame["low"], found.low)


def test_the_result_is_frozen_and_pickles():
    found = pairwise_contrasts([3, 9, 0], [10, 10, 0])
    assert pickle.loads(pickle.dumps(found)) == found != pairwise_contrasts([3, 8, 0], [10, 10, 0])
    with pytest.raises(dataclasses.FrozenInstanceError):
        found.low = found.high


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("n", [200, 10**6])
def test_printed_numbers_keep_the_guarantee(kind, n):
    found = pairwise_contrasts([60, 45, 30], n, kind=kind)
    header, *rows, _, adjustment = str(found).splitlines()
    assert header.split() == ["first", "second", *NUMBERS]
    _, low, high, p_values = np.array([row.split()[2:] for row in rows], float).T
    slack = (found.high - found.low) / 10
    assert ((found.low - slack < low) & (low <= found.low)).all()
    assert ((found.high <= high) & (high < found.high + slack)).all()
    assert ((found.p_value <= p_values) & (p_values < 1.001 * found.p_value)).all()
    assert adjustment == "Both are adjusted by Bonferroni's rule for the 3 comparisons."


def test_printing_says_what_is_unusual():
    printed = str(pairwise_contrasts({"a\nb": 900, "\x1b[2J": 5, "c": 7}, 1000, simultaneous=False))
    assert printed.splitlines()[1].split()[::5] == [r"'a\nb'", "<=1e-12"]
    assert "\x1b" not in printed
    assert "not adjusted for the 3 comparisons" in printed
    assert "and 235 more rows" in repr(pairwise_contrasts(range(30), 40, method="wald"))


@pytest.mark.parametrize(
    ("x", "n", "options", "words"),
    [
        (X, N, {"against": "z"}, "against='z' is the label of no group; give one of 'a', 'b'"),
        (X, N, {"against": ["a", "b"]}, "is the label of no group"),
        (X, N | {"d": 8}, {}, "x=9 for the group 'd' is more than n=8"),
        (X, N | {"e": 8}, {}, "'e' is in n only"),
        (X | {"e": 8}, pd.Series(N), {}, "'e' is in x only"),
        (pd.Series(X)[:3], pd.Series(N), {}, "A group with no successes needs a 0 in x"),
        (pd.DataFrame({"k": X}), 100, {}, "select one column"),
        (pd.Series([1, 2, 3], [*"aba"]), 9, {}, "'a' stands for more than one group"),
        ({"a": 1}, [4, 5], {}, "give a key for each"),
        ([3], 9, {}, "at least two groups"),
        ([[1, 2], [3, 4]], 9, {}, "shape (2, 2)"),
        (pl.col("x"), 9, {}, "cannot be a polars expression"),
        (X, N, {"simultaneous": "holm"}, "got 'holm'"),
        (X, N, {"method": "auto"}, "leave the method out, which gives exact"),
        (X, N, {"method": "short-exact"}, "has no p-value"),
        (X, N, {"kind": "paired-difference"}, "paired_contrast"),
        (np.ones(100_000), 9, {}, "100,000 groups make 4,999,950,000 pairs"),
    ],
)
def test_refusals(x, n, options, words):
    with pytest.raises((ValueError, TypeError), match=re.escape(words)):
        pairwise_contrasts(x, n, **options)


@pytest.mark.parametrize("groups", [3, 4, 7, 30])
def test_the_alpha_that_is_advised_below_the_floor_works(groups):
    with pytest.raises(ValueError, match="smallest that binomci takes is 1e-12") as refusal:
        pairwise_contrasts(range(groups), 40, alpha=2e-12, method="score")
    advised = float(str(refusal.value).rpartition("alpha=")[2])
    found = pairwise_contrasts(range(groups), 40, alpha=advised, method="score")
    alone = binomci.contrast(0, 40, 1, 40, alpha=1e-12, method="score")
    assert found.low[0] == pytest.approx(alone.low, rel=1e-12)
