"""The guarantee of the strict methods, and how they relate to one another."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import binomci
import slow
from binomci._routing._live import solve_procedures

STRICT = [name for name, method in binomci.methods().items() if method.strict]
LEVELS = (0.10, 0.05, 0.01)


def live(method, n, alpha):
    return solve_procedures(binomci.methods()[method], alpha, n, n)


@pytest.mark.parametrize("method", STRICT)
@pytest.mark.parametrize("alpha", [0.5, 0.25, 0.1, 0.05, 0.01, 1e-6])
def test_no_sliver_of_p_is_undercovered(method, alpha):
    for n in (*range(1, 23), 31, 64, 201):
        own = binomci.procedure(n, alpha=alpha, method=method)
        assert slow.least_coverage(own.low, own.high) >= 1 - alpha - 1e-12, n
        if own.source == "table":
            assert slow.least_coverage(*live(method, n, alpha)) >= 1 - alpha - 1e-12, n


def test_the_sliver_check_sees_a_shared_limit_pulled_apart():
    own = binomci.procedure(20, alpha=0.1)
    assert slow.least_coverage(own.low * (1 + 1e-13), own.high) < 0.85


@pytest.mark.parametrize("alpha", [0.2, *LEVELS])
def test_lco_is_the_papers_grid_algorithm(alpha):
    for n in (*range(1, 13), 20, 21, 30):
        low, high, _ = slow.lco_on_a_grid(n, 1 - alpha, steps=20_000)
        assert_allclose(live("lco", n, alpha), (low, high), rtol=0, atol=2.6e-5, err_msg=f"{n=}")


@pytest.mark.parametrize("n", [20, 21])
def test_the_grid_algorithm_meets_the_papers_gap_cases(n):
    assert slow.lco_on_a_grid(n, 0.9, steps=20_000)[2] > 0


@pytest.mark.parametrize("method", STRICT)
def test_none_is_shorter_than_lco(method):
    for alpha in LEVELS:
        for n in (*range(1, 31), 57, 100):
            own, lco = (binomci.procedure(n, alpha=alpha, method=m) for m in (method, "lco"))
            excess = (own.high - own.low).sum() - (lco.high - lco.low).sum()
            assert excess >= -1e-11
            assert method != "crow" or excess < 1e-11


def test_blaker_lies_inside_clopper_pearson():
    for alpha in LEVELS:
        for n in (*range(1, 101), 1000):
            inner, outer = (
                binomci.procedure(n, alpha=alpha, method=m) for m in ("blaker", "exact")
            )
            assert (inner.low >= outer.low).all()
            assert (inner.high <= outer.high).all()


@pytest.mark.parametrize("method", ["blaker", "sterne"])
def test_inverted_tests_are_nested(method):
    assert binomci.evaluation.nesting_violations(range(1, 101), method=method) == []


def test_lco_has_one_nesting_violation():
    # Schilling and Doi (2014), section 5.3.
    found = binomci.evaluation.nesting_violations(range(1, 101))
    assert [v[:4] for v in found] == [(21, 6, 0.1, "low"), (21, 15, 0.1, "high")]


@pytest.mark.parametrize("method", ["crow", "wang", "blyth-still-casella", "lco-adjusted", "rmse"])
def test_whole_procedures_reach_ten_thousand(method):
    own = binomci.procedure(10_000, method=method)
    summary = binomci.evaluation.summarize(own)
    assert not binomci.methods()[method].strict or summary.min_coverage >= 0.95 - 1e-12
    assert summary.mean_coverage == pytest.approx(0.95, abs=1e-3)
    assert np.abs(own.low - binomci.procedure(10_000, method="wilson").low).max() < 1e-3
