"""The forest plot of `pairwise_contrasts`."""

import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure
from numpy.testing import assert_array_equal

from binomci import contrast, pairwise_contrasts, plot
from running import python

X = {"a": 60, "b": 45, "c": 30}


def drawn(found, **style):
    ax = plot.contrasts(found, ax=Figure(layout="constrained").add_subplot(), **style)
    ax.figure.draw_without_rendering()
    return ax


def bars(ax):
    return {bar[0, 1]: tuple(bar[:, 0]) for bar in ax.collections[0].get_segments() if len(bar)}


def rows_with(ax, marker):
    return [row for line in ax.lines if line.get_marker() == marker for row in line.get_ydata()]


@pytest.mark.parametrize(("kind", "scale"), [("difference", "linear"), ("odds-ratio", "log")])
def test_each_row_has_its_estimate_its_limits_and_its_labels(kind, scale):
    ax = drawn(found := pairwise_contrasts(X, 100, kind=kind), c="red")
    assert_array_equal(ax.lines[0].get_data(), (found.estimate, range(3)))
    assert_array_equal([*bars(ax).values()], np.transpose(found.interval))
    assert [text.get_text() for text in ax.get_yticklabels()] == ["a vs b", "a vs c", "b vs c"]
    assert (ax.get_xscale(), ax.yaxis_inverted(), ax.lines[0].get_color()) == (scale, True, "red")
    assert f"95% intervals ({found.method})\nAdjusted by Bonferroni's rule for 3" in ax.get_title()


def test_a_ratio_that_reaches_0_or_infinity_ends_in_an_arrow():
    x, n = [0, 9, 0, 0], [20, 20, 20, 0]
    ax = drawn(found := pairwise_contrasts(x, n, kind="ratio", simultaneous=False))
    left, right = ax.get_xlim()
    assert bars(ax) == {0: (left, found.high[0]), 1: (left, right), 3: (found.low[3], right)}
    assert (rows_with(ax, "<"), rows_with(ax, ">")) == ([0, 1], [1, 3])
    assert "Not adjusted for 3" in ax.get_title()


def test_a_bound_and_a_margin_are_shown():
    ax = drawn(pairwise_contrasts(X, 100, against="c", side="lower", null=-0.1))
    assert (rows_with(ax, "<"), rows_with(ax, ">")) == ([], [0, 1])
    vertical = {line.get_linestyle(): line.get_xdata()[0] for line in ax.lines[-2:]}
    assert vertical == {"--": 0, ":": -0.1}
    assert ax.get_xlim()[0] < -0.1
    assert "lower bounds" in ax.get_title()


@pytest.mark.parametrize("n", [10, 100, 10**4, 10**6, 10**9])
def test_an_axis_of_ratios_has_a_few_numbers_at_any_span(n):
    ax = drawn(pairwise_contrasts([n // 2, n // 2 + 1], n, kind="ratio"))
    left, right = ax.get_xlim()
    ticks = [text for text in ax.get_xticklabels() if left <= text.get_position()[0] <= right]
    assert 3 <= len({text.get_text() for text in ticks}) == len(ticks) <= 10


def test_labels_stay_text_and_many_rows_do_not_overprint():
    found = pairwise_contrasts({f"$\\frac{i}$": i for i in range(9)}, 20, method="score")
    ax = plot.contrasts(found)
    ax.figure.draw_without_rendering()
    boxes = [text.get_window_extent() for text in ax.get_yticklabels()]
    pyplot.close(ax.figure)
    assert [box.count_overlaps(boxes) for box in boxes] == [1] * 36


def test_a_table_with_no_results_is_drawn_empty():
    assert bars(drawn(pairwise_contrasts([0, 0], 0, kind="ratio"))) == {}


def test_it_needs_no_scipy():
    code = "import sys; sys.modules['scipy'] = None; import binomci; "
    code += "print(binomci.plot.contrasts(binomci.pairwise_contrasts([3, 9], 20)).get_xscale())"
    assert python(code) == "linear\n"


def test_refusals():
    with pytest.raises(TypeError, match="result is a Contrast"):
        plot.contrasts(contrast(3, 9, 2, 9))
    with pytest.raises(ValueError, match="1,035 rows"):
        plot.contrasts(pairwise_contrasts(range(46), 50, method="wald"))
