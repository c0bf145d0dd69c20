"""Inputs that could give a wrong answer in silence, and advice that must lead to the right one."""

import pickle
import re

import mpmath
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xarray as xr
from scipy import stats

import binomci
from binomci import evaluation, interval, interval_from_outcomes

RUNS = (np.arange(10) < np.array([10] * 5 + [8, 2, 0, 0, 0])[:, None]) * 1
BY_TASK = interval_from_outcomes(RUNS.ravel(), clusters=np.repeat(range(10), 10))


@pytest.mark.parametrize("name", ["clusters", "weights"])
def test_values_that_fit_both_axes_are_refused(name):
    with pytest.raises(ValueError, match=r"reshape it to \(10, 1\) for one value a row"):
        interval_from_outcomes(RUNS, **{name: range(1, 11)})
    with pytest.raises(ValueError, match="both the rows and the columns"):
        interval_from_outcomes(pd.DataFrame(RUNS), **{name: pd.Series(range(1, 11))})


@pytest.mark.parametrize("name", ["clusters", "weights"])
def test_values_lie_along_the_one_axis_that_fits(name):
    assert pytest.approx((0.226, 0.902), abs=5e-4) == BY_TASK
    values, runs = np.arange(1, 11), RUNS[:, :9]
    expected = interval_from_outcomes(runs.ravel(), **{name: np.repeat(values, 9)})
    frame = pd.DataFrame(runs, list("abcdefghij"))
    for table, own in (
        *((runs, values), (runs.T, values), (runs, values[:, None])),
        *((frame, pd.Series(values, frame.index)[::-1]), (frame.T, pd.Series(values, frame.index))),
    ):
        assert interval_from_outcomes(table, **{name: own}) == pytest.approx(expected)


@pytest.mark.parametrize("rate", [0.755, 75.5])
def test_a_rate_is_told_its_count_first(rate):
    with pytest.raises(ValueError, match=r"whole number\. Did you mean x=755,") as error:
        interval(rate, 1000)
    assert "wilson" not in str(error.value)


@pytest.mark.parametrize("weight", [None, 0.1, 1 / 3])
def test_a_variance_of_zero_is_no_rounding_noise(weight):
    found = interval_from_outcomes(
        [1, 1, 0, 0, 0] * 2, clusters=[0] * 5 + [1] * 5, weights=weight, alpha=1e-12
    )
    # SciPy 1.17: Clopper-Pearson for 4 of 10.
    assert found == pytest.approx((stats.beta.ppf(5e-13, 4, 7), stats.beta.isf(5e-13, 5, 6)))


@pytest.mark.parametrize(
    "column",
    [
        lambda labels: pd.Series(labels, dtype="Int64"),
        lambda labels: pd.array(labels, dtype="int64[pyarrow]"),
        lambda labels: np.ma.array([label or 0 for label in labels], mask=[0] * 6 + [1]),
        pl.Series,
        pa.array,
    ],
)
def test_large_labels_stay_distinct(column):
    outcomes, small = [1, 1, 0, 0, 1, 0, None], [1, 1, 2, 2, 3, 3]
    found = interval_from_outcomes(outcomes, clusters=column([2**60 + k for k in small] + [None]))
    assert found == interval_from_outcomes(outcomes[:-1], clusters=small)


@pytest.mark.parametrize("wrap", [lambda lazy: lazy, xr.DataArray, lambda lazy: [lazy]])
def test_a_lazy_mask_is_kept(wrap):
    da = pytest.importorskip("dask.array", reason="this environment lacks Dask")
    low = np.ravel(interval(wrap(da.ma.masked_equal(da.from_array([3, 7]), 7)), 20).low)
    assert (low[0], np.isnan(low[1])) == (interval(3, 20).low, True)


def test_a_lazy_masked_array_gives_masked_arrays():
    da = pytest.importorskip("dask.array", reason="this environment lacks Dask")
    lazy = da.ma.masked_equal(da.from_array([3, 7]), 7)
    assert interval(lazy, 20, keep_labels=True).low.tolist() == [interval(3, 20).low, None]
    assert binomci.ratio(3, 9, lazy, 20, keep_labels=True).low.mask.tolist() == [False, True]
    assert type(interval(lazy, 20).low) is np.ndarray


