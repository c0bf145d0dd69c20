import numpy as np
import pandas as pd
import polars as pl
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

import binomci
import slow
from binomci import plot
from running import python

OWN = binomci.procedure(20, method="wilson")


@pytest.fixture
def ax():
    return Figure().add_subplot()


def test_coverage_is_drawn_exactly_over_its_curves(ax):
    assert plot.coverage(OWN, ax=ax) is ax
    p, drawn = ax.lines[0].get_data()
    assert drawn == pytest.approx(slow.coverage(OWN.low, OWN.high, p))
    assert drawn.min() == pytest.approx(slow.least_coverage(OWN.low, OWN.high), abs=1e-7)
    assert len(ax.collections[0].get_segments()) == 2 * 20 + 1


def test_the_ladder_has_a_rung_for_each_outcome(ax):
    rungs = np.array(plot.ladder(OWN, ax=ax).collections[0].get_segments())
    assert rungs[:, :, 0].T.tolist() == [OWN.low.tolist(), OWN.high.tolist()]


def test_errors_are_drawn_against_np(ax):
    (mean, left), (_, right) = (
        line.get_data() for line in plot.one_sided_errors(OWN, ax=ax).lines[:2]
    )
    clear = np.abs(mean[:, None] / 20 - np.append(OWN.low, OWN.high)).min(axis=1) > 1e-13
    assert left[clear] == pytest.approx(1 - slow.coverage(OWN.low, [1] * 21, mean[clear] / 20))
    assert right[clear] == pytest.approx(1 - slow.coverage([0] * 21, OWN.high, mean[clear] / 20))


def test_local_averages_are_drawn(ax):
    mean, left = plot.one_sided_errors(OWN, ax=ax, odds_ratio=1.2).lines[0].get_data()
    assert left[::10] == pytest.approx(binomci.evaluation.local_average(OWN, mean[::10] / 20)[0])


def test_panels_share_their_scale():
    figure = plot.side_by_side(20, ["lco", "wald", "song-chang-m"])
    assert len(figure.axes) == 3
    assert len({ax.get_ylim() for ax in figure.axes}) == 1


def test_a_users_name_stays_text(ax):
    own = binomci.Procedure([0, 0.05], [0.95, 1], method=r"$\costs$")
    plot.ladder(own, ax=ax).figure.draw_without_rendering()
    assert ax.get_title().startswith(r"$\costs$")


def bars(ax):
    return [segment.tolist() for segment in ax.collections[-1].get_segments()]


def test_error_bars_by_label_keep_empty_groups(ax):
    x, n = pd.Series({"$a$": 3, "b": 5, "none": 0}), pd.Series({"none": 0, "b": 9, "$a$": 20})
    assert plot.proportions(x, n, ax=ax) is ax
    ax.figure.draw_without_rendering()
    assert [(t.get_text(), t.get_parse_math()) for t in ax.get_xticklabels()] == [
        (name, False) for name in x.index
    ]
    assert ax.get_xlim()[1] > 2
    assert_allclose(ax.lines[0].get_ydata(), [3 / 20, 5 / 9, np.nan])
    assert_allclose(bars(ax)[1], [(1, limit) for limit in binomci.interval(5, 9)])
    assert bars(ax)[2] == []


def test_error_bars_against_a_number_need_not_hold_their_estimate(ax):
    asked = {"method": "bayes-uniform", "side": "lower", "alpha": 0.5}
    plot.proportions([1, 2], 10, [0.5, 8], ax=ax, horizontal=True, c="red", **asked)
    low = binomci.interval(2, 10, **asked).low
    assert low > 0.2
    assert_allclose(bars(ax)[1], [(low, 8), (1, 8)])


@pytest.mark.parametrize(
    "labels",
    [None, pd.date_range("2024-01-01", periods=2), [("a", 1), ("b", 2)], pl.Series(["a", None])],
)
def test_error_bars_take_any_labels(ax, labels):
    plot.proportions(pl.Series([1, None]), 5, labels, ax=ax).figure.draw_without_rendering()
    assert [len(bar) for bar in bars(ax)] == [2, 0]
    with pytest.raises(ValueError, match="2 groups and 3 labels"):
        plot.proportions([1, 2], 5, [*"abc"], ax=ax)


def test_error_bars_need_no_scipy():
    python(
        "import sys; sys.modules['scipy'] = None\n"
        "import binomci; binomci.plot.proportions([1], 5000)"
    )
