"""Any two labelled containers are paired by label or refused, by every function that takes them.

The expected result is that of plain arrays, which are put in the order of the labels by hand.
"""

import re
from functools import partial
from itertools import combinations, cycle

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from scipy import stats

import binomci
from binomci import difference_from_scores, interval, interval_from_outcomes, interval_from_scores
from binomci.evaluation import power

pytestmark = pytest.mark.filterwarnings("ignore::binomci.ApproximationWarning")


def lazy(table):
    dd = pytest.importorskip("dask.dataframe", reason="this environment lacks Dask")
    return dd.from_pandas(table, npartitions=1, sort=False)


def row(series):
    return series.to_frame().T.reset_index(drop=True)


# Each turns a Series into a container that has its labels along the last axis.
COLUMNS = {
    "Series": lambda series: series,
    "DataArray": lambda series: xr.DataArray(series.rename_axis("site")),
    "Dask Series": lazy,
}
ROWS = {
    "DataFrame": row,
    "2-D DataArray": lambda series: xr.DataArray(row(series), dims=("row", "site")),
    "Dask DataFrame": lambda series: lazy(row(series)),
    "polars DataFrame": lambda series: pl.from_pandas(row(series)),
    "Arrow Table": lambda series: pa.Table.from_pandas(row(series), preserve_index=False),
}
CONTAINERS = COLUMNS | ROWS
LABELS = ["a", "b", "c"]


def drawn(plot, *counts):
    """The places of the dots of a plot."""
    from matplotlib.figure import Figure

    dots = plot(*counts, ax=Figure().subplots()).lines[0]
    return dots.get_ydata() if plot.__name__ == "proportions" else dots.get_xdata()


TWO_GROUPS = [9, 1, 5], [20, 30, 40], [2, 8, 4], [25, 15, 35]
PAIRS = [9, 1, 5], [2, 8, 4], [20, 30, 40]
ENTRY_POINTS = {
    "interval": (interval, TWO_GROUPS[:2]),
    "anytime_interval": (binomci.anytime_interval, TWO_GROUPS[:2]),
    "population_interval": (binomci.population_interval, (*TWO_GROUPS[:2], [50, 90, 70])),
    "p_value": (binomci.p_value, (*TWO_GROUPS[:2], [0.1, 0.5, 0.3])),
    "difference": (binomci.difference, TWO_GROUPS),
    "ratio": (binomci.ratio, TWO_GROUPS),
    "odds_ratio": (binomci.odds_ratio, TWO_GROUPS),
    "anytime_difference": (binomci.anytime_difference, TWO_GROUPS),
    "anytime_ratio": (binomci.anytime_ratio, TWO_GROUPS),
    "contrast": (partial(binomci.contrast, method="wald"), TWO_GROUPS),
    "stratified_contrast": (partial(binomci.stratified_contrast, method="mh"), TWO_GROUPS),
    "paired_difference": (binomci.paired_difference, PAIRS),
    "paired_contrast": (partial(binomci.paired_contrast, method="wald"), PAIRS),
    "power": (
        partial(power, method="wald"),
        ([0.9, 0.1, 0.5], [0.2, 0.8, 0.4], [5, 6, 7], [9, 4, 8]),
    ),
    "difference_from_scores": (difference_from_scores, ([1, 0.25, 0.5], [0.75, 0, 1])),
    "interval_from_outcomes": (
        lambda outcomes, weights, clusters: interval_from_outcomes(
            outcomes, weights=weights, clusters=clusters, alpha=0.5
        ),
        ([1, 0, 1], [1, 2, 4], [7, 7, 8]),
    ),
    "proportions": (lambda *counts: drawn(binomci.plot.proportions, *counts), TWO_GROUPS[:2]),
    "differences": (lambda *counts: drawn(binomci.plot.differences, *counts), TWO_GROUPS),
}


def numbers(found):
    if isinstance(found, binomci.Contrast):
        found = found.estimate, found.low, found.high, found.p_value
    return np.array([np.ravel(part) for part in (found if isinstance(found, tuple) else [found])])


