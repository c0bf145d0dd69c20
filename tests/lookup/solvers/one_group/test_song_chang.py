import numpy as np
import pytest

import binomci
import slow
from binomci.evaluation import coverage, standardized_width, summarize


@pytest.mark.parametrize(
    ("x", "n", "sizes", "expected"),
    [
        # Song and Chang's formulas evaluated separately, for the draws N = 12 and N = 60.
        (3, 10, 5, (0.0867765723, 0.5798900943)),
        (12, 50, 21, (0.1422766121, 0.3577233879)),
    ],
)
def test_procedure_r_draws_each_size(x, n, sizes, expected):
    drawn = np.unique(binomci.interval([x] * 2000, n, method="song-chang-r", rng=1), axis=1)
    assert drawn.shape[1] == sizes
    assert drawn[:, -1] == pytest.approx(expected, abs=1e-10)


def test_procedure_m_tosses_a_fair_coin_between_whole_intervals():
    drawn = binomci.interval([3] * 4000, 10, method="song-chang-m", rng=2)
    intervals, counts = np.unique(drawn, axis=1, return_counts=True)
    parents = [binomci.interval(3, 10, method=m) for m in ("song-chang-a", "wilson")]
    assert intervals.T.tolist() == [list(parent) for parent in parents]
    assert abs(counts[0] - 2000) < 130


@pytest.mark.parametrize("method", ["song-chang-r", "song-chang-m"])
def test_a_seed_repeats_and_no_seed_varies(method):
    def draw(rng):
        return binomci.interval(np.arange(101), 100, method=method, rng=rng).low.tolist()

    assert draw(7) == draw(np.random.default_rng(7)) != draw(8)
    assert draw(None) != draw(None)
    with pytest.raises(AttributeError, match="randomized"):
        _ = binomci.procedure(10, method=method).low


def test_a_mixture_is_measured_by_exact_averaging():
    parts = [binomci.procedure(15, method=m) for m in ("wald", "lco")]
    mixed, p = binomci.mixture(parts, [0.25, 0.75]), np.linspace(0.01, 0.99, 50)
    by_hand = np.dot([0.25, 0.75], [slow.coverage(own.low, own.high, p) for own in parts])
    assert coverage(mixed, p) == pytest.approx(by_hand, abs=1e-13)
    means = [summarize(own).mean_coverage for own in parts]
    assert summarize(mixed).mean_coverage == pytest.approx(np.dot([0.25, 0.75], means))
    assert (mixed.interval([5] * 4000, rng=0).low == parts[0].low[5]).mean() == pytest.approx(
        0.25, abs=0.03
    )


def test_procedure_m_is_the_even_mixture():
    mixed = binomci.mixture([binomci.procedure(12, method=m) for m in ("song-chang-a", "wilson")])
    named = binomci.procedure(12, method="song-chang-m")
    assert summarize(named) == pytest.approx(summarize(mixed))
    assert standardized_width(named, 0.3) == pytest.approx(standardized_width(mixed, 0.3))


def test_a_linear_combination_averages_the_limits():
    first, second = (binomci.procedure(9, method=m) for m in ("jeffreys", "lco"))
    both = binomci.linear_combination([first, second], [0.3, 0.7])
    assert both.low == pytest.approx(0.3 * first.low + 0.7 * second.low)
    assert both.high == pytest.approx(0.3 * first.high + 0.7 * second.high)
    assert (both.low[0], both.high[9]) == (0, 1)


@pytest.mark.parametrize("combine", [binomci.mixture, binomci.linear_combination])
def test_combinations_refuse_what_does_not_fit(combine):
    with pytest.raises(ValueError, match="one n and alpha"):
        combine([binomci.procedure(5), binomci.procedure(6)])
    with pytest.raises(ValueError, match="add up to 1"):
        combine([binomci.procedure(5)] * 2, [0.5, 0.6])
