"""A quick sample of scripts/accuracy.py, against sums at 40 digits."""

import pytest

import binomci
from direct_summation import LOWER_LIMITS

CASES = [(1, 7, 0.5), (13, 13, 0.05), (999, 1000, 1e-12), (1000, 10**9, 0.05), (3, 10**9, 1e-12)]


@pytest.mark.parametrize("method", sorted(set(LOWER_LIMITS) - {"zielinski"}))
@pytest.mark.parametrize(("x", "n", "alpha"), CASES)
def test_both_limits_keep_their_digits(method, x, n, alpha):
    low, high = binomci.interval(x, n, alpha=alpha, method=method)
    assert low == pytest.approx(float(LOWER_LIMITS[method](x, n, alpha)), rel=1e-12, abs=0)
    if x < n:
        assert high == pytest.approx(
            float(1 - LOWER_LIMITS[method](n - x, n, alpha)), rel=1e-12, abs=0
        )
