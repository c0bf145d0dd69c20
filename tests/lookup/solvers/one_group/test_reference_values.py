"""Limits against the files in reference/, whose rows name their sources."""

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose

import binomci
from binomci._methods._registry import Request
from binomci._routing._live import solve_rows
from binomci.solvers._numerics import _search_arrays as _search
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
    yield solve_rows(Request(binomci.methods()[method], alpha), (x, n))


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


@pytest.mark.parametrize("x", [1e-9, 1e-6, 2.4e-5, 0.004, 0.3])
def test_poisson_likelihood_limits_of_a_tiny_count(x):
    # The two real branches of Lambert's W solve the likelihood equation.
    with mpmath.workdps(40):
        drop = mpmath.erfinv("0.95") ** 2 / x
        roots = [-x * mpmath.lambertw(-mpmath.exp(-1 - drop), k).real / 100 for k in (0, -1)]
    found = binomci.interval(x, 100, method="poisson-lr")
    assert found == pytest.approx([float(root) for root in roots], rel=1e-11, abs=1e-300)


def test_a_root_may_settle_on_the_last_step(monkeypatch):
    monkeypatch.setattr(_search, "_MAX_ITERATIONS", 1)
    one = np.ones(1)
    assert _search.find_root(lambda t: (t - 1, one), one, 0 * one, 2 * one) == 1


def test_one_sided_bounds_where_a_formula_breaks_down():
    # With z = 0 Wilson's bound is x / n, and the exact bound at x = n is alpha^(1 / n).
    asked = {"side": "lower", "alpha": 0.5, "method": "wilson-modified"}
    assert binomci.interval(1, 1000, **asked) == pytest.approx((0.001, 1))
    asked = {"side": "lower", "alpha": 0.49, "method": "pan-add4"}
    assert binomci.interval(1000, 1000, **asked) == pytest.approx((0.49**0.001, 1))
