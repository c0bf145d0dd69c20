"""Power and sizes, against a plain sum over all tables of the intervals themselves."""

from fractions import Fraction
from functools import cache
from itertools import count
from math import ceil

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import binomci
from binomci.evaluation import group_sizes, power
from running import lengthy

KINDS = "difference", "ratio", "odds-ratio"
METHODS = [(kind, name) for kind in KINDS for name in binomci.methods(kind)]
SEARCHES = "chan-zhang", "agresti-min"


@cache
def all_limits(n1, n2, kind, method, alpha, side):
    x1, x2 = np.indices((n1 + 1, n2 + 1))
    function = getattr(binomci, kind.replace("-", "_"))
    return function(x1, n1, x2, n2, method=method, alpha=alpha, side=side)


def plain_power(p1, p2, n1, n2, method, kind="difference", null=None, alpha=0.05, side="two-sided"):
    null = float(kind != "difference") if null is None else null
    low, high = all_limits(n1, n2, kind, method, alpha, side)
    first, second = (stats.binom.pmf(np.arange(n + 1), n, p) for n, p in ((n1, p1), (n2, p2)))
    return first @ ((low > null) | (high < null)) @ second


@pytest.mark.parametrize(("kind", "method"), METHODS)
@pytest.mark.parametrize("side", ["two-sided", "lower", *lengthy("upper")])
def test_power_is_the_plain_sum(kind, method, side):
    sizes = (7, 4) if method in SEARCHES else (13, 9)
    for null in (None, -0.2, 0.3) if kind == "difference" else (None, 0.6, 3):
        options = {"kind": kind, "method": method, "null": null, "side": side, "alpha": 0.1}
        for p in ((0.8, 0.3), (0.02, 0.55), (0.97, 0.99), (1, 0), (0, 0)):
            expected = plain_power(*p, *sizes, **options)
            assert power(*p, *sizes, **options) == pytest.approx(expected, abs=1e-13), (p, null)


@pytest.mark.parametrize(
    ("kind", "method"), [key for key in METHODS if binomci.methods(key[0])[key[1]].max_n == 10**15]
)
@pytest.mark.parametrize("alpha", [0.05, 1e-9])
def test_power_where_only_a_window_is_summed(kind, method, alpha):
    null = -0.02 if kind == "difference" else 0.9
    options = {"kind": kind, "method": method, "null": null, "alpha": alpha}
    for p in ((0.55, 0.4), (0.01, 0.06), (0.995, 0.9)):
        expected = plain_power(*p, 420, 310, **options)
        assert power(*p, 420, 310, **options) == pytest.approx(expected, abs=1e-12)


def test_power_where_the_limit_of_exact_dips():
    found = power(0.83, 0.01, 100, 10, null=0.54, method="exact")
    assert found == pytest.approx(plain_power(0.83, 0.01, 100, 10, "exact", null=0.54), abs=1e-13)
    assert round(found, 4) == 0.5050


@pytest.mark.parametrize(
    ("kind", "n1", "n2", "alpha"),
    [
        ("difference", 100, 10, 0.025),
        ("difference", 51, 6, 0.5),
        ("difference", 2000, 1, 0.025),
        ("ratio", 2000, 1, 0.025),
        pytest.param("difference", 612, 27, 1e-8, marks=pytest.mark.lengthy),
    ],
)
def test_power_at_null_values_inside_the_dips_of_exact(kind, n1, n2, alpha):
    options = {"kind": kind, "method": "exact", "alpha": alpha, "side": "lower"}
    low, _ = all_limits(n1, n2, **options)
    drops = np.maximum.accumulate(low) - low
    assert drops.any()
    for place in np.argsort(-drops, axis=None)[: min(np.count_nonzero(drops), 4)]:
        x1, x2 = np.unravel_index(place, low.shape)
        arguments, null = (x1 / n1, x2 / n2, n1, n2), low[x1, x2] + drops[x1, x2] / 2
        expected = plain_power(*arguments, null=null, **options)
        assert power(*arguments, null=null, **options) == pytest.approx(expected, abs=1e-13)


def test_the_default_is_fishers_test():
    # R's Exact 3.3: power.exact.test(0.7, 0.5, 100, 80, 0.025, "greater", method = "fisher").
    for kind in KINDS:
        found = power(0.7, 0.5, 100, 80, kind=kind, side="lower", alpha=0.025)
        assert found == pytest.approx(0.740036832264, rel=1e-9)


def test_a_p_value_of_exactly_alpha_excludes_nothing():
    assert power(1, 0, 3, 3, side="lower") == 0
    assert power(1, 0, 3, 3, side="lower", alpha=0.0500001) == 1


def test_large_groups_near_the_normal_approximation():
    z = 1e-4 / np.sqrt(2 * 0.3 * 0.7 / 10**8)
    expected = stats.norm.cdf(z - 1.959964) + stats.norm.cdf(-z - 1.959964)
    assert power(0.30005, 0.29995, 10**8, 10**8, method="score") == pytest.approx(
        expected, abs=1e-4
    )


def test_containers():
    found = power(
        pd.Series({"a": 0.7, "b": 0.7, "c": None}), 0.5, pd.Series({"b": 0, "a": 9, "c": 9}), 9
    )
    assert found["a"] == power(0.7, 0.5, 9, 9)
    assert found.isna().tolist() == [False, True, True]


