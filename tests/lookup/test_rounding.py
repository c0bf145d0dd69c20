"""An interval is formatted and rounded outward."""

import math

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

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
        ((1200, 3400), ",d", "1,200 to 3,400"),
        ((math.nan, math.nan), ".1f", "nan to nan"),
        ((0.25, 0.5), "", "Interval(low=0.25, high=0.5)"),
    ],
)
def test_formats(limits, spec, text):
    assert format(Interval(*limits), spec) == text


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
    assert Interval(1e300, math.inf).rounded(15) == (1e300, math.inf)
    assert pl.select(*interval(pl.lit(3), 20).rounded(2)).row(0) == (0.04, 0.38)
    with pytest.raises(ValueError, match="decimals"):
        interval(3, 20).rounded(-1)
