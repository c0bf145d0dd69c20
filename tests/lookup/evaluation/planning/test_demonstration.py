"""Plans for one group, against trying every size and every outcome."""

from itertools import count

import numpy as np
import pytest
from scipy import stats

import binomci
from binomci.evaluation import plan_to_demonstrate, trials_to_demonstrate


def first_plan(p, target, shows):
    for n in count(1):
        failures = np.append(shows(n - np.arange(n + 1), n), False).argmin() - 1
        if (power := stats.binom.cdf(failures, n, 1 - p)) >= target:
            return n, failures, pytest.approx(power, rel=1e-12)


@pytest.mark.parametrize(
    ("bound", "p", "target", "alpha"),
    [
        (0.95, 0.99, 0.95, 0.1),
        (0.5, 0.6, 0.8, 0.025),
        (0.01, 0.04, 0.9, 0.05),
        (0.9, 1, 0.999, 0.05),
        (0.7, 0.75, 0.2, 0.2),
    ],
)
def test_the_exact_bound(bound, p, target, alpha):
    expected = first_plan(p, target, lambda x, n: stats.binom.sf(x - 1, n, bound) <= alpha)
    assert plan_to_demonstrate(bound, p, power=target, alpha=alpha) == expected


@pytest.mark.parametrize("method", ["lco", "wilson", "mid-p", "wald", "logit-wald"])
@pytest.mark.parametrize(("bound", "p"), [(0.9, 0.97), (0.4, 0.55)])
def test_two_sided_intervals(method, bound, p):
    expected = first_plan(p, 0.8, lambda x, n: binomci.interval(x, n, method=method).low >= bound)
    assert plan_to_demonstrate(bound, p, method=method, side="two-sided") == expected


def test_a_plan_of_millions_is_the_fewest_trials_for_its_failures():
    n, failures, _ = plan_to_demonstrate(0.999999, 0.9999997)
    assert n == trials_to_demonstrate(0.999999, failures=failures)
    fewer = trials_to_demonstrate(0.999999, failures=failures - 1)
    assert stats.binom.cdf(failures - 1, fewer, 3e-7) < 0.8 <= stats.binom.cdf(failures, n, 3e-7)


@pytest.mark.parametrize(("p", "target"), [(0.5005, 0.06), (0.50001, 0.049), (0.5002, 0.051)])
def test_a_power_next_to_alpha_against_trying_every_size(p, target):
    n = np.arange(1, 12_000)
    needed = stats.binom.isf(0.05, n, 0.5) + 1
    first = np.flatnonzero(stats.binom.sf(needed - 1, n, p) >= target)[0]
    assert plan_to_demonstrate(0.5, p, power=target)[:2] == (n[first], (n - needed)[first])


def test_a_power_next_to_alpha_with_millions_of_trials():
    n, failures, _ = plan_to_demonstrate(0.5, 0.50001, power=0.06)
    sizes = np.arange(n - 3000, n + 1)
    needed = stats.binom.isf(0.05, sizes, 0.5) + 1
    assert np.flatnonzero(stats.binom.sf(needed - 1, sizes, 0.50001) >= 0.06).tolist() == [3000]
    assert failures == n - needed[-1]


@pytest.mark.parametrize(
    ("arguments", "options", "words"),
    [
        ((0.95, 0.95), {}, "p=0.95 is not above bound=0.95"),
        ((0.95, 0.9), {}, "p=0.9 is not above"),
        ((0.5, 0.500001), {}, "more than 1000000000 trials"),
        ((0.5, 0.50001), {"power": 0.06, "method": "wilson"}, "more than 40,000 plans"),
        ((0.9, 0.95), {"power": 1}, "power=1 must be between"),
        ((0.9, 0.95), {"side": "upper"}, "use side='lower'"),
        ((0.9, 0.95), {"method": "song-chang-r"}, "randomized"),
    ],
)
def test_refusals(arguments, options, words):
    with pytest.raises(ValueError, match=words):
        plan_to_demonstrate(*arguments, **options)
