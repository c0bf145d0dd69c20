"""Limits against the files in reference/, whose rows name their sources."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import binomci
from binomci._live import solve_rows
from expected import grouped, rows

CASES = {
    f"{name}:{method}:{alpha}": group
    for name in ("catalogue", "other-implementations", "lco-adjusted")
    for (method, alpha), group in grouped(name, "method", "alpha").items()
}


def columns(group, *names):
    return (np.array([float(row[name]) for row in group]) for name in names)


def both_paths(group):
    """The limits as a user gets them, from a table if there is one, and from the solver."""
    (x, n), method, alpha = columns(group, "x", "n"), group[0]["method"], float(group[0]["alpha"])
    yield binomci.interval(x, n, alpha=alpha, method=method)
    yield solve_rows(binomci.methods()[method], alpha, x, n)


@pytest.mark.parametrize("case", CASES)
def test_limits_are_within_the_stated_tolerance(case):
    low, high, tolerance = columns(CASES[case], "low", "high", "tolerance")
    for limits in both_paths(CASES[case]):
        wrong = (np.abs(np.array(limits) - (low, high)) > tolerance).any(axis=0)
        assert np.isfinite(limits).all()
        assert not [row for row, bad in zip(CASES[case], wrong, strict=True) if bad]


@pytest.mark.parametrize(
    "group", grouped("lco-exact", "alpha").values(), ids=lambda g: g[0]["alpha"]
)
def test_lco_matches_direct_summation(group):
    n, low, high = columns(group, "n", "low", "high")
    for limits in both_paths(group):
        assert_allclose(limits, (low, high), rtol=1e-10, atol=0)
        assert_allclose(np.array(limits)[:, n <= 1000], (low[n <= 1000], high[n <= 1000]), 1e-11)


def test_lco_adjusted_reports_its_level():
    for row in rows("lco-adjusted"):
        own = binomci.procedure(int(row["n"]), alpha=float(row["alpha"]), method="lco-adjusted")
        assert 1 - own.adjusted_level == pytest.approx(float(row["source"].split()[-1]), abs=1e-7)
    assert binomci.procedure(5).adjusted_level is None


def test_every_method_has_expected_values():
    tested = {case.split(":")[1] for case in CASES}
    elsewhere = {"crow", "rmse-unsmoothed", "rmse-convex", "song-chang-r", "song-chang-m"}
    assert set(binomci.methods()) == tested | elsewhere
