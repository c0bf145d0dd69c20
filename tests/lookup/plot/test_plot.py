import numpy as np
import pandas as pd
import polars as pl
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose
from scipy.stats import binom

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


def test_expected_widths_share_a_panel_and_a_legend(ax):
    plot.expected_width(OWN, ax=ax)
    plot.expected_width(binomci.Procedure([0, 0.05], [0.95, 1], method=r"$\costs$"), ax=ax)
    ax.figure.draw_without_rendering()
    p, drawn = ax.lines[0].get_data()
    assert drawn == pytest.approx(binom.pmf(np.arange(21), 20, p[:, None]) @ (OWN.high - OWN.low))
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["wilson", r"$\costs$"]


def test_steps_between_lower_limits(ax):
    x, drawn = plot.steps(OWN, ax=ax).lines[0].get_data()
    assert drawn == pytest.approx(OWN.low[x] - OWN.low[x - 1])
    assert x.tolist() == [*range(1, 21)]


def test_coverage_against_n(ax):
    n, drawn = plot.coverage_against_n(40, 0.1, method="wald", ax=ax).lines[0].get_data()
    procedures = [binomci.procedure(size, method="wald") for size in range(1, 41)]
    assert n.tolist() == [*range(1, 41)]
    assert drawn == pytest.approx([slow.coverage(own.low, own.high, 0.1)[0] for own in procedures])


def test_a_measure_against_n(ax):
    plot.measure_against_n([10, 2], method="wilson", ax=ax)
    plot.measure_against_n([20], "mean-length", method="wilson", ax=ax)
    # Feng, Leemis and Sasinowska (2022), Table 5.
    assert ax.lines[0].get_xydata()[1] == pytest.approx((10, 0.0218), abs=5e-5)
    assert ax.lines[1].get_ydata() == pytest.approx((OWN.high - OWN.low).mean())


def test_limits_against_n_mark_each_rise(ax):
    plot.limits_against_n(100, 5, ax=ax)
    assert_allclose(bars(ax)[15], [(20, limit) for limit in binomci.interval(5, 20)])
    # The caption of Schilling and Doi's Figure 9 ends the rises at n = 43, but their own
    # algorithm has one more.
    assert ax.lines[0].get_xdata().tolist() == [29, 43, 77]
    for n in (29, 43, 77):
        before, after = (slow.lco_on_a_grid(size, 0.95, 5000)[1][5] for size in (n - 1, n))
        assert after > before


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"kind": "coverage-against-n"}, "needs a fixed p"),
        ({"kind": "steps", "x": 3}, "x=3 applies only to the kind 'limits-against-n'"),
        ({"kind": "measure-against-n", "measure": "size"}, "mean_length"),
        ({"kind": "measure-against-n"}, "add up to"),
        ({"kind": "limits-against-n", "x": 5001}, "at least 5001"),
    ],
)
def test_refusals(options, words):
    with pytest.raises(ValueError, match=words):
        plot.side_by_side(5000, **options)


@pytest.mark.parametrize(
    ("kind", "options", "words"),
    [
        ("coverage", {}, "Level"),
        ("ladder", {}, "x / n"),
        ("coverage-against-n", {"p": 0.2}, "Level"),
        ("limits-against-n", {"x": 5}, "one more failure"),
    ],
)
def test_pictures_name_their_method_and_level_and_explain_their_marks(kind, options, words):
    figure = binomci.plot.side_by_side(30, "lco", kind=kind, **options)
    (ax,) = figure.axes
    assert (ax.get_title()[:4], ax.get_title()[-3:]) == ("lco,", "95%")
    assert any(
        words in text.get_text() for text in (ax.get_legend() or figure.legends[0]).get_texts()
    )


def test_error_bars_name_each_method_unless_the_title_is_the_users(ax):
    for method in ("lco", "wilson", "lco"):
        binomci.plot.proportions(3, 20, ax=ax, method=method)
    assert ax.get_title().splitlines()[1:] == ["95% intervals (lco)", "95% intervals (wilson)"]
    ax.set_title("Mine")
    assert binomci.plot.proportions(3, 20, ax=ax).get_title() == "Mine"


@pytest.mark.parametrize(("name", "upright"), [("m{}", False), ("a-long-models-name-{}", True)])
def test_names_do_not_overprint(name, upright):
    ax = Figure(layout="constrained").add_subplot()
    binomci.plot.proportions(range(8), 10, [name.format(i) for i in range(8)], ax=ax)
    ax.figure.draw_without_rendering()
    boxes = [text.get_window_extent() for text in ax.get_xticklabels()]
    assert [box.count_overlaps(boxes) for box in boxes] == [1] * 8
    assert all(box.y0 >= 0 and (box.height > box.width) == upright for box in boxes)