def other_arguments(name):
    """Values that fit every row of the two labelled arguments, in whichever order they come."""
    _, columns = ENTRY_POINTS[name]
    if name == "interval_from_outcomes":
        return list(columns)
    return [1, 45, 100] if name == "population_interval" else [own[0] for own in columns]


def check_pair(name, first, second, places):
    function, columns = ENTRY_POINTS[name]
    given, (i, j) = other_arguments(name), places
    if name == "interval_from_outcomes" and {first, second} & set(ROWS):
        given[0] = [given[0]]

    def result(one, other):
        given[i], given[j] = one, other
        try:
            return numbers(function(*given))
        except ValueError as error:
            return str(error)

    expected = result(columns[i], columns[j])
    own, other = (pd.Series(columns[place], LABELS) for place in places)
    same, reordered, different = (
        result(CONTAINERS[first](own), CONTAINERS[second](series))
        for series in (other, other.iloc[[2, 0, 1]], other.rename({"c": "d"}))
    )
    if isinstance(same, str):
        # A column of one library does not broadcast to a table of every other.
        assert (first in ROWS) != (second in ROWS)
        assert re.search("cannot label results|one value for each outcome", same)
        assert type(reordered) is type(different) is str
        return
    assert_allclose(same, expected, rtol=1e-12)
    assert re.search("different (index )?labels", different)
    if isinstance(reordered, str):
        assert "different orders" in reordered
    else:
        # The results follow the order of either input.
        assert_allclose(np.sort(reordered), np.sort(expected), rtol=1e-12)


def containers_of(name):
    """The plots take one dimension only."""
    return COLUMNS if name in ("proportions", "differences") else CONTAINERS


@pytest.mark.parametrize(
    ("name", "first"), [(name, first) for name in ENTRY_POINTS for first in containers_of(name)]
)
def test_every_pair_of_containers(name, first):
    # The pairs of containers take turns at the pairs of arguments.
    places = cycle(combinations(range(len(ENTRY_POINTS[name][1])), 2))
    for second in containers_of(name):
        check_pair(name, first, second, next(places))


X = pd.DataFrame({"a": [90], "b": [10]})
SQUARE = pd.DataFrame([[1, 2], [8, 9]], ["u", "v"], ["a", "b"])
BY_SITE = pd.Series({"u": 10, "v": 100})


@pytest.mark.parametrize(
    ("x", "n"),
    [
        (X, xr.DataArray(X[["b", "a"]] + 10)),
        (SQUARE, xr.DataArray(SQUARE.T + 10)),
        (SQUARE, xr.DataArray(SQUARE.iloc[::-1] + 10)),
        (SQUARE, xr.DataArray(BY_SITE)),
        (
            xr.DataArray(SQUARE.to_numpy(), {"site": ["u", "v"]}, ("site", "year")),
            BY_SITE.to_frame().T,
        ),
        (SQUARE.rename_axis(index="site"), xr.DataArray([10, 100], dims="site")),
        (pd.Series([1, 2]), xr.DataArray([10, 100], {"i": [1, 0]})),
        (pd.Series({"u": 1}), xr.DataArray(BY_SITE)),
    ],
)
def test_labels_that_contradict_the_positions_are_refused(x, n):
    for counts in ((x, n), (1, n, x, 100)):
        with pytest.raises(ValueError, match="would be paired by position"):
            (interval if len(counts) == 2 else binomci.contrast)(*counts)


def test_following_the_advice_pairs_by_label():
    other = xr.DataArray(X[["b", "a"]])
    with pytest.raises(ValueError, match=r"\.to_pandas\(\)"):
        binomci.contrast(X, 100, other, 100)
    assert binomci.contrast(X, 100, other.to_pandas(), 100).p_value.tolist() == [[1, 1]]
    with pytest.raises(ValueError, match=r"transposed with \.T$"):
        interval(SQUARE, BY_SITE)
    assert_allclose(
        interval(SQUARE.T, BY_SITE).low.T, interval([[1, 2], [8, 9]], [[10], [100]]).low
    )
    with pytest.raises(TypeError, match=r"give pandas\.Series\(x\)"):
        interval({"v": 2, "u": 1}, BY_SITE)


