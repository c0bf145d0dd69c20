"""An interval is formatted and rounded outward."""

import math
from fractions import Fraction

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from binomci import Interval, interval


@pytest.mark.parametrize(
    ("limits", "spec", "text"),
    [
        ((0.04217, 0.37221), ".1%", "4.2% to 37.3%"),
        ((0.0429, 0.3721), "7.3f", "  0.042 to   0.373"),
        ((-0.1235, 0.29), ".4f", "-0.1235 to 0.2900"),
        ((-0.3001, -0.0001), "+.2f", "-0.31 to +0.00"),
        ((1.29e-7, 9.91e-7), ".1e", "1.2e-07 to 1.0e-06"),
        ((1239.0, math.inf), ".3g", "1.23e+03 to inf"),
        ((0.129, 0.131), ".2", "0.12 to 0.14"),
        ((0.1234569, 0.2000001), "f", "0.123456 to 0.200001"),
        ((-0.7312715117751976, 0.0), ".14%", "-73.12715117751976% to 0.00000000000000%"),
        ((0.3, 1234.5), "#_.17f", "0.30000000000000000 to 1_234.50000000000000000"),
        ((0.1, 0.7), "#>+21.17f", "#+0.10000000000000000 to #+0.70000000000000000"),
        ((1200, 3400), ",d", "1,200 to 3,400"),
        ((math.nan, math.nan), ".1f", "nan to nan"),
        ((0.25, 0.5), "", "Interval(low=0.25, high=0.5)"),
    ],
)
def test_formats(limits, spec, text):
    assert format(Interval(*limits), spec) == text


@given(st.floats(-2, 2), st.integers(0, 20), st.sampled_from("f%"))
@settings(max_examples=500)
def test_fixed_formats_round_outward_by_less_than_their_last_place(limit, decimals, kind):
    texts = format(Interval(limit, limit), f".{decimals}{kind}").replace("%", "").split(" to ")
    low, high = map(Fraction, texts)
    exact, step = Fraction(repr(limit)) * (100 if kind == "%" else 1), Fraction(1, 10**decimals)
    assert exact - step < low <= exact <= high < exact + step


@pytest.mark.parametrize("container", [np.array, pd.Series, pl.Series, pa.array, np.ma.array])
def test_rounded_keeps_the_container(container):
    exact = interval(container([3, 0]), [20, 0], keep_labels=True)
    low, high = exact.rounded(3)
    assert type(low) is type(exact.low)
    assert (np.asarray(low)[0], np.asarray(high)[0]) == (0.042, 0.373)
    with pytest.raises(TypeError, match="rounded"):
        format(exact, ".1f")


def test_rounded():
    assert Interval(-0.29, 0.57).rounded(2) == (-0.29, 0.57)
    assert Interval(0, 0.55555).rounded(2) == (0, 0.56)
    assert Interval(0.55555, 1).rounded(2) == (0.55, 1)
    assert np.array_equal(Interval(0, [0.551, 0.2]).rounded(2), [[0, 0], [0.56, 0.2]])
    assert pl.select(*Interval(0, pl.lit(0.551)).rounded(2)).row(0) == (0, 0.56)
    assert Interval(1e300, math.inf).rounded(15) == (1e300, math.inf)
    assert pl.select(*interval(pl.lit(3), 20).rounded(2)).row(0) == (0.04, 0.38)
    with pytest.raises(ValueError, match="decimals"):
        interval(3, 20).rounded(-1)


def test_rounded_to_nearest():
    # R's binom.test(3, 20) gives 0.03207094 and 0.37892683.
    exact = interval(3, 20, method="clopper-pearson")
    assert exact.rounded(4, rounding="nearest") == (0.0321, 0.3789)
    assert exact.rounded(4) == exact.rounded(4, rounding="outward") == (0.032, 0.379)
    assert repr(Interval(-0.004, math.inf).rounded(2, "nearest")) == "Interval(low=0.0, high=inf)"
    query = interval(pl.lit(3), 20, method="cp").rounded(4, rounding="nearest")
    assert pl.select(*query).row(0) == (0.0321, 0.3789)
    assert Interval(pd.Series([0.126]), 0.2).rounded(2, "nearest").low.tolist() == [0.13]
    with pytest.raises(ValueError, match="rounding='up' must be"):
        exact.rounded(2, rounding="up")
