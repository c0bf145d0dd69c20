import numpy as np
import pytest
from scipy.stats import norm

import binomci
import slow


def test_randomized_wald_is_equation_19():
    own, estimate, p = binomci.randomized_wald(30, 4, alpha=0.1), np.arange(31) / 30, [0.07, 0.31]
    halves = [norm.isf(0.05) * np.sqrt(estimate * (1 - estimate) / size) for size in range(26, 35)]
    by_hand = np.mean([slow.coverage(estimate - h, estimate + h, p) for h in halves], axis=0)
    assert binomci.evaluation.coverage(own, p) == pytest.approx(by_hand, abs=1e-13)
    drawn = np.unique(own.interval([9] * 500, rng=0).low)
    assert drawn == pytest.approx([0.3 - half[9] for half in halves])
    assert own.interval(0) == (0, 0)
    assert own.interval(30) == (1, 1)


def test_a_hybrid_switches_at_its_threshold():
    # The limits of mid-p at 40 / 174 and of Wald at 41 / 174, from a separate program.
    own = binomci.hybrid(174, 41)
    assert own.interval(40) == pytest.approx((0.17191629, 0.29677676), abs=1e-8)
    assert own.interval(41) == pytest.approx((0.17257393, 0.29869044), abs=1e-8)
    own = binomci.hybrid(30, 7, exact="exact", alpha=0.1)
    for x, method in ((6, "exact"), (7, "wald"), (23, "wald"), (24, "exact")):
        assert own.interval(x) == pytest.approx(binomci.interval(x, 30, alpha=0.1, method=method))


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: binomci.randomized_wald(10, 10), "d=10"),
        (lambda: binomci.randomized_wald(10**6, 10**5), "the limit is"),
        (lambda: binomci.hybrid(10, -1), "threshold"),
        (lambda: binomci.hybrid(10, 3, exact="song-chang-m"), "randomized"),
    ],
)
def test_refusals(call, words):
    with pytest.raises(ValueError, match=words):
        call()
