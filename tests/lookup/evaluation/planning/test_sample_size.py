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


@pytest.mark.parametrize(
    ("method", "alpha", "p", "width"),
    [
        ("wald", 0.05, 0.01, 0.05),
        ("wald", 0.05, 0.2, 0.6),
        ("wald", 0.05, None, 0.99),
        ("bootstrap-percentile", 0.05, 0.02, 0.1),
        ("bootstrap-t", 0.5, None, 0.0567),
    ],
)
def test_zigzags_and_zero_widths_against_a_full_scan(method, alpha, p, width):
    def meets(n):
        own = binomci.procedure(n, method=method, alpha=alpha)
        x = np.flatnonzero(own.high - own.low > 1e-12)
        lengths = (own.high - own.low)[x]
        if not x.size or p is None:
            return x.size and lengths.max() <= width
        return np.average(lengths, weights=binom.pmf(x, n, p)) <= width

    assert sample_size(width, p=p, method=method, alpha=alpha) == next(filter(meets, range(1, 200)))


def test_a_method_with_only_zero_widths_is_refused():
    with pytest.raises(ValueError, match="every interval of wald has zero width"):
        sample_size(0.1, p=0, method="wald")


def test_demonstration_by_a_bound_that_zigzags():
    # The bound is the 5% quantile of Binomial(n, (n - 3) / n), over n.
    first = next(n for n in range(4, 30) if binom.ppf(0.05, n, 1 - 3 / n) / n >= 0.5)
    assert trials_to_demonstrate(0.5, failures=3, method="bootstrap-percentile") == first
