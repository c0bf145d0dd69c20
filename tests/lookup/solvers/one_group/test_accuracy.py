"""A quick sample of scripts/accuracy.py, against sums at 40 digits."""

from functools import cache

import pytest

import binomci
from direct_summation import LOWER_LIMITS, PROCEDURES, mp
from recorded import summed_limit, summed_procedure

CASES = [(1, 7, 0.5), (13, 13, 0.05), (999, 1000, 1e-12), (1000, 10**9, 0.05), (3, 10**9, 1e-12)]


@pytest.mark.parametrize("method", sorted(set(LOWER_LIMITS) - {"zielinski", "jeffreys"}))
@pytest.mark.parametrize(("x", "n", "alpha"), CASES)
def test_both_limits_keep_their_digits(method, x, n, alpha):
    low, high = binomci.interval(x, n, alpha=alpha, method=method)
    assert low == pytest.approx(summed_limit(method, x, n, alpha)[0], rel=1e-12, abs=0)
    if x < n:
        assert high == pytest.approx(summed_limit(method, n - x, n, alpha)[1], rel=1e-12, abs=0)


@pytest.mark.parametrize("method", ["lco", "clopper-pearson", "jeffreys"])
@pytest.mark.parametrize(("x", "n", "alpha"), [(4 * 10**8, 10**15, 0.05), (10**14, 10**15, 1e-12)])
def test_large_counts_keep_their_digits(method, x, n, alpha):
    truth, _ = summed_limit(method, x, n, alpha)
    for counts in (x, [x]):
        low = binomci.interval(counts, n, alpha=alpha, method=method).low
        assert low == pytest.approx(truth, rel=1e-12, abs=0)


@pytest.mark.parametrize("method", PROCEDURES)
@pytest.mark.parametrize(("n", "alpha"), [(2, 0.5), (7, 0.05), (20, 0.1), (25, 1e-12)])
def test_whole_procedures_keep_their_digits(method, n, alpha):
    found = binomci.procedure(n, alpha=alpha, method=method)
    truth = summed_procedure(method, n, alpha)
    assert [*found.low, *found.high[::-1]] == pytest.approx(truth, rel=1e-11, abs=0)


@cache
def critical_z(alpha):
    return mp.sqrt(2) * mp.erfinv(1 - mp.mpf(alpha))


def closed_form(method, x, n, alpha):
    """Both limits from the textbook formula, at 40 digits."""
    z, x = critical_z(alpha), mp.mpf(x)
    size = n if method == "wald" else n + z * z
    centre = (x + (size - n) / 2) / size
    if method == "wilson":
        half = z * mp.sqrt(x * (n - x) / n + z * z / 4) / size
    else:
        half = z * mp.sqrt(centre * (1 - centre) / size)
    return float(max(centre - half, 0)), float(min(centre + half, 1))


@pytest.mark.parametrize("method", ["wald", "wilson", "agresti-coull"])
@pytest.mark.parametrize("alpha", [0.5, 0.05, 1e-12])
def test_closed_formulas_keep_their_digits(method, alpha):
    for n in (70, 1000, 10**9):
        for x in (*range(1, 60), n // 2, n - 1):
            found = binomci.interval(x, n, alpha=alpha, method=method)
            assert found == pytest.approx(closed_form(method, x, n, alpha), rel=1e-11, abs=0)


@pytest.mark.parametrize(("x", "n", "alpha"), [case for case in CASES if case[0] < case[1]])
def test_jeffreys_keeps_its_digits(x, n, alpha):
    def below(a, b, p):
        # The hypergeometric series of the incomplete beta function (DLMF 8.17.8).
        series = mp.hyp2f1(a + b, 1, a + 1, p, maxterms=10**6)
        return p**a * (1 - p) ** b * series / (a * mp.beta(a, b))

    low, high = map(mp.mpf, binomci.interval(x, n, alpha=alpha, method="jeffreys"))
    a, b, step = mp.mpf(x) + 0.5, mp.mpf(n - x) + 0.5, mp.mpf("1e-11")
    assert below(a, b, low * (1 - step)) < alpha / 2 < below(a, b, low * (1 + step))
    assert 1 - below(a, b, high * (1 - step)) > alpha / 2
    assert high * (1 + step) >= 1 or 1 - below(a, b, high * (1 + step)) < alpha / 2
