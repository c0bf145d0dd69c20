"""Robbins' interval, against 70 digits and an exact recursion."""

import mpmath as mp
import numpy as np
import polars as pl
import pytest
from numpy.testing import assert_allclose

import binomci
from binomci import anytime_interval
from expected import rows
from slow import outcomes


def test_reference_values():
    for row in rows("anytime"):
        options = {
            "confidence_level": float(row["level"]),
            "planned": int(row["planned"] or 0) or None,
        }
        x, n, expected = int(row["x"]), int(row["n"]), (float(row["low"]), float(row["high"]))
        for counts in ((x, n), ([x], n)):
            assert_allclose(np.ravel(anytime_interval(*counts, **options)), expected, rtol=1e-12)


def ever_misses(interval, p):
    """The chance of each count of successes on the paths that have not missed yet."""
    alive, limits = np.ones((1, p.size)), np.array(interval(*outcomes(1, 1000)))[..., None]
    for n in range(1, 1001):
        alive = np.pad(alive * p, ((1, 0), (0, 0))) + np.pad(alive * (1 - p), ((0, 1), (0, 0)))
        low, high = limits[:, : n + 1]
        limits = limits[:, n + 1 :]
        alive *= (low <= p) & (p <= high)
    return 1 - alive.sum(axis=0)


@pytest.mark.parametrize("planned", [None, 100])
def test_its_chance_of_ever_missing(planned):
    p = np.array([0.001, 0.02, 0.1, 0.3, 0.5, 0.97])
    missed = ever_misses(lambda x, n: anytime_interval(x, n, planned=planned), p)
    assert 0.02 < missed.max() < 0.05
    assert ever_misses(binomci.interval, p).max() > 0.3


@pytest.mark.parametrize("planned", [None, 1, 10**4, 10**15])
@pytest.mark.parametrize("alpha", [0.5, 0.05, 1e-12])
def test_the_bet_reaches_its_target_at_any_size(planned, alpha):
    n = np.repeat([2, 3, 1000, 10**9, 10**15], 4)
    x = np.maximum(n * np.tile([0, 1, 3, 3], 5) // 3 - np.tile([0, 0, 1, 0], 5), 2)
    lows = anytime_interval(x, n, planned=planned, alpha=alpha).low
    for wins, trials, low in zip(x.tolist(), n.tolist(), lows.tolist(), strict=True):
        assert anytime_interval(wins, trials, planned=planned, alpha=alpha).low == pytest.approx(
            low, 1e-9
        )
        with mp.workdps(60):
            v = -1 - mp.lambertw(-(mp.mpf(alpha) ** 2) / mp.e, -1).real
            worths = []
            error = min(1e-12 + 1e-14 * (planned or 0) / trials, 1e-7) * min(low, 1 - low)
            for p in (mp.mpf(low), mp.mpf(low) + error + 3e-16 * low):
                a, b = (planned / v * p, planned / v * (1 - p)) if planned else (0.5, 0.5)
                ways = mp.beta(mp.mpf(wins) + a, mp.mpf(trials - wins) + b) / mp.beta(a, b)
                worths.append(ways / p**wins / (1 - p) ** (trials - wins) * alpha)
        assert worths[0] > 1 > worths[1], (wins, trials)


def test_sides_containers_and_mistakes():
    low, high = anytime_interval(3, 20)
    assert anytime_interval(3.0, 20, side="upper") == (0, high)
    assert_allclose(anytime_interval([3, 0], [20, 0], side="lower"), [[low, np.nan], [1, np.nan]])
    assert pl.select(*anytime_interval(pl.lit(3), 20)).row(0) == pytest.approx((low, high))
    for counts, options in (((3, 20), {"planned": 0}), ((3, 20), {"side": "less"}), ((2.5, 9), {})):
        with pytest.raises(ValueError, match=next(iter(options), "whole counts")):
            anytime_interval(*counts, **options)
