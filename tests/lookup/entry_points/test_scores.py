"""Gaffke's bound, against an exact recurrence and its special cases."""

import tracemalloc

import numpy as np
import pytest
from scipy import stats

from binomci import interval_from_outcomes, interval_from_scores, paired_difference
from binomci.solvers._sampling import _gaffke
from expected import rows


@pytest.mark.parametrize("row", rows("scores"))
def test_reference_values(row):
    found = interval_from_scores([*map(float, row["scores"].split())], alpha=float(row["alpha"]))
    assert found == pytest.approx(
        (float(row["low"]), float(row["high"])), 0, float(row["tolerance"])
    )


@pytest.mark.parametrize("alpha", [0.5, 0.05, 1e-12])
@pytest.mark.parametrize(("x", "n"), [(1, 2), (3, 20), (1, 10**5), (40_000, 10**5)])
def test_zeros_and_ones_give_clopper_pearson(x, n, alpha):
    expected = stats.beta.ppf(alpha, x, n - x + 1), stats.beta.isf(alpha, x + 1, n - x)
    scores = np.arange(n) < x
    found = [interval_from_scores(scores, alpha=alpha, side=side) for side in ("lower", "upper")]
    assert (found[0].low, found[1].high) == pytest.approx(expected, rel=1e-10, abs=0)
    assert (found[0].high, found[1].low) == (1, 0)


def below(scores, y):
    """The chance that the weighted mean is below y, by Varsi's recurrence, which only adds."""
    under, over = y - scores[scores < y], scores[scores >= y] - y
    chances = np.append(1.0, np.zeros(over.size))
    # Each diagonal of the table of (under, over) follows from the one before.
    for total in range(2, under.size + over.size + 1):
        j = np.arange(max(1, total - under.size), min(over.size, total - 1) + 1)
        a, b = under[total - j - 1], over[j - 1]
        chances[j] = (a * chances[j - 1] + b * chances[j]) / (a + b)
    return chances[-1]


def test_scores_of_very_different_scales():
    rng = np.random.default_rng(21)
    for _ in range(40):
        levels = rng.choice([0, 1, 0.5, 1e-3, 1e-7, 0.999, rng.random()], 3)
        scores = np.repeat(levels, rng.choice([1, 2, 20, 200, 700], 3))
        alpha = rng.choice([0.5, 0.025, 1e-12])
        if low := interval_from_scores(scores, alpha=alpha, side="lower").low:
            chances = [below(np.append(scores, 0), low * f) for f in (1 - 1e-13, 1 + 1e-11)]
            assert chances[0] <= alpha <= chances[1], (np.unique(scores, return_counts=True), alpha)


@pytest.mark.parametrize("power", [1, 40])
def test_the_series_for_many_scores_changes_nothing(power, monkeypatch):
    scores = np.random.default_rng(0).random(3000) ** power
    found = interval_from_scores(scores)
    monkeypatch.setattr(_gaffke, "_MANY", np.inf)
    assert found == pytest.approx(interval_from_scores(scores), rel=1e-12)


def test_a_million_scores_take_a_few_copies_of_them():
    scores = np.random.default_rng(0).random(10**6)
    tracemalloc.start()
    found = interval_from_scores(scores)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 12 * scores.nbytes
    assert found == pytest.approx(
        scores.mean() + np.array([-1.96, 1.96]) * stats.sem(scores), abs=2e-6
    )


def test_it_rises_with_every_run_where_korn_and_graubard_falls():
    tasks = np.repeat(range(30), 8)
    none, one = (
        interval_from_outcomes(np.arange(240) < k, clusters=tasks, method="gaffke") for k in (0, 1)
    )
    assert (none.high, one.high) == pytest.approx((0.116, 0.120), abs=5e-4)
    assert one == interval_from_scores([1 / 8] + [0] * 29 + [None])


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: interval_from_scores([0.5, 7]), "scores=7 at position 1 is outside 0 to 1"),
        (lambda: interval_from_scores(np.eye(3)), r"mean\(axis=1\)"),
        (lambda: interval_from_scores(0.5), "one value"),
        (lambda: interval_from_outcomes([0, 1], weights=[1, 2], method="gaffke"), "with weights"),
    ],
)
def test_mistakes(call, words):
    with pytest.raises((ValueError, TypeError), match=words):
        call()
    assert np.isnan(interval_from_scores([])).all()


@pytest.mark.parametrize("alpha", [0.5, 0.025, 1e-6])
def test_paired_melded_is_gaffkes_bound_or_below_it(alpha):
    n, options = 9, {"alpha": alpha, "side": "lower"}
    for b, c in np.argwhere(np.indices((n + 1, n + 1)).sum(axis=0) <= n):
        scores = np.repeat([1, 0, 0.5], [b, c, n - b - c])
        gaffke = 2 * interval_from_scores(scores, **options).low - 1
        melded = paired_difference(b, c, n, method="melded", **options).low
        if gaffke < 1e-10:
            assert melded == pytest.approx(gaffke, abs=1e-10)
        else:
            assert 0 < melded < gaffke
