import numpy as np
import pytest
from scipy.stats import chi2, poisson

import binomci
from binomci import evaluation

WILSON = binomci.procedure(32, method="wilson")


def test_check_values():
    # Computed separately from the definitions, for Wilson at 95%, n = 32 and p = 0.2.
    for found, expected in [
        (evaluation.conditional(WILSON, 0.2), (0.04108832, 0.00713053, 0.09996569, 0.16427321)),
        (evaluation.local_average(WILSON, 0.2), (0.03171312, 0.01616809, 0.09951761, 0.16382513)),
        (
            evaluation.random_sample_size(32, 0.2, method="wilson"),
            (0.03107592, 0.01578402, 0.10047729, 0.16650559),
        ),
        (evaluation.relative_half_widths(32, 0.2, method="wilson"), (0.91881165, 1.01930949)),
        (evaluation.standardized_width(WILSON, 0.2), (3.73690236, 0.44589486)),
    ]:
        assert tuple(found) == pytest.approx(expected, abs=6e-9)


def test_arrays_keep_their_shape_and_mirror():
    sides = evaluation.local_average(WILSON, [[0.2], [0.8]])
    assert sides.left_error.shape == (2, 1)
    assert sides.left_error == pytest.approx(sides.right_error[::-1])


@pytest.mark.parametrize("average", [None, "p", "n"])
def test_clopper_pearson_is_wider_than_mid_p(average):
    assert min(evaluation.relative_half_widths(20, 0.3, method="exact", average=average)) > 1.02


@pytest.mark.parametrize(
    "method",
    [
        *("wald", "wilson", "exact", "jeffreys", "mid-p", "arcsine-bartlett", "logit-wald"),
        *(
            "log-wald",
            "poisson-wald",
            "likelihood-ratio",
            "likelihood-ratio-modified",
            "poisson-lr",
        ),
    ],
)
def test_the_poisson_interval_is_the_limit_of_large_n(method):
    x = [0, 1, 2, 7, 40]
    scaled = 10**9 * np.array(binomci.interval(x, 10**9, method=method))
    assert np.array(evaluation.poisson_interval(x, method=method)) == pytest.approx(
        scaled, rel=1e-6
    )


def test_the_poisson_errors_match_garwoods_interval():
    x = np.arange(80)
    low, high = np.nan_to_num(chi2.ppf(0.025, 2 * x) / 2), chi2.ppf(0.975, 2 * x + 2) / 2
    expected = np.array([low > 6.5, high < 6.5, x - low, high - x]) @ poisson.pmf(x, 6.5)
    assert tuple(evaluation.poisson_limit(6.5)) == pytest.approx(expected)


def test_the_poisson_local_average_is_the_limit_of_large_n():
    binomial = evaluation.local_average(binomci.procedure(200_000, method="wilson"), 4 / 200_000)
    limit = evaluation.poisson_limit(4, method="wilson", odds_ratio=1.2)
    assert limit[:2] == pytest.approx(binomial[:2], rel=1e-3)


def test_violations_in_x():
    assert evaluation.monotonicity_violations_in_x(range(1, 101)) == []
    own = binomci.procedure(60, alpha=0.001, method="logit-wald")
    falls = np.flatnonzero(np.diff(own.high) < 0) + 1
    found = evaluation.monotonicity_violations_in_x(60, alpha=0.001, method="logit-wald")
    assert [v.x for v in found if v.limit == "high"] == falls.tolist() != []


def test_violations_in_n():
    assert evaluation.monotonicity_violations_in_n(range(1, 60), method="exact") == []
    found = evaluation.monotonicity_violations_in_n(range(1, 41))
    rises = [
        (n, x)
        for n in range(2, 41)
        for x in range(n)
        if binomci.interval(x, n).high > binomci.interval(x, n - 1).high + 1e-12
    ]
    assert [v[:2] for v in found if v.limit == "high"] == rises != []
