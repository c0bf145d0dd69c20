from functools import cache

import numpy as np
import pytest
from scipy.stats import beta

import binomci
import slow
from binomci._routing._live import solve_procedures
from binomci.evaluation import summarize
from expected import rows
from running import lengthy


@pytest.mark.parametrize("row", rows("rmse-to-beat"), ids=lambda r: "-".join([*r.values()][:3]))
def test_optimisers_reach_the_best_known(row):
    n, alpha, method = int(row["n"]), float(row["alpha"]), row["method"]
    allowed = float(row["rmse"]) * (1.0001 if method == "rmse-unsmoothed" else 1.003)
    assert summarize(binomci.procedure(n, alpha=alpha, method=method)).rmse <= allowed
    if n <= 21 or method == "rmse-unsmoothed":
        solved = solve_procedures(binomci.methods()[method], alpha, n, n)
        assert summarize(solved, alpha=alpha).rmse <= allowed


@pytest.mark.parametrize("smoothness", [2, *lengthy(1.3, 5)])
def test_no_geometric_steps_do_better(smoothness):
    shape = np.append(0, np.cumsum(smoothness ** np.arange(20.0)))
    p = (np.arange(4000) + 0.5) / 4000
    lows = (top * shape / shape[-1] for top in np.linspace(0.02, 0.98, 49))
    least = min(np.mean((slow.coverage(low, 1 - low[::-1], p) - 0.95) ** 2) for low in lows)
    found = summarize(binomci.minimize_rmse(20, smoothness=smoothness))
    assert found.smoothness >= smoothness
    assert found.rmse <= 1.002 * np.sqrt(least)


def test_the_enumeration_counts_the_papers_paths():
    # Feng, Leemis and Sasinowska (2022): n choose floor(n / 2).
    assert [len(list(slow.symmetric_dyck_paths(n))) for n in (1, 4, 15)] == [1, 6, 6435]


@pytest.mark.parametrize("alpha", [0.2, 0.05, 0.003])
@pytest.mark.parametrize("n", range(1, 11))
def test_unsmoothed_is_as_good_as_every_dyck_path(n, alpha):
    found = summarize(binomci.procedure(n, alpha=alpha, method="rmse-unsmoothed")).rmse
    enumerated = slow.least_rmse_of_all_paths(n, 1 - alpha)
    assert 0.97 * enumerated < found <= enumerated * (1 + 1e-9)


@pytest.mark.parametrize("alpha", [0.10, 0.05, 0.01])
def test_convex_is_smooth_and_never_worse_than_a_smooth_rmse(alpha):
    for n in range(1, 101):
        free, convex, published = (
            summarize(binomci.procedure(n, alpha=alpha, method=method))
            for method in ("rmse-unsmoothed", "rmse-convex", "rmse")
        )
        assert convex.smoothness >= 1
        assert free.rmse <= convex.rmse * (1 + 1e-6)
        assert published.smoothness < 1 or convex.rmse <= published.rmse * (1 + 1e-9)


@cache
def unweighted(smoothness):
    return binomci.minimize_rmse(8, smoothness=smoothness)


def test_more_smoothness_costs_more_error():
    asked = (0, 0.8, 1, 1.1, 2)
    found = [summarize(unweighted(index)) for index in asked]
    assert all(s.smoothness >= index for s, index in zip(found, asked, strict=True))
    assert (np.diff([s.rmse for s in found]) > 0).all()
    assert found[2].rmse == pytest.approx(
        summarize(binomci.procedure(8, method="rmse-convex")).rmse
    )


@pytest.mark.parametrize(
    ("weight", "smoothness"), [((8, 2), 0), ((1, 9), 0), ((1, 9), 0.8), ((8, 2), 1), ((5, 5), 1)]
)
def test_a_weight_lowers_the_weighted_error(weight, smoothness):
    p = (np.arange(40_000) + 0.5) / 40_000

    def error(own):
        return np.mean(beta.pdf(p, *weight) * (slow.coverage(own.low, own.high, p) - 0.95) ** 2)

    weighted = binomci.minimize_rmse(8, smoothness=smoothness, weight=weight)
    assert error(weighted) < error(unweighted(smoothness))
    assert np.allclose(weighted.high, 1 - weighted.low[::-1]) == (weight[0] == weight[1])


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"n": 301}, "max_n=300"),
        ({"n": 5, "smoothness": -1}, "from 0 to 5"),
        ({"n": 5, "weight": (0, 1)}, "from 0.1 to 1000"),
        ({"n": 5, "alpha": 1e-6}, "0.0001"),
    ],
)
def test_refusals(options, words):
    with pytest.raises(ValueError, match=words):
        binomci.minimize_rmse(**options)
