"""Power and sizes for pairs, against a plain sum over all tables of the intervals themselves."""

import re
import warnings
from functools import cache
from itertools import count

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

import binomci
from binomci._methods._registry import resolve_request
from binomci.evaluation import paired_power, paired_size
from binomci.evaluation._planning import _nearby
from running import lengthy

METHODS = list(binomci.methods("paired-difference"))


@cache
def all_limits(n, method, alpha, side):
    first, second = np.nonzero(np.indices((n + 1, n + 1)).sum(axis=0) <= n)
    limits = binomci.paired_difference(first, second, n, method=method, alpha=alpha, side=side)
    return np.transpose((first, second, n - first - second)), *limits


def plain_power(p_first, p_second, n, method, null=0, alpha=0.05, side="two-sided"):
    tables, low, high = all_limits(n, method, alpha, side)
    rates = p_first, p_second, max(1 - p_first - p_second, 0)
    ways = special.gammaln(n + 1) - special.gammaln(tables + 1).sum(axis=1)
    chances = np.exp(ways + special.xlogy(tables, rates).sum(axis=1))
    return chances[(low > null) | (high < null)].sum()


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("side", ["two-sided", "lower", *lengthy("upper")])
@pytest.mark.parametrize(("n", "alpha"), [(1, 0.5), (14, 0.1)])
def test_power_is_the_plain_sum(method, side, n, alpha):
    for null in (0, -0.2, 0.3, -0.95):
        options = {"method": method, "null": null, "side": side, "alpha": alpha}
        for p in ((0.5, 0.1), (0.02, 0.55), (0.7, 0.3), (0.01, 0.97), (1, 0), (0, 0), (0.3, 0)):
            expected = plain_power(*p, n, **options)
            assert paired_power(*p, n, **options) == pytest.approx(expected, abs=1e-13), (p, null)


@pytest.mark.parametrize(
    ("method", "n", "alpha"),
    [
        *(
            (name, 400, alpha)
            for name in ("tango", "bonett-price", "wald")
            for alpha in (0.05, 1e-9)
        ),
        ("short-exact", 90, 0.05),
        ("melded", 60, 0.05),
        ("exact", 60, 0.05),
        pytest.param("exact", 250, 0.05, marks=pytest.mark.lengthy),
    ],
)
@pytest.mark.filterwarnings("ignore::binomci.SlowCallWarning")
def test_power_where_only_a_window_is_summed(method, n, alpha):
    cases = [((0.3, 0.2), -0.02), ((0.01, 0.06), 0), ((0.6, 0.39), 0.1), ((0.004, 0.98), -0.99)]
    for p, null in cases:
        options = {"method": method, "null": null, "alpha": alpha}
        expected = plain_power(*p, n, **options)
        assert paired_power(*p, n, **options) == pytest.approx(expected, abs=1e-12), p


@pytest.mark.parametrize("n", [40, 5000])
def test_the_default_is_the_exact_mcnemar_test(n):
    """That is a sign test among the discordant pairs, which SciPy's binomial gives."""
    first, second = 0.1 + 1.5 / np.sqrt(n), 0.1
    discordant = np.arange(n + 1)
    critical = stats.binom.isf(0.025, discordant, 0.5)
    rejects = stats.binom.sf(critical, discordant, first / (first + second))
    expected = rejects @ stats.binom.pmf(discordant, n, first + second)
    found = paired_power(first, second, n, side="lower", alpha=0.025)
    assert found == pytest.approx(expected, abs=1e-12)


def test_many_pairs_near_the_normal_approximation():
    z = 1e-4 * np.sqrt(10**8 / 0.2)
    expected = stats.norm.cdf(z - 1.959964) + stats.norm.cdf(-z - 1.959964)
    assert paired_power(0.10005, 0.09995, 10**8, method="wald") == pytest.approx(expected, abs=1e-4)


def test_containers():
    first = pd.Series({"a": 0.4, "b": 0.4, "c": None})
    found = paired_power(first, 0.1, pd.Series({"b": 0, "a": 30, "c": 9}))
    assert found["a"] == paired_power(0.4, 0.1, 30)
    assert found.isna().tolist() == [False, True, True]


@pytest.mark.parametrize(
    ("p", "target", "options"),
    [
        ((0.5, 0.05), 0.8, {"method": "melded"}),
        ((0.3, 0.05), 0.8, {"method": "short-exact"}),
        ((0.6, 0.1), 0.8, {"method": "exact"}),
        ((0.85, 0.15), 0.9, {"method": "exact", "side": "lower"}),  # all pairs are discordant
        ((0.65, 0.35), 0.8, {"method": "tango"}),
        ((0.6, 0.35), 0.7, {"method": "tango", "null": 0.05}),
        ((0.05, 0.15), 0.8, {"method": "tango"}),
        ((0.05, 0.05), 0.8, {"method": "tango", "null": -0.1, "side": "lower", "alpha": 0.025}),
        ((0.1, 0), 0.8, {"method": "tango", "null": 0.04}),
        ((0, 0), 0.9, {"method": "bonett-price", "null": 0.05, "side": "upper"}),
        ((0.95, 0.01), 0.8, {"method": "bonett-price", "null": 0.8}),
        # With few events Wald claims too much, so that very few pairs seem to do.
        ((0.02, 0.02), 0.8, {"method": "wald", "null": -0.05}),
    ],
)
def test_the_first_size_by_trying_every_one(p, target, options):
    n = next(n for n in count(1) if plain_power(*p, n, **options) >= target)
    found = paired_size(*p, power=target, **options)
    assert found == (n, pytest.approx(plain_power(*p, n, **options), abs=1e-12))


