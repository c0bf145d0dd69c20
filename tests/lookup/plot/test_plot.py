import numpy as np
import pytest
from matplotlib.figure import Figure

import binomci
import slow
from binomci import plot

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