@pytest.mark.filterwarnings("ignore::binomci.ApproximationWarning")
def test_lazy_series_pair_by_label():
    dd = pytest.importorskip("dask.dataframe", reason="this environment lacks Dask")
    x, n = pd.Series({"a": 3, "b": 9}), pd.Series({"b": 10, "a": 20})
    lazy_x, lazy_n = (dd.from_pandas(own, npartitions=2, sort=False) for own in (x, n))
    expected = interval([3, 9], [20, 10]).low.tolist()
    assert interval(lazy_x, n).low.to_dict() == dict(zip("ab", expected, strict=True))
    assert interval(x, lazy_n).low.tolist() == expected
    found = interval(lazy_x, lazy_n).low
    assert (type(found), found.tolist()) == (np.ndarray, expected)
    compared = binomci.ratio(lazy_x, lazy_n, 1, [5, 6]).low
    assert compared.tolist() == binomci.ratio([3, 9], [20, 10], 1, [5, 6]).low.tolist()
    weighted = interval_from_outcomes(lazy_x > 5, weights=lazy_n)
    assert weighted == interval_from_outcomes([0, 1], weights=[20, 10])
    with pytest.raises(ValueError, match="'b' is on one side only"):
        interval(lazy_x, n.rename({"b": "c"}))
    with pytest.raises(ValueError, match="different orders"):
        interval(lazy_x, xr.DataArray(n))


class Column:
    """Labelled as the Series of Modin, cuDF or Spark are."""

    def __init__(self, **values):
        self.index, self._values = list(values), list(values.values())

    def __array__(self, dtype=None, copy=None):
        return np.array(self._values)


class Histogram(Column):
    def __init__(self, **values):
        self.axes, self._values = (list(values),), list(values.values())


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (Column, Column),
        (Column, lambda **values: pd.Series(values)),
        (Column, lambda **values: xr.DataArray(pd.Series(values))),
        (Histogram, Histogram),
    ],
)
def test_unknown_containers_must_agree_in_their_labels(first, second):
    x = first(a=3, b=9)
    assert list(interval(x, second(a=20, b=10)).low) == list(interval([3, 9], [20, 10]).low)
    with pytest.raises(ValueError, match="x and n have different labels at position 0, a and b"):
        interval(x, second(b=10, a=20))
    with pytest.raises(ValueError, match="x2 and n2 have different labels"):
        binomci.difference(1, 5, x, second(a=20, c=10))


@pytest.mark.parametrize("runs", [10, 200])
def test_a_matrix_of_runs_needs_its_clusters(runs):
    matrix = np.repeat([[1], [0]] * 100, runs, axis=1)
    with pytest.warns(UserWarning, match="independent tasks") as caught:
        found = interval_from_outcomes(matrix, method="gaffke")
    assert caught[0].filename == __file__
    # For zeros and ones Gaffke's bound is Clopper and Pearson's, which SciPy has.
    assert found == pytest.approx(stats.binomtest(100 * runs, 200 * runs).proportion_ci())
    clusters = eval(str(caught[0].message).split("clusters=")[1], {"numpy": np})
    found = interval_from_outcomes(matrix, method="gaffke", clusters=clusters)
    assert found == pytest.approx(stats.binomtest(100, 200).proportion_ci())


def test_expressions_can_be_pickled():
    low, high = pickle.loads(pickle.dumps(interval(pl.col("x"), 20)))
    assert pl.DataFrame({"x": [3]}).select(low, high).row(0) == interval(3, 20)


def test_the_advice_for_filters_that_polars_merges():
    frame, valid = pl.LazyFrame({"x": [3, 30, 0]}), pl.col("x") <= 20
    with pytest.raises(ValueError, match=re.escape("pl.when(valid).then(count)")):
        frame.select(*interval(pl.col("x"), 20)).collect()
    low = interval(pl.when(valid).then("x"), 20).low
    assert frame.filter(valid).filter(low > 0).collect().rows() == [(3,)]


def test_the_variance_of_two_arrays_needs_no_level():
    own = binomci.procedure(20, alpha=1e-9)
    p = np.linspace(0, 1, 200_001)[:, None]
    outside = (p < own.low) | (p > own.high)
    missed = (stats.binom.pmf(np.arange(21), 20, p) * outside).sum(axis=1)
    assert evaluation.coverage_variance((own.low, own.high)) / missed.var() == pytest.approx(
        1, 0.01
    )


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: evaluation.poisson_interval(3.5), "whole number; give the number of events"),
        (lambda: interval_from_outcomes([1, 0.5]), "partial credit"),
        (lambda: interval(np.ones(2, [("value", "f8"), ("variance", "f8")]), 5), "weighted hist"),
        (lambda: interval(-99, 5), "missing value"),
    ],
)
def test_messages_name_the_real_cause(call, words):
    with pytest.raises((ValueError, TypeError), match=words):
        call()


@pytest.mark.parametrize("bound", [1 - 1e-14, 1 - 3e-13, 1 - 1e-9])
def test_trials_to_demonstrate_next_to_one(bound):
    with mpmath.workdps(50):
        expected = int(mpmath.ceil(mpmath.log(mpmath.mpf("0.05")) / mpmath.log(bound)))
    assert evaluation.trials_to_demonstrate(bound) == expected