@pytest.mark.parametrize(
    ("x", "n"),
    [
        (pd.Series([1, 2]), xr.DataArray(BY_SITE)),
        (pd.Series([1, 2]), xr.DataArray([10, 100], {"dose": [0, 5]})),
        (pd.Series([1, 2], [1, 2]), xr.DataArray([10, 100], {"dose": [1.0, 2.0]})),
        (pl.DataFrame({"x1": [1], "x2": [2]}), pl.DataFrame({"n1": [10], "n2": [100]})),
        (pl.DataFrame(np.array([[1, 2]])), BY_SITE.to_frame().T),
        (pd.DataFrame({"x": [1, 2]}).T.set_axis(["u", "v"], axis=1), xr.DataArray(BY_SITE)),
    ],
)
def test_what_is_no_label_is_paired_by_position(x, n):
    assert np.ravel(interval(x, n).low).tolist() == interval([1, 2], [10, 100]).low.tolist()


def test_one_column_serves_all_the_others():
    totals = pl.DataFrame({"n": [10, 100]})
    assert_allclose(interval(SQUARE, totals).low, interval([[1, 2], [8, 9]], [[10], [100]]).low)


def test_labelled_inputs_agree_with_each_other_whatever_stands_beside_them():
    x2, n2 = pd.Series({"a": 1, "b": 50}), pd.Series({"b": 100, "a": 10})
    with pytest.raises(ValueError, match="x2 and n2 have different labels"):
        binomci.difference(pd.Series([3, 4]), 9, xr.DataArray(x2), xr.DataArray(n2))
    query = binomci.difference(pl.col("x"), 9, x2, n2).low
    expected = binomci.difference([3, 4], 9, [1, 50], [10, 100]).low
    assert pl.DataFrame({"x": [3, 4]}).select(query)["low"].to_list() == expected.tolist()


@pytest.mark.parametrize(
    ("table", "column"), [(pd.DataFrame, xr.DataArray), (xr.DataArray, pd.Series)]
)
def test_the_clusters_of_the_rows_of_a_matrix(table, column):
    outcomes = pd.DataFrame([[1, 1], [0, 1], [0, 0]], LABELS, ["run 1", "run 2"])
    tasks = pd.Series([7, 7, 8], LABELS)
    expected = interval_from_outcomes(outcomes.to_numpy(), clusters=[7, 7, 8])
    assert interval_from_outcomes(table(outcomes), clusters=column(tasks)) == expected
    with pytest.raises(ValueError, match="different orders"):
        interval_from_outcomes(table(outcomes), clusters=column(tasks.iloc[::-1]))


def test_a_column_of_scores_beside_a_dataarray():
    first, second = pd.Series([1, 0.5, 0], LABELS), pd.Series([0.25, 0.5, 0], LABELS)
    expected = difference_from_scores([1, 0.5, 0], [0.25, 0.5, 0])
    assert difference_from_scores(first.to_frame("new"), xr.DataArray(second)) == expected
    with pytest.raises(ValueError, match="different orders"):
        difference_from_scores(first.to_frame("new"), xr.DataArray(second.iloc[::-1]))


@pytest.mark.parametrize("wrap", COLUMNS.values(), ids=COLUMNS)
def test_several_runs_of_each_task_are_warned_of(wrap):
    runs = pd.Series(np.repeat([1.0, 0, 1, 1], 5), np.repeat([*"abcd"], 5))
    for function, given in (
        (interval_from_scores, [runs]),
        (difference_from_scores, [runs, 0 * runs]),
    ):
        with pytest.warns(UserWarning, match=r"'a' stands 5 times.*each task's mean") as caught:
            too_short = function(*map(wrap, given))
        assert [warning.filename for warning in caught] == [__file__]
        right = function(*(own.groupby(level=0).mean() for own in given))
        assert right.low < too_short.low
    # For scores of 0 and 1, Gaffke's bound is Clopper and Pearson's.
    means = runs.groupby(level=0).mean()
    assert interval_from_scores(means) == pytest.approx(stats.binomtest(3, 4).proportion_ci())
    with pytest.raises(ValueError, match="each task's mean"):
        difference_from_scores(wrap(runs), wrap(runs.iloc[::-1]))
