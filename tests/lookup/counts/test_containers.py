"""Each library's containers. A pairing is right if it is that of the library's own x / n."""

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xarray as xr
from astropy.table import MaskedColumn
from astropy.utils.masked import Masked
from numpy.testing import assert_allclose, assert_array_equal

from binomci import interval
from running import python

TABLE = pd.DataFrame([[1, 2], [8, 9]], index=["u", "v"], columns=["a", "b"])
GRID = xr.DataArray([[1, 2], [8, 9]], {"site": ["u", "v"], "year": [1, 2]})
LONG = TABLE.rename_axis(index="site", columns="kind").stack()


def estimate(x, n, **options):
    """Wald's interval is centred on x / n where it is not clipped."""
    low, high = interval(x, n, method="wald", alpha=0.5, **options)
    return (low + high) / 2


@pytest.mark.parametrize(
    ("x", "n"),
    [
        (TABLE, TABLE.sum()),
        (TABLE, pd.Series({"b": 100, "a": 10})),
        (pd.Series({"b": 1, "a": 2}), 10 * TABLE),
        (TABLE, (TABLE * TABLE + 9).iloc[::-1, ::-1]),
        (TABLE, [10, 100]),
        (LONG, pd.Series({"v": 100, "u": 10}).rename_axis("site")),
        (LONG, (LONG * LONG + 9).swaplevel().sort_index()),
        (pd.Series([1, 2, 3], ["b", "a", "b"]), pd.Series({"a": 10, "b": 100})),
    ],
)
def test_pandas_pairs_as_it_divides(x, n):
    found = estimate(x, n, keep_labels=True)
    assert type(found) is type(x / n)
    assert np.abs(found.sort_index() - (x / n).sort_index()).to_numpy().max() < 1e-15
    assert_array_equal(estimate(x, n), found)
    assert isinstance(estimate(x, n), np.ndarray) == (found.ndim == 2)


@pytest.mark.parametrize(
    "n",
    [
        xr.DataArray([10, 100], dims="site"),
        xr.DataArray([100, 10], {"site": ["v", "u"]}),
        (GRID * GRID + 9).T.isel(year=[1, 0]),
        xr.DataArray([10, 20, 30], {"arm": [5, 6, 7]}),
        xr.Variable("site", [10, 100]),
        np.array([10, 100]),
    ],
)
def test_xarray_pairs_as_it_divides(n):
    xr.testing.assert_allclose(estimate(GRID, n, keep_labels=True), GRID / n)
    assert type(estimate(GRID, n)) is np.ndarray
    assert_allclose(estimate(GRID, n), GRID / n)


def test_a_polars_series_beside_a_frame_goes_down_its_rows():
    x, n = pl.from_pandas(TABLE), pl.Series([10, 100])
    assert_allclose(estimate(x, n), x / n)
    assert interval(x, n, keep_labels=True).low.columns == x.columns


@pytest.mark.parametrize(
    ("x", "n", "words"),
    [
        (TABLE, TABLE.sum(axis=1), "on one side only"),
        (TABLE, TABLE.iloc[:1], "'v' is on one side only"),
        (LONG, pd.Series({"u": 10}).rename_axis("site"), "on one side only"),
        (LONG, pd.Series({"u": 10, "v": 10, "w": 10}).rename_axis("site"), "on one side only"),
        (pd.Series([1, 2, 3], [*"aab"]), pd.Series([5, 6, 7], [*"baa"]), "repeat"),
        (GRID, xr.DataArray([10, 10], {"site": ["u", "w"]}), "'v' is on one side only"),
        (GRID, xr.DataArray([10, 10, 10], dims="site"), "cannot be paired"),
        (TABLE["a"], xr.DataArray([100, 10], {"site": ["v", "u"]}), "different orders"),
    ],
)
def test_labels_that_do_not_pair_are_refused(x, n, words):
    with pytest.raises(ValueError, match=words):
        interval(x, n)


@pytest.mark.parametrize(
    "x",
    [
        Masked([3, 77], mask=[False, True]),
        MaskedColumn([3, 77], mask=[False, True]),
        np.ma.array([3, "text"], mask=[False, True], dtype=object),
        [3, np.ma.masked],
        [np.ma.array([3, 77], mask=[False, True])],
        [Masked(3), Masked(77, mask=True)],
        pa.array([9, 3, None]).slice(1),
        pa.chunked_array([[3], [], [None]], pa.uint8()),
        pa.array([3, None]).dictionary_encode(),
        pd.Series([3, None], dtype="category"),
        pd.DataFrame([[3, None]], dtype="Int64"),
    ],
)
def test_missing_values_stay_missing(x):
    assert_array_equal(np.ravel(interval(x, 20).high), [interval(3, 20).high, np.nan])


def test_keep_labels_gives_each_kind_its_own_nulls():
    def low(x):
        return interval(x, [20, 0], keep_labels=True).low

    expected = [interval(3, 20).low, None]
    assert low(pl.Series([3, 0])).to_list() == low(np.ma.array([3, 0])).tolist() == expected
    assert low(pa.array([3, 0])).equals(pa.array(expected))
    assert low(pa.chunked_array([[3], [0]])).equals(pa.chunked_array([expected]))
    assert isinstance(low(Masked([3, 0])), Masked)
    assert low(Masked([3, 0])).mask.tolist() == [False, True]
    assert type(low([3, 0])) is np.ndarray


@pytest.mark.parametrize("engine", ["eager", "in-memory", "streaming"])
def test_polars_expressions(engine):
    rng = np.random.default_rng(0)
    n = rng.integers(0, 1200, 300_000)
    frame = pl.DataFrame({"k": pl.Series(rng.integers(0, n + 1)).scatter(5, None), "n": n})
    limits = interval(pl.col("k"), pl.col("n"))
    if engine == "eager":
        found = frame.with_columns(*limits)
    else:
        found = frame.lazy().with_columns(*limits).collect(engine=engine)
    assert_array_equal(found.select("low", "high").to_numpy().T, interval(frame["k"], n))
    assert found["low"].null_count() == (n == 0).sum() + 1


def test_polars_expressions_take_numbers_and_sums_and_check_at_once():
    frame = pl.DataFrame({"g": [1, 1, 2], "ok": [True, False, True]})
    grouped = frame.group_by("g").agg(*interval(pl.col("ok").sum(), pl.len())).sort("g")
    assert grouped["high"].to_list() == interval([1, 1], [2, 1]).high.tolist()
    assert frame.select(interval(pl.col("g"), 9).low)["low"][2] == interval(2, 9).low
    with pytest.raises(ValueError, match="x=2 is more than n=1"):
        frame.select(*interval(pl.col("g"), 1))
    with pytest.raises(ValueError, match="unknown method"):
        interval(pl.col("g"), 9, method="wilsen")
    with pytest.raises(ValueError, match="randomized"):
        interval(pl.col("g"), 9, method="song-chang-m")


def test_no_library_is_imported_for_another():
    code = """
import sys, binomci, numpy as np, pyarrow as pa
column = pa.Array.from_buffers(pa.int64(), 2, [None, pa.py_buffer(np.array([1, 0]))])
binomci.interval(column, 20, keep_labels=True), binomci.interval([1, None], 20)
binomci.interval_from_outcomes(column, weights=[1, 2], clusters=["a", "b"])
print([m for m in ("pandas", "polars", "xarray", "astropy", "scipy") if m in sys.modules])
"""
    assert python(code) == "[]\n"
