"""The warnings and the refusals that lead to `exact`."""

import pickle
import re
import shutil
import warnings
from functools import partial

import numpy as np
import pandas as pd
import polars as pl
import pytest

import binomci
from binomci import ApproximationWarning, OutOfRangeError, SlowCallWarning, Tables
from binomci._routing._live import solver_of
from expected import ROOT

CANARY = 2, 100, 5, 10_000
FEW_EVENTS = [
    (binomci.difference, CANARY),
    (binomci.difference, (98, 100, 9995, 10_000)),
    (binomci.ratio, CANARY),
    (binomci.ratio, (0, 20, 12, 20)),
    (binomci.paired_difference, (4, 20, 500)),
]


@pytest.mark.parametrize(("function", "counts"), FEW_EVENTS)
def test_an_approximate_default_warns_of_an_effect_in_few_events(function, counts):
    first, *others = counts
    # The second call takes the quick path.
    for given in (first, first, float(first), [first] * 3, pd.Series([first] * 3)):
        with pytest.warns(ApproximationWarning, match='method="exact"') as caught:
            limits = function(given, *others)
        (warning,) = caught
        assert warning.filename == __file__
    stronger, same = re.findall(r'method="(.+?)"', str(warning.message))
    assert function(*counts, method=same).high == pytest.approx(limits.high[0])
    assert function(*counts, method=stronger).high != limits.high[0]
    with pytest.warns(ApproximationWarning):
        function(*counts)


@pytest.mark.parametrize("kind", ["difference", "ratio"])
def test_strata_warn_of_few_events_in_all_of_them_together(kind):
    call = partial(binomci.stratified_contrast, kind=kind, side="lower", alpha=0.001)
    few = [1, 0], [50, 50], [1, 1], [5000, 5000]
    for counts in (([1], [100], [2], [10_000]), (1, 100, 2, 10_000), few, [[c] * 3 for c in few]):
        with pytest.warns(ApproximationWarning, match="conditional odds ratio") as caught:
            call(*counts)
        assert [warning.filename for warning in caught] == [__file__]
    with pytest.warns(ApproximationWarning, match="summed over the strata"):
        pl.DataFrame(few, list("abcd")).select(call(*map(pl.col, "abcd")).low)
    # A stratum with an empty group has no weight, so its events are no help.
    with pytest.warns(ApproximationWarning):
        call([1, 50], [100, 100], [2, 0], [10_000, 0])
    with warnings.catch_warnings(action="error"):
        named = call(*few, method="miettinen-nurminen")
        guaranteed = call(*few, kind="odds-ratio")
        enough = call([3, 3], [50, 50], [3, 3], [5000, 5000])
        call([0], [100], [2], [10_000])
    assert named.p_value < 0.001 < guaranteed.p_value
    assert enough.p_value < 0.001


def test_repeated_strata_are_counted_once_in_the_estimate_of_a_wait():
    first, second = np.random.default_rng(0).integers(0, 2, (2, 20_000))
    with warnings.catch_warnings(action="error"):
        found = binomci.stratified_contrast(first, 1, second, 1, kind="odds-ratio")
    assert found.estimate == pytest.approx((first > second).sum() / (first < second).sum())
    options = {"kind": "odds-ratio"}
    distinct = announced(binomci.stratified_contrast, np.arange(10**4), 10**4, 9, 10**4, **options)
    assert 'method="mantel-haenszel"' in distinct
    # Each analysis is solved by itself, even if it repeats another.
    assert announced(binomci.stratified_contrast, np.ones((10**4, 2)), 9, 3, 9, **options)


def test_a_wait_is_not_answered_with_a_method_that_is_no_quicker():
    for method in ("score", "wald"):
        message = announced(binomci.evaluation.group_sizes, 0.5, 0.5001, method=method)
        assert "method=" not in message
    counts = np.arange(10**5), 10**6, 9, 10**6
    for method in ("melded", "exact"):
        assert 'method="score"' in announced(binomci.difference, *counts, method=method)


def test_a_query_warns():
    low, high = binomci.ratio(pl.col("x"), *CANARY[1:])
    with pytest.warns(ApproximationWarning):
        pl.DataFrame({"x": [0, 2]}).select(low, high)


@pytest.mark.parametrize(
    ("function", "counts", "options"),
    [
        (binomci.difference, (1, 100, 90, 10_000), {}),  # no effect
        (binomci.difference, (5, 100, 5, 10_000), {}),  # no cell below 5
        (binomci.difference, (0, 50, 40, 50), {}),  # short-exact
        (binomci.difference, (0, 12, 10, 12), {"side": "upper"}),  # chan-zhang
        (binomci.difference, CANARY, {"side": "upper"}),  # the effect is on the other side
        (binomci.difference, ([0, 1, None], [50, 100, 9], [40, 90, 0], [50, 10_000, 900]), {}),
        (binomci.ratio, (1, 100, 90, 10_000), {}),
        (binomci.odds_ratio, CANARY, {}),
        (binomci.paired_difference, (5, 493, 500), {}),  # concordant pairs do not count
        (binomci.paired_difference, (0, 20, 50), {"side": "upper"}),  # melded
    ],
)
def test_other_calls_are_silent(function, counts, options):
    with warnings.catch_warnings(action="error"):
        assert np.array_equal(*(function(*counts, **options) for _ in range(2)), equal_nan=True)


