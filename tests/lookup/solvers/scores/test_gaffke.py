"""Gaffke's bound, against an exact recurrence and its special cases."""

import tracemalloc

import numpy as np
import pandas as pd
import polars as pl
import pytest
import xarray as xr
from scipy import stats

from binomci import (
    difference_from_scores,
    interval_from_outcomes,
    interval_from_scores,
    paired_difference,
)
from binomci.solvers._scores import _gaffke
from expected import rows


@pytest.mark.parametrize("row", rows("scores"))
def test_reference_values(row):
    found = interval_from_scores([*map(float, row["scores"].split())], alpha=float(row["alpha"]))
    assert found == pytest.approx(
        (float(row["low"]), float(row["high"])), 0, float(row["tolerance"])
    )


@pytest.mark.parametrize("alpha", [0.5, 0.05, 1e-12])
@pytest.mark.parametrize(("x", "n"), [(1, 2), (3, 20), (1, 10**5), (40_000, 10**5)])
def test_zeros_and_ones_give_clopper_pearson(x, n, alpha):
    expected = stats.beta.ppf(alpha, x, n - x + 1), stats.beta.isf(alpha, x + 1, n - x)
    scores = np.arange(n) < x
    found = [interval_from_scores(scores, alpha=alpha, side=side) for side in ("lower", "upper")]
    assert (found[0].low, found[1].high) == pytest.approx(expected, rel=1e-10, abs=0)
    assert (found[0].high, found[1].low) == (1, 0)


def below(scores, y):
    """The chance that the weighted mean is below y, by Varsi's recurrence, which only adds."""
    under, over = y - scores[scores < y], scores[scores >= y] - y
    chances = np.append(1.0, np.zeros(over.size))
    # Each diagonal of the table of (under, over) follows from the one before.
    for total in range(2, under.size + over.size + 1):
        j = np.arange(max(1, total - under.size), min(over.size, total - 1) + 1)
        a, b = under[total - j - 1], over[j - 1]
        chances[j] = (a * chances[j - 1] + b * chances[j]) / (a + b)
    return chances[-1]


def test_scores_of_very_different_scales():
    rng = np.random.default_rng(21)
    for _ in range(40):
        levels = rng.choice([0, 1, 0.5, 1e-3, 1e-7, 0.999, rng.random()], 3)
        scores = np.repeat(levels, rng.choice([1, 2, 20, 200, 700], 3))
        alpha = rng.choice([0.5, 0.025, 1e-12])
        if low := interval_from_scores(scores, alpha=alpha, side="lower").low:
            chances = [below(np.append(scores, 0), low * f) for f in (1 - 1e-13, 1 + 1e-11)]
            assert chances[0] <= alpha <= chances[1], (np.unique(scores, return_counts=True), alpha)


@pytest.mark.parametrize("power", [1, 40])
def test_the_series_for_many_scores_changes_nothing(power, monkeypatch):
    scores = np.random.default_rng(0).random(3000) ** power
    found = interval_from_scores(scores)
    monkeypatch.setattr(_gaffke, "_MANY", np.inf)
    assert found == pytest.approx(interval_from_scores(scores), rel=1e-12)


def test_a_million_scores_take_a_few_copies_of_them():
    scores = np.random.default_rng(0).random(10**6)
    tracemalloc.start()
    found = interval_from_scores(scores)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 12 * scores.nbytes
    assert found == pytest.approx(
        scores.mean() + np.array([-1.96, 1.96]) * stats.sem(scores), abs=2e-6
    )


def test_it_rises_with_every_run_where_korn_and_graubard_falls():
    tasks = np.repeat(range(30), 8)
    none, one = (
        interval_from_outcomes(np.arange(240) < k, clusters=tasks, method="gaffke") for k in (0, 1)
    )
    assert (none.high, one.high) == pytest.approx((0.116, 0.120), abs=5e-4)
    assert one == interval_from_scores([1 / 8] + [0] * 29 + [None])


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: interval_from_scores([0.5, 7]), "scores=7 at position 1 is outside 0 to 1"),
        (lambda: interval_from_scores(np.eye(3)), r"mean\(axis=1\)"),
        (lambda: interval_from_scores(0.5), "one value"),
        (lambda: interval_from_outcomes([0, 1], weights=[1, 2], method="gaffke"), "with weights"),
    ],
)
def test_mistakes(call, words):
    with pytest.raises((ValueError, TypeError), match=words):
        call()
    assert np.isnan(interval_from_scores([])).all()


