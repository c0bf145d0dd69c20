"""Samples without replacement, against exact integers."""

from fractions import Fraction
from functools import partial
from math import comb

import numpy as np
import pandas as pd
import polars as pl
import pytest

import binomci
from binomci import population_interval
from binomci.evaluation import trials_to_demonstrate
from expected import rows


def test_reference_values():
    for row in rows("population"):
        counts = [int(row[name]) for name in ("x", "n", "population")]
        solve = partial(population_interval, *counts, confidence_level=float(row["level"]))
        if row["method"] == "one-sided":
            found = solve(side="lower").low, solve(side="upper").high
        else:
            found = solve(method=row["method"])
        assert found == (int(row["low"]), int(row["high"])), row
        assert {type(limit) for limit in found} == {int}


@pytest.mark.parametrize("level", ["0.5", "0.8", "0.9", "0.95", "0.99"])
def test_it_is_strict_monotone_and_of_least_total_size(level):
    for size, n in ((most, n) for most in range(1, 23) for n in range(1, most + 1)):
        needed, x, least = Fraction(level) * comb(size, n), np.arange(n + 1), 0
        limits = [
            population_interval(x, n, size, confidence_level=float(level), **options)
            for options in ({}, {"method": "equal-tailed"}, {"side": "upper"})
        ]
        for marked in range(size + 1):
            ways = np.array([comb(marked, k) * comb(size - marked, n - k) for k in range(n + 1)])
            assert all(
                ways[(low <= marked) & (marked <= high)].sum() >= needed for low, high in limits
            )
            least += 1 + sum(int(total) < needed for total in np.sort(ways)[::-1].cumsum())
        low, high = limits[0]
        assert min(*np.diff(low), *np.diff(high)) >= 0
        # Symmetry can force one more at M = N / 2.
        assert least <= (high - low + 1).sum() <= least + (size % 2 == 0), (size, n)


@pytest.mark.parametrize(("x", "n"), [(0, 300), (1, 300), (7, 50), (1500, 3000)])
def test_a_huge_population_is_nearly_endless(x, n):
    found = np.divide(population_interval(x, n, 10**9), 10**9)
    assert found == pytest.approx(binomci.interval(x, n), abs=2e-7)


def test_audit_sizes():
    for row in rows("audit-sizes"):
        size, marked, found = (int(row[name]) for name in ("population", "marked", "found"))
        options = {"failures": found, "confidence_level": float(row["level"]), "population": size}
        assert trials_to_demonstrate((size - marked) / size, **options) == int(row["n"])
    with pytest.raises(ValueError, match="allow at most 4"):
        trials_to_demonstrate(0.95, failures=5, population=100)


def test_containers():
    low = population_interval(pd.Series([3, 0], ["a", "b"]), [20, 0], 50).low
    assert (low["a"], np.isnan(low["b"])) == (population_interval(3, 20, 50).low, True)
    assert pl.select(*population_interval(pl.lit(3), 20, 50)).row(0) == population_interval(
        3, 20, 50
    )


@pytest.mark.parametrize(
    ("counts", "words"),
    [
        ((3, 30, 20), "n=30 is more than population=20"),
        ((4, 3, 20), "x=4 is more than n=3"),
        ((1, 3, 20.5), "population=20.5 is not a whole"),
        ((1, 3, 10**9 + 1), "population=1000000001 is above the limit"),
    ],
)
def test_mistakes(counts, words):
    with pytest.raises(ValueError, match=words):
        population_interval(*counts)