def announced(function, *counts, **options):
    """As an error, the warning ends the call before its work."""
    with warnings.catch_warnings(action="error"), pytest.raises(SlowCallWarning) as caught:
        function(*counts, **options)
    return str(caught.value)


def test_a_slow_call_is_announced():
    n1, n2 = np.random.default_rng(0).integers(20, 51, (2, 100))
    binomci.difference(1, 2, 1, 2, method="chan-zhang")  # this opens the quick path
    for message in (
        announced(binomci.difference, 3, n1, 4, n2, confidence_level=0.975),
        announced(binomci.difference, 700, 1000, 350, 1000, method="chan-zhang"),
        announced(binomci.difference, np.arange(100), 300, 9, 300, method="agresti-min"),
        announced(binomci.paired_difference, 3, 4, 300, method="short-exact"),
        announced(binomci.ratio, np.arange(10**4), 10**5, 900, 10**5, method="melded"),
    ):
        assert re.search(r'roughly [\d.]+ seconds; method="exact" .*`binomci generate', message)
    many = announced(binomci.difference, np.arange(10**5), 10**6, 9, 10**6, method="exact")
    assert re.search(r'minutes; method="score"', many)


def test_what_is_not_solved_again_is_not_counted(monkeypatch):
    with warnings.catch_warnings(action="error"):
        binomci.difference(np.full(3000, 7), 20, 3, 20, method="chan-zhang")
        binomci.difference(1, np.arange(1, 51)[:, None], 1, np.arange(1, 51))  # all in a table
        monkeypatch.setattr("binomci._routing._warnings._LONG_SECONDS", 0.1)
        with pytest.warns(SlowCallWarning) as caught:
            binomci.difference([1, 2], 3, 1, 4, alpha=0.0123)
        assert [warning.filename for warning in caught] == [__file__]
        binomci.difference([0, 3], 4, 2, 3, alpha=0.0123)


def test_quick_computes_only_what_takes_milliseconds():
    quick = pickle.loads(pickle.dumps(Tables(live="quick")))
    assert repr(quick) == "Tables(live='quick')"
    for _ in range(2):  # the second time by the quick paths
        assert quick.interval(30, 10**9) == binomci.interval(30, 10**9)
        assert quick.interval(2.5, 9.5, method="wilson") == binomci.interval(
            2.5, 9.5, method="wilson"
        )
        assert quick.interval(3, 20, method="rmse") == binomci.interval(3, 20, method="rmse")
        assert quick.difference(14, 20, 7, 20) == binomci.difference(14, 20, 7, 20)
        assert quick.difference(14, 60, 7, 60) == binomci.difference(14, 60, 7, 60)
        assert quick.difference(14, 20, 7, 20, method="short-exact")
        assert quick.difference(*CANARY, method="exact") == binomci.difference(
            *CANARY, method="exact"
        )
        for refused in (
            lambda: quick.difference(14, 20, 7, 20, alpha=0.025),
            lambda: quick.difference([14], 20, 7, 20, side="lower"),
            lambda: quick.difference(14, 60, 7, 60, method="short-exact"),
            lambda: quick.difference(14, 20, 7, 20, method="agresti-min"),
            lambda: quick.paired_difference(1, 2, [20, 2000], alpha=0.025),
        ):
            with pytest.raises(OutOfRangeError, match='use method="exact", make one with'):
                refused()
        for refused in (
            lambda: quick.interval(3, 5000, method="rmse"),
            lambda: quick.interval([3], 20, method="wang", alpha=0.025),
            lambda: quick.procedure(20, method="crow", alpha=0.025),
        ):
            with pytest.raises(OutOfRangeError, match='use method="lco"'):
                refused()


@pytest.mark.parametrize(
    "kind", ["proportion", "difference", "ratio", "odds-ratio", "paired-difference"]
)
def test_the_slow_methods_are_those_of_whole_procedures_and_the_two_searches(kind):
    for name, method in binomci.methods(kind).items():
        searches = name in ("chan-zhang", "agresti-min")
        assert method._slow == (solver_of(method).whole or searches), name


def test_quick_refuses_a_damaged_file(tmp_path):
    folder = shutil.copytree(ROOT / "tests" / "format-1" / "plain", tmp_path / "tables")
    for file in folder.rglob("*.parquet"):
        file.write_bytes(file.read_bytes()[:-9])
    with pytest.raises(binomci.DamagedTableError):
        Tables(folder, live="quick").preload()


def test_another_word_for_live_is_refused():
    with pytest.raises(ValueError, match="live='fast' is not one of True, False and 'quick'"):
        Tables(live="fast")