@pytest.mark.parametrize("alpha", [0.5, 0.025, 1e-6])
def test_paired_melded_is_gaffkes_bound_or_below_it(alpha):
    n, options = 9, {"alpha": alpha, "side": "lower"}
    for b, c in np.argwhere(np.indices((n + 1, n + 1)).sum(axis=0) <= n):
        scores = np.repeat([1, 0, 0.5], [b, c, n - b - c])
        gaffke = 2 * interval_from_scores(scores, **options).low - 1
        melded = paired_difference(b, c, n, method="melded", **options).low
        if gaffke < 1e-10:
            assert melded == pytest.approx(gaffke, abs=1e-10)
        else:
            assert 0 < melded < gaffke


@pytest.mark.parametrize("side", ["two-sided", "lower", "upper"])
@pytest.mark.parametrize("tasks", [1, 7, 200])
def test_a_difference_against_the_recurrence(tasks, side):
    first, second = np.random.default_rng(tasks).binomial(8, [[0.8], [0.5]], (2, tasks)) / 8
    low, high = difference_from_scores(first, second, alpha=0.1, side=side)
    for limit, gains, unused in ((low, first - second, "upper"), (-high, second - first, "lower")):
        if side == unused:
            assert limit == -1
        else:
            tail = 0.05 if side == "two-sided" else 0.1
            chances = [below(np.append(gains, -1), limit + step) for step in (0, 1e-11)]
            assert chances[0] <= tail <= chances[1]


def test_swapping_the_models_negates_the_interval():
    first, second = np.random.default_rng(0).random((2, 30))
    low, high = difference_from_scores(first, second)
    assert difference_from_scores(second, first) == (-high, -low)
    assert (type(low), type(high)) == (float, float)
    # Clopper-Pearson's limit for 5 of 5, mapped back.
    assert difference_from_scores([1] * 5, [0] * 5) == pytest.approx((2 * 0.025**0.2 - 1, 1))


FIRST = pd.Series({"a": 1, "b": 0.5, "c": 0.25, "d": None, "e": 0.75})
SECOND = pd.Series({"e": 0.25, "d": 1, "c": 0, "b": None, "a": 1})


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (FIRST, SECOND),
        (FIRST.astype("Float64"), SECOND.astype("Float64")),
        (FIRST.dropna().align(SECOND.dropna())),
        (xr.DataArray(FIRST, dims="task"), xr.DataArray(SECOND, dims="task")),
        (pl.Series(FIRST.to_numpy()).fill_nan(None), SECOND[::-1].tolist()),
        (FIRST.to_numpy()[:, None], SECOND[::-1].to_numpy()),
    ],
)
def test_tasks_are_paired_by_label_and_need_both_scores(first, second):
    expected = difference_from_scores([1, 0.25, 0.75], [1, 0, 0.25])
    assert difference_from_scores(first, second) == expected
    assert np.isnan(difference_from_scores([1, None], [None, 1])).all()


@pytest.mark.parametrize(
    ("first", "second", "words"),
    [
        (FIRST, SECOND.drop("d"), "'d' is on one side only"),
        (pd.concat([FIRST, FIRST]), SECOND, "first has 10 scores and second has 5"),
        (pd.concat([FIRST, FIRST]), pd.concat([SECOND, SECOND]), "both repeat some"),
        (xr.DataArray([0, 1], dims="task"), xr.DataArray([0, 1], dims="item"), "share no axis"),
        (pd.Series([1], ["a"]), pd.DataFrame({"a": [1, 0]}), "first has 1 scores"),
        ([1, 0, 1], [1], "first has 3 scores and second has 1"),
        ([1, 0], 0.5, "second=0.5 is one value"),
        (np.eye(3), np.eye(3), r"first.mean\(axis=1\)"),
        (FIRST, SECOND * 100, "second=25 at position 0 is outside 0 to 1"),
        (FIRST.to_dict(), SECOND.to_dict(), r"give pandas.Series\(first\)"),
    ],
)
def test_scores_that_are_not_one_for_each_task(first, second, words):
    with pytest.raises((ValueError, TypeError), match=words):
        difference_from_scores(first, second)