@pytest.mark.parametrize(
    ("p", "options", "sizes_tried"),
    [
        ((0.12, 0.095), {}, 200),
        ((0.52, 0.48), {}, 200),
        ((0.5, 0.46), {}, 200),
        ((0.004, 0.002), {"method": "bonett-price", "null": 0.005, "side": "upper"}, 200),
        ((0.02, 0.002), {"method": "exact", "side": "lower"}, 12),
        pytest.param((0.06, 0.04), {"method": "exact"}, 60, marks=pytest.mark.lengthy),
    ],
)
@pytest.mark.filterwarnings("ignore::binomci.SlowCallWarning")
def test_no_size_is_passed_over_among_more_pairs(p, options, sizes_tried):
    found = paired_size(*p, **options)
    powers = paired_power(*p, np.arange(found.n - sizes_tried, found.n + 1), **options)
    assert np.flatnonzero(powers >= 0.8).tolist() == [sizes_tried]
    assert found.power == powers[-1]


@pytest.mark.parametrize("alpha", [0.5, 0.025, 1e-6])
def test_a_limit_that_is_carried_to_another_size_keeps_its_verdict(alpha, monkeypatch):
    request = resolve_request("exact", None, alpha, "lower", "paired-difference")
    first, second = np.random.default_rng(1).integers(0, 80, (2, 60))
    before, after = ((first, second, np.full(60, n)) for n in (500, 540))
    expected = binomci.paired_difference(*after, method="exact", alpha=alpha, side="lower").low
    solved, solve = [], _nearby.solved_limits
    monkeypatch.setattr(
        _nearby, "solved_limits", lambda *asked: solved.extend(asked[2][0]) or solve(*asked)
    )
    limits = _nearby.NearbyLimits()
    limits(request, 0.0, before)
    for null in (*expected[:10], *np.nextafter(expected[10:20], -1)):
        assert ((limits(request, null, after) > null) == (expected > null)).all()
    assert 80 <= len(solved) < 120


def test_a_size_that_only_seemed_to_reach_the_target_is_not_returned(monkeypatch):
    expected = paired_size(0.6, 0.1, method="exact")
    solve = _nearby.solved_limits
    monkeypatch.setattr(_nearby, "solved_limits", lambda *asked: solve(*asked) + 0.02)
    assert paired_size(0.6, 0.1, method="exact") == expected


@pytest.mark.parametrize(
    ("p", "options", "words"),
    [
        ((0.1, 0.1), {}, "p_first_only=0.1 and p_second_only=0.1 .* does not differ from null=0"),
        ((0.1, 0.2), {"null": -0.1, "side": "lower"}, "does not differ from null=-0.1"),
        ((0.1, 0.2), {"side": "lower"}, "is below null=0, .* give side='upper'"),
        ((0.1, 0.1), {"side": "lower", "null": 0.05}, "non-inferiority .* give null=-0.05"),
        ((0.8, 0.7), {}, "add up to more than 1.* the chance that both succeed"),
        ((15, 5), {}, "p_first_only=15 must be between 0 and 1.* divide a count by"),
        ((0.2, 0.1), {"power": 80}, "power=80 must be between 0 and 1"),
        ((0.1, 0.100001), {}, "more than 1000000000 trials.*relax the goal$"),
        ((0.1, 0.09), {"method": "short-exact"}, "more than 300 trials.*use exact$"),
        ((0.1, 0.0999), {"method": "exact"}, "more than 10000000 trials.*use melded$"),
        ((0.2, 0.1), {"method": "newcombe"}, "unknown method 'newcombe' of kind paired"),
    ],
)
def test_targets_that_are_refused(p, options, words):
    with pytest.raises(ValueError, match=words):
        paired_size(*p, **options)


@pytest.mark.parametrize(
    ("arguments", "method", "words"),
    [
        ((0.2, 0.1, 2.5), None, "n must be a whole number"),
        ((0.2, 0.1, 10**9 + 1), None, r"n=1000000001 is above 10\^9"),
        ((0.2, 0.1, 301), "short-exact", "exact reaches that n"),
        ((0.2, -0.1, 9), None, "p_second_only=-0.1 must be between"),
        (([0.2, 0.6], 0.5, 9), None, "p_first_only=0.6 and p_second_only=0.5 add up"),
    ],
)
def test_bad_arguments_of_power(arguments, method, words):
    with pytest.raises(ValueError, match=words):
        paired_power(*arguments, method=method)


def test_chances_that_add_up_to_one_but_for_rounding():
    assert paired_power(0.7 + 2e-16, 0.3 + 1e-16, 30) == pytest.approx(paired_power(0.7, 0.3, 30))


@pytest.mark.parametrize(
    "call",
    [
        lambda: paired_size(0.1, 0.09, method="exact"),
        lambda: paired_size(0.5005, 0.4995),  # each of thousands of sizes is tried
        lambda: paired_power(0.1, 0.099, 10**6, method="exact"),
    ],
)
def test_a_long_plan_is_announced(call):
    with warnings.catch_warnings(action="error"), pytest.raises(binomci.SlowCallWarning) as caught:
        call()
    assert re.search('should take roughly .* method="score"', str(caught.value))
