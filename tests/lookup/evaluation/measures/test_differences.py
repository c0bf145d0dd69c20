"""compare_differences against a plain grid, and the forest plot."""

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy.stats import binom

import binomci
from binomci.evaluation import compare_differences
from expected import rows
from slow import worst_miss


@pytest.mark.parametrize("method", ["short-exact", "exact", "miettinen-nurminen", "wald", "melded"])
def test_against_a_grid(method):
    (found,) = compare_differences(7, 4, method).values()
    x1, x2 = np.indices((8, 5)).reshape(2, -1)
    low, high = binomci.difference(x1, 7, x2, 4, method=method)
    counts = np.array((x1, 0 * x1 + 7, x2, 0 * x1 + 4))
    assert found.min_coverage == pytest.approx(
        1 - worst_miss("difference", counts, low, high), abs=2e-5
    )
    (full,) = compare_differences(7, 4, method, extra=True).values()
    assert full[:3] == found
    for side in (low, 1 + 0 * high), (0 * low - 1, high):
        worst = worst_miss("difference", counts, *side)
        assert full.max_one_sided_error == pytest.approx(worst, abs=2e-5)
    p1, p2 = ((np.arange(size)[:, None] + 0.5) / size for size in (400, 401))
    holds = (low <= p1[:, None] - p2) & (p1[:, None] - p2 <= high)
    covered = (binom.pmf(x1, 7, p1)[:, None] * binom.pmf(x2, 4, p2) * holds).sum(axis=2)
    assert found.mean_coverage == pytest.approx(covered.mean(), abs=1e-4)


def test_mean_lengths():
    row = next(r for r in rows("lengths-to-beat") if (r["n1"], r["n2"]) == ("5", "6"))
    for name, summary in compare_differences(5, 6, ["agresti-min", "chan-zhang", "mn"]).items():
        assert summary.mean_length == pytest.approx(float(row[name.replace("-", "_")]), abs=0.002)


@pytest.mark.filterwarnings("ignore::binomci.ApproximationWarning")
def test_the_forest_plot():
    counts = [14, 3, 0], [20, 90, 0], [7, 9, 1], [20, 80, 5]
    ax = binomci.plot.differences(*counts, ["a", "$b$", "c"], ax=Figure().subplots())
    ax.figure.draw_without_rendering()
    assert [text.get_text() for text in ax.get_yticklabels()] == ["a", "$b$", "c"]
    bars = [segment[:, 0] for segment in ax.collections[0].get_segments()[:2]]
    assert np.transpose(bars) == pytest.approx(np.array(binomci.difference(*counts))[:, :2])
    assert "95% intervals (short-exact, miettinen-nurminen)" in ax.get_title()
