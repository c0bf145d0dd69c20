"""P-values against exact sums, and against the intervals."""

import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy import stats

from binomci import interval, p_value
from expected import rows

METHODS = ["sterne", "blaker", "exact-score", "exact-lr", "clopper-pearson", "mid-p", "wilson"]


def test_reference_values():
    for row in rows("p-values"):
        found = p_value(int(row["x"]), int(row["n"]), float(row["p"]), method=row["method"])
        assert found == pytest.approx(float(row["p_value"]), rel=1e-11, abs=0), row


@pytest.mark.parametrize("side", ["two-sided", "lower", "upper"])
@pytest.mark.parametrize("method", METHODS)
def test_it_never_contradicts_the_interval(method, side):
    rng = np.random.default_rng(21)
    n = np.append(rng.integers(1, 60, 400), rng.integers(1, 10**7, 20))
    x = rng.integers(0, n + 1)
    for alpha in (0.3, 0.05, 1e-6):
        low, high = interval(x, n, method=method, side=side, alpha=alpha)
        # Points on both sides of a limit, from just beside it to far into a possible gap.
        step = rng.choice([-1, 1], n.size) * 10 ** rng.uniform(-6, -0.5, n.size) * (high - low)
        p = (np.where(rng.random(n.size) < 0.5, low, high) + step).clip(0, 1)
        rejected = p_value(x, n, p, method=method, side=side) <= alpha
        assert (rejected == ((p < low) | (p > high))).all()


@pytest.mark.parametrize(("side", "alternative"), [("lower", "greater"), ("upper", "less")])
def test_one_side_is_the_exact_tail(side, alternative):
    assert p_value(5, 20, 0.1, side=side) == pytest.approx(
        stats.binomtest(5, 20, 0.1, alternative).pvalue
    )


@pytest.mark.parametrize("method", METHODS)
def test_ties_and_extremes(method):
    x = np.arange(42)
    assert p_value(x, 41, 0.5, method=method) == pytest.approx(
        p_value(41 - x, 41, 0.5, method=method)
    )
    if method not in ("mid-p", "wilson"):
        assert p_value(x, 41, 0.5, method=method) == pytest.approx(
            2 * stats.binom.cdf(np.minimum(x, 41 - x), 41, 0.5)
        )
    far = p_value([9, 0, 10**8], [9, 10**9, 10**9], [1e-300, 1 - 1e-16, 0.5], method=method)
    assert far.tolist() == [0, 0, 0]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("p", [5e-324, 1e-320, 1e-308, 1e-270])
def test_the_least_proportions(method, p):
    none, one, two = p_value([0, 1, 2], 3, p, method=method)
    assert (none, two) == (1, 0)
    # One success has the chance 3p. Clopper and Pearson double it, and the normal tail is 0.
    tails = {"clopper-pearson": 2, "wilson": 0}.get(method, 1)
    assert one == pytest.approx(tails * 3 * p, rel=1e-12, abs=1e-323)
    assert p_value(0, 10**9, p, method=method, side="upper") >= 0.5


def test_containers_and_mistakes():
    found = p_value(pd.Series([5, 5, 0]), [20, 20, 0], [0.1, None, 0.1])
    assert (found[0], found[1:].isna().all()) == (p_value(5, 20, 0.1), True)
    assert pl.select(p_value(pl.lit(5), 20, 0.1))["p_value"][0] == found[0]
    for p, method, words in (
        (0.1, "lco", "not nested.*sterne"),
        (0.1, "wald", "one of"),
        (10, "cp", "p=10"),
    ):
        with pytest.raises(ValueError, match=words):
            p_value(5, 20, p, method=method)
