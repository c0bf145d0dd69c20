import numpy as np
import pytest
import scipy.special
from scipy.special import betainc
from scipy.stats import binom, gmean

import binomci
import slow
from binomci.evaluation import compare, coverage, explain, summarize


def disordered(seed, n=7):
    return np.sort(np.random.default_rng(seed).random((2, n + 1)), axis=0)


def named(method, n):
    own = binomci.procedure(n, method=method)
    return np.array((own.low, own.high))


PROCEDURES = {
    "lco": named("lco", 15),
    "wald": named("wald", 9),
    "not monotone": named("logit-wald", 40),
    "not equivariant": named("cloglog", 12),
    **{f"random {seed}": disordered(seed) for seed in range(4)},
}


@pytest.mark.parametrize("name", PROCEDURES)
def test_measures_match_a_dense_sum(name):
    low, high = PROCEDURES[name]
    edges = np.unique(np.concatenate((low, high, np.linspace(0, 1, 50_001))))
    widths, covered = np.diff(edges), slow.coverage(low, high, (edges[1:] + edges[:-1]) / 2)
    found, steps = summarize((low, high), confidence_level=0.9), np.diff(low)
    assert found.mean_length == pytest.approx((high - low).mean())
    assert found.mean_coverage == pytest.approx(widths @ covered, abs=1e-7)
    assert found.deficit == pytest.approx(widths @ np.maximum(0.9 - covered, 0), abs=1e-7)
    assert found.rmse == pytest.approx(np.sqrt(widths @ (covered - 0.9) ** 2), abs=1e-7)
    absolute = binomci.evaluation.integrated_absolute_error((low, high), confidence_level=0.9)
    assert absolute == pytest.approx(widths @ np.abs(covered - 0.9), abs=1e-7)
    variance = widths @ (covered - widths @ covered) ** 2
    assert binomci.evaluation.coverage_variance((low, high)) == pytest.approx(variance, abs=1e-7)
    least = min(covered.min(), slow.least_coverage(low, high))
    assert found.min_coverage == pytest.approx(least, abs=1e-8)
    if (steps > 0).all():
        assert found.smoothness == pytest.approx((steps[1:] / steps[:-1]).min())


@pytest.mark.parametrize("name", PROCEDURES)
def test_coverage_counts_the_limits_as_inside(name):
    low, high = PROCEDURES[name]
    p = np.concatenate((low, high, np.linspace(0, 1, 101)))
    assert coverage((low, high), p) == pytest.approx(slow.coverage(low, high, p), abs=1e-13)


def test_a_minimum_between_limits_is_found():
    # Only x = 0 and x = 2 cover, so coverage is 1 - 2p(1 - p).
    assert summarize(([0, 0, 0], [1, 0, 1])).min_coverage == pytest.approx(0.5, abs=1e-14)


def test_mean_coverage_at_large_n_matches_its_closed_form():
    low, high = named("wilson", 10_000)
    a, b = np.arange(1, 10_002), np.arange(10_001, 0, -1)
    exact = (betainc(a, b, high) - betainc(a, b, low)).mean()
    assert summarize((low, high)).mean_coverage == pytest.approx(exact, abs=1e-12)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: summarize(([0, 0.5], [1])), "shapes"),
        (lambda: summarize(([0, 0.9], [0.5, 0.8])), "x=1"),
        (lambda: summarize(([0, np.nan], [0.5, 1])), "x=1"),
        (lambda: coverage(binomci.procedure(5), 1.5), "p=1.5"),
        (lambda: binomci.procedure(5).interval(6), "x=6 is more than this procedure's n=5"),
        (lambda: binomci.evaluation.poisson_interval(10**18), r"10\^9, the limit"),
        (lambda: compare(10**7), "10\\^6"),
        (lambda: binomci.procedure(10**9), "interval"),
    ],
)
def test_refusals(call, words):
    with pytest.raises(ValueError, match=words):
        call()


def test_explain_gives_the_true_coverage():
    # Schilling and Doi (2014), Table 1: 83.66%, which "at least" must round down, and 95.30%.
    words = explain(3, 20, method="wilson")
    assert "at least 83.65%" in words
    assert "95.30% on average" in words
    assert "upper confidence bound for the proportion is 0.4398" in explain(3, 15, side="upper")
    assert "coverage is at least 95%" in explain(3, 10**8)


def test_the_callers_error_state_does_not_matter():
    own, measures = binomci.procedure(3000), binomci.evaluation
    with np.errstate(all="raise"), scipy.special.errstate(all="raise"):
        found = (
            measures.summarize(own),
            measures.local_average(own, 1e-9),
            measures.poisson_limit(0),
        )
    assert found == (
        measures.summarize(own),
        measures.local_average(own, 1e-9),
        measures.poisson_limit(0),
    )


@pytest.mark.parametrize("n", [300, 1000, 2000])
def test_a_sliver_between_shared_limits_is_no_dip(n):
    assert summarize(binomci.procedure(n, alpha=1e-12)).min_coverage >= 1 - 1e-12


def test_compare_adds_three_measures_on_request():
    calls, own = [], binomci.procedure(20, method="wilson")
    plain = compare(20, ["wilson", "wald"])
    full = compare(20, ["wilson", "wald"], extra=True, progress=lambda *done: calls.append(done))
    assert type(plain["wilson"]) is binomci.evaluation.Summary
    assert full["wilson"][:6] == plain["wilson"]
    assert full["wilson"].geometric_mean_length == pytest.approx(gmean(own.high - own.low))
    assert full["wald"].geometric_mean_length == 0
    assert calls == [(0, 2), (1, 2)]


@pytest.mark.parametrize("added", [0, 0.5, 1, 2])
def test_errors_of_the_estimate_match_direct_sums(added):
    x, p = np.arange(13)[:, None], np.linspace(0, 1, 11)
    error, chances = (x + added) / (12 + 2 * added) - p, binom.pmf(x, 12, p)
    for power, found in enumerate(
        (binomci.evaluation.estimate_bias, binomci.evaluation.estimate_mse), 1
    ):
        assert found(12, p, added=added) == pytest.approx((chances * error**power).sum(axis=0))
        with pytest.raises(ValueError, match="added=-1"):
            found(12, 0.5, added=-1)
