import math

import numpy as np
import pytest
from scipy.stats import binom, norm

import binomci
from binomci.evaluation import sample_size, trials_to_demonstrate


@pytest.mark.parametrize("p", [None, 0.03, 0.5])
@pytest.mark.parametrize("method", ["lco", "blaker", "exact", "wang", "jeffreys", "cloglog"])
def test_it_is_the_first_n_of_a_full_scan(method, p):
    widths = []
    for n in range(1, 161):
        own = binomci.procedure(n, method=method)
        lengths = own.high - own.low
        widths.append(lengths.max() if p is None else lengths @ binom.pmf(range(n + 1), n, p))
    for target in np.geomspace(1.001 * widths[-1], 0.9, 12):
        assert sample_size(target, p=p, method=method) == 1 + np.argmax(np.array(widths) <= target)


def test_the_textbook_formula():
    assert sample_size(0.06, method="wald") == math.ceil((norm.ppf(0.975) / 0.06) ** 2) == 1068


def test_a_randomized_method_must_meet_the_target_for_every_draw():
    assert sample_size(0.3, method="song-chang-r") > sample_size(0.3, method="song-chang-a")


@pytest.mark.parametrize(
    ("bound", "failures"), [(0.9, 0), (0.95, 1), (0.99, 3), (0.999, 10), (1 - 1e-7, 0)]
)
def test_demonstration_is_the_binomial_test(bound, failures):
    n = trials_to_demonstrate(bound, failures=failures)
    assert binom.cdf(failures, n, 1 - bound) <= 0.05 < binom.cdf(failures, n - 1, 1 - bound)


@pytest.mark.parametrize("bound", [1 - 1e-10, 1 - 1e-12, 1 - 1e-14])
def test_demonstration_of_a_bit_error_rate(bound):
    exact = math.log(0.05) / math.log1p(bound - 1)  # the n at which bound ** n = 0.05
    assert exact <= trials_to_demonstrate(bound) <= exact * (1 + 1e-13) + 1


def test_demonstration_by_a_two_sided_interval():
    n = np.arange(3, 400)
    first = n[np.argmax(binomci.interval(n - 2, n).low >= 0.95)]
    assert trials_to_demonstrate(0.95, failures=2, side="two-sided") == first


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: sample_size(5), "width=5"),
        (lambda: sample_size(1e-9), "more than 10000000"),
        (lambda: sample_size(0.1, p=2), "p=2"),
        (lambda: trials_to_demonstrate(99), "bound=99"),
        (lambda: trials_to_demonstrate(0.9, failures=-1), "failures"),
    ],
)
def test_refusals(call, words):
    with pytest.raises(ValueError, match=words):
        call()