@pytest.mark.parametrize(
    ("p", "target", "allocation", "options"),
    [
        ((0.9, 0.2), 0.8, 1, {"method": "melded"}),
        ((0.7, 0.4), 0.8, 1, {"method": "short-exact"}),
        ((0.9, 0.1), 0.8, 1, {"method": "exact", "kind": "ratio"}),
        ((0.95, 0.1), 0.8, 1, {"method": "barnard", "side": "lower"}),
        ((0.7, 0.4), 0.9, Fraction(3, 2), {"method": "conditional", "kind": "odds-ratio"}),
        ((0.5, 0.35), 0.8, 1, {"method": "score"}),
        ((0.3, 0.5), 0.9, Fraction(1, 3), {"method": "mee"}),
        ((0.9, 0.9), 0.8, 1, {"method": "score", "null": -0.1, "side": "lower", "alpha": 0.025}),
        ((0.02, 0.1), 0.8, Fraction(11, 10), {"method": "score", "kind": "ratio", "side": "upper"}),
        ((0.95, 0.85), 0.5, 2, {"method": "woolf", "kind": "odds-ratio"}),
        ((1, 0.95), 0.99, 1, {"method": "newcombe"}),
        # With few events these claim too much, so that very small groups seem to do.
        ((0.03, 0.03), 0.8, 1, {"method": "wald", "null": -0.05}),
        ((0.483, 0.55), 0.5, 1, {"method": "mee", "alpha": 0.2}),
        ((0.005, 0.005), 0.5, 1, {"method": "wald-cc", "null": -0.02}),
    ],
)
def test_the_first_size_by_trying_every_one(p, target, allocation, options):
    sizes = ((n, ceil(n * allocation)) for n in count(1))
    n1, n2 = next(own for own in sizes if plain_power(*p, *own, **options) >= target)
    found = group_sizes(*p, power=target, allocation=float(allocation), **options)
    assert found == (n1, n2, pytest.approx(plain_power(*p, n1, n2, **options), abs=1e-12))


@pytest.mark.parametrize(
    ("p", "options"),
    [
        ((0.5, 0.53), {"method": "score"}),
        ((0.002, 0.002), {"method": "score", "null": 0.004, "side": "upper"}),
        pytest.param((0.05, 0.055), {"method": "score"}, marks=pytest.mark.lengthy),
    ],
)
def test_no_size_is_passed_over_in_larger_groups(p, options):
    found = group_sizes(*p, **options)
    sizes = np.arange(found.n1 - 250, found.n1 + 1)
    assert np.flatnonzero(power(*p, sizes, sizes, **options) >= 0.8).tolist() == [250]


@pytest.mark.parametrize(
    ("p", "options", "words"),
    [
        ((0.5, 0.5), {}, "does not differ from null=0, so no size"),
        ((0.8, 0.9), {"null": -0.1, "side": "lower"}, "does not differ from null=-0.1"),
        ((0, 0), {"kind": "ratio", "null": 2}, "does not differ"),
        ((0.4, 0.5), {"side": "lower"}, "is below null=0, .* give side='upper'"),
        ((0.4, 0.5), {"side": "upper", "null": 0.5, "kind": "odds-ratio"}, "odds ratio is above"),
        ((0.5, 0.500001), {}, "more than 1000000000 trials"),
        ((0.5, 0.55), {"method": "chan-zhang"}, "more than 1000 trials.*use exact"),
        ((0.5, 0), {"method": "katz", "kind": "ratio"}, "katz gives no limit.*use miettinen"),
        ((0.5, 0.500001), {"method": "chan-zhang"}, "more than 1000 trials.*relax the goal$"),
        ((0.3, 0.2), {"power": 1 - 1e-14}, "nearer to 1 than .* at most power=0.9999999999999$"),
        ((0.7, 0.5), {"power": 1}, "power=1 must be between 0 and 1"),
        ((0.7, 0.5), {"power": 80}, "power=80 must be between 0 and 1, such as 0.8"),
        ((70, 50), {}, "p1=70 must be between"),
        ((0.7, 0.5), {"allocation": 0}, "allocation=0 is not from"),
        ((0.7, 0.5), {"kind": "paired-difference"}, "for pairs use paired_size"),
    ],
)
def test_targets_that_are_refused(p, options, words):
    with pytest.raises(ValueError, match=words):
        group_sizes(*p, **options)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((0.7, 0.5, 2.5, 9), "n1 must be a whole number"),
        ((0.7, 0.5, 9, 10**9 + 1), r"n2=1000000001 is above 10\^9"),
        ((0.7, -0.5, 9, 9), "p2=-0.5 must be between"),
    ],
)
def test_bad_arguments_of_power(arguments, words):
    with pytest.raises(ValueError, match=words):
        power(*arguments)


def test_the_highest_power_that_is_allowed_is_reached():
    assert group_sizes(0.3, 0.2, power=1 - 1e-13, method="score").power >= 1 - 1e-13


def test_a_long_search_is_announced():
    with pytest.raises(binomci.SlowCallWarning, match='method="score"'):  # warnings are errors here
        group_sizes(0.5, 0.5001)
