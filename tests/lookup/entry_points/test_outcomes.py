import pickle

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import seaborn
from matplotlib.figure import Figure
from scipy import stats
from scipy.stats import beta, t

import clustering
from binomci import interval, interval_from_outcomes
from expected import rows

FRAME = pd.DataFrame({"g": [*"aaaabbb"], "y": [True, False, True, True, False, False, True]})


@pytest.mark.parametrize("row", rows("korn-graubard"))
def test_korn_and_graubards_interval(row):
    y, weights, clusters = (
        list(map(float, row[name].split())) or None for name in ("outcomes", "weights", "clusters")
    )
    found = interval_from_outcomes(y, weights=weights, clusters=clusters, alpha=float(row["alpha"]))
    assert found == pytest.approx((float(row["low"]), float(row["high"])), abs=1e-11)


@pytest.mark.parametrize(
    "kind", [list, pd.Series, pl.Series, pa.array, lambda v: pd.array(v, "boolean")]
)
def test_alone_it_is_the_interval_of_the_sum_and_the_count(kind):
    assert interval_from_outcomes(kind([True, None, False, True])) == interval(2, 3)
    assert np.isnan(interval_from_outcomes(kind([None]))).all()


@pytest.mark.parametrize("side", ["two-sided", "lower"])
def test_tasks_that_always_pass_count_once_each(side):
    tail = 0.025 if side == "two-sided" else 0.05
    size = 30 * (t.isf(tail, 239) / t.isf(tail, 29)) ** 2
    found = interval_from_outcomes(np.ones((30, 8)), clusters=np.arange(30)[:, None], side=side)
    assert found == pytest.approx((tail ** (1 / size), 1), 1e-10)


def test_the_effective_size_is_at_most_the_number_of_trials():
    found = interval_from_outcomes([0, 1] * 10, clusters=np.arange(20) // 2)
    assert found == pytest.approx((beta.ppf(0.025, 10, 11), beta.isf(0.025, 11, 10)), 1e-12)


@pytest.mark.parametrize("scale", [1e-200, 0.01, 1e200])
def test_the_scale_of_the_weights_does_not_matter(scale):
    found = interval_from_outcomes(np.arange(1003) % 2, weights=np.full(1003, scale))
    assert np.round(found, 2).tolist() == [0.47, 0.53]


def test_labels_pair_and_rows_that_do_not_count_are_left_out():
    y, w = pd.Series([1, 0, 1, 1, None, 0]), pd.Series([1, 2, 3, 4, None, 0])
    clusters = pd.Series([("a", 1), ("b", 1), ("a", 1), ("c", 1), None, ("d", 1)])
    expected = interval_from_outcomes([1, 0, 1, 1], weights=[1, 2, 3, 4], clusters=[1, 2, 1, 3])
    assert interval_from_outcomes(y, weights=w[::-1], clusters=clusters[::-1]) == expected


@pytest.mark.parametrize(
    ("y", "options", "words"),
    [
        ([0, 2], {}, "outcomes=2 at position 1"),
        (["pass"], {}, "outcomes='pass'"),
        (True, {}, "one value"),
        ([0, 1], {"weights": [1, -1]}, "weights=-1 at position 1"),
        ([0, 1], {"weights": [1, None]}, "weights=nan"),
        ([0, 1], {"weights": [1]}, "one value for each"),
        ([0, 1], {"clusters": ["a", None]}, "clusters=None at position 1"),
        ([0, 1], {"clusters": ["a", "a"]}, "one cluster"),
        ([0, 1], {"clusters": [1, 2], "method": "lco"}, "whole counts"),
    ],
)
def test_mistakes_are_named(y, options, words):
    with pytest.raises((ValueError, TypeError), match=words):
        interval_from_outcomes(y, **options)


def test_as_a_pandas_aggregation():
    found = FRAME.groupby("g")["y"].agg(interval_from_outcomes)
    assert found.to_dict() == {"a": interval(3, 4), "b": interval(1, 3)}


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_as_seaborns_errorbar():
    ax = Figure().add_subplot()
    seaborn.barplot(FRAME, x="g", y="y", errorbar=interval_from_outcomes, ax=ax)
    assert [tuple(line.get_ydata()) for line in ax.lines] == [interval(3, 4), interval(1, 3)]


def test_clusters_restore_the_coverage_that_the_plain_interval_loses():
    plain, clustered, gaffke, _ = clustering.measured(30, 0.5, 0.5, samples=1000)
    assert plain < 0.75
    assert clustered > 0.935
    assert gaffke > 0.95


def test_polars_expressions_aggregate_each_group():
    frame = pl.DataFrame({"g": [*"aaabbc"], "ok": [True, False, True, False, None, None]})
    limits = pickle.loads(pickle.dumps(interval_from_outcomes(pl.col("ok"), method="exact")))
    found = frame.group_by("g").agg(*limits).sort("g").drop("g").rows()
    expected = [tuple(stats.binomtest(x, n).proportion_ci()) for x, n in ((2, 3), (0, 1))]
    assert found == [*map(pytest.approx, expected), (None, None)]
    with pytest.raises(ValueError, match="unknown method"):
        interval_from_outcomes(pl.col("ok"), method="wilsen")
    with pytest.raises(ValueError, match="randomized"):
        interval_from_outcomes(pl.col("ok"), method="song-chang-r")
