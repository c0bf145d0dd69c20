"""Limits for two proportions against other programs, and against mpmath."""

import mpmath as mp
import numpy as np
import pytest
from scipy import stats

import binomci
from expected import grouped
from recorded import recorded

GROUPS = grouped("two-samples", "kind", "method")


def function(kind):
    return getattr(binomci, kind.replace("-", "_"))


@pytest.mark.parametrize(("kind", "method"), GROUPS)
def test_other_programs(kind, method):
    names = ("x1", "x2", "n1") if kind == "paired-difference" else ("x1", "n1", "x2", "n2")
    for row in GROUPS[kind, method]:
        counts = [int(row[name]) for name in names]
        options = {"method": method, "alpha": float(row["alpha"]), "side": row["side"]}
        tolerance = {
            "rel": 0,
            "abs": 0,
            "rel" if "ratio" in kind else "abs": float(row["tolerance"]),
        }
        expected = pytest.approx([float(row["low"]), float(row["high"])], **tolerance)
        assert function(kind)(*counts, **options) == expected, row
        assert np.ravel(function(kind)(*([c] for c in counts), **options)) == expected, row


@pytest.mark.parametrize(
    ("method", "expected"),
    [
        # R's DescTools 0.99.60.
        ("hauck-anderson", (0.0494068544508, 0.350593145549)),
        ("wald-cc", (0.0441120420062, 0.355887957994)),
        ("newcombe-cc", (0.0427678720029, 0.342186278438)),
    ],
)
def test_the_formulas_that_protocols_name(method, expected):
    assert binomci.difference(56, 70, 48, 80, method=method) == pytest.approx(expected, rel=1e-11)


def test_hauck_and_anderson_have_no_variance_from_one_trial():
    assert binomci.difference(1, 1, 3, 9, method="hauck-anderson") == (-1, 1)


def halved(is_past, left, right):
    for _ in range(170):
        middle = (left + right) / 2
        left, right = (left, middle) if is_past(middle) else (middle, right)
    return left


def score_of_difference(x1, n1, x2, n2, d):
    """With the likeliest p2 from the textbook's cubic, which 150 digits can afford."""
    size = n1 + n2
    a = ((n1 + 2 * n2) * d - size - x1 - x2) / size
    b, c = ((n2 * d - size - 2 * x2) * d + x1 + x2) / size, x2 * d * (1 - d) / size
    radius = mp.sqrt(a * a / 9 - b / 3)
    cosine = max(min((a**3 / 27 - a * b / 6 + c / 2) / radius**3, 1), -1)
    q2 = 2 * radius * mp.cos((mp.pi + mp.acos(cosine)) / 3) - a / 3
    return (x1 / n1 - x2 / n2 - d) / mp.sqrt((q2 + d) * (1 - q2 - d) / n1 + q2 * (1 - q2) / n2)


def score_of_ratio(x1, n1, x2, n2, r):
    h = r * (n1 + x2) + x1 + n2
    q2 = 2 * (x1 + x2) / (h + mp.sqrt(abs(h * h - 4 * (n1 + n2) * r * (x1 + x2))))
    variance = r * q2 * (1 - r * q2) / n1 + r * r * q2 * (1 - q2) / n2
    return (x1 / n1 - r * x2 / n2) / mp.sqrt(abs(variance))


def score_of_pairs(b, c, n, d):
    h = (2 * n - b + c) * d - b - c
    q = (mp.sqrt(abs(h * h + 8 * n * c * d * (1 - d))) - h) / (4 * n)
    return (b - c - n * d) / mp.sqrt(n * (2 * q + d * (1 - d)))


def slow_lower(kind, counts, z):
    if kind == "paired-difference":
        b, c, n = counts
        return (
            halved(lambda d: score_of_pairs(*counts, d) < z, mp.mpf(-1), (b - c) / n)
            if c < n
            else -1
        )
    x1, n1, x2, n2 = counts
    if kind == "ratio":
        is_past = lambda t: score_of_ratio(*counts, mp.exp(t)) < z  # noqa: E731
        return mp.exp(halved(is_past, mp.mpf(-99), mp.mpf(100))) if x1 else mp.mpf(0)
    if (estimate := x1 / n1 - x2 / n2) == -1:
        return -1
    return halved(lambda d: score_of_difference(*counts, d) < z, mp.mpf(-1), estimate)


@recorded
def score_interval(kind, method, alpha, *counts):
    """Both limits, and the scale of an error."""
    with mp.workdps(150):
        exact = list(map(mp.mpf, counts))
        z = mp.sqrt(2) * mp.erfinv(1 - mp.mpf(alpha))
        if method == "miettinen-nurminen":
            z *= mp.sqrt((exact[1] + exact[3]) / (exact[1] + exact[3] - 1))
        swapped = [exact[i] for i in ((1, 0, 2) if len(counts) == 3 else (2, 3, 0, 1))]
        low, other = (slow_lower(kind, own, z) for own in (exact, swapped))
        high = -other if kind != "ratio" else 1 / other if other else mp.inf
        return [float(low), float(high), float(high - low) if high < mp.inf else float(low)]


def random_counts(rng, kind):
    sizes = [int(rng.choice([1, 7, 300, 10**6 + 3, 10**9, 10**15, 10**15 - 9])) for _ in "12"]
    x1, x2 = (min(int(rng.choice([0, 1, 3, 10, n // 3, max(n - 2, 0), n])), n) for n in sizes)
    if kind == "paired-difference":
        return x1, min(x2, sizes[0] - x1), sizes[0]
    return x1, sizes[0], x2, sizes[1]


@pytest.mark.parametrize(
    ("kind", "method"),
    [
        *(("difference", "mee"), ("difference", "miettinen-nurminen"), ("ratio", "koopman")),
        *(("ratio", "miettinen-nurminen"), ("paired-difference", "tango")),
    ],
)
def test_score_intervals_keep_their_digits(kind, method):
    rng, rare = np.random.default_rng(19), [(3, 10**15, 10, 10**15)]
    cases = [(3, 10, 10**15)] if kind == "paired-difference" else rare
    for counts in cases + [random_counts(rng, kind) for _ in range(40)]:
        alpha = float(rng.choice([0.5, 0.05, 1e-12]))
        low, high, width = score_interval(kind, method, alpha, *counts)
        # A double cannot be nearer than its own spacing.
        expected = pytest.approx([low, high], rel=1e-15, abs=1e-12 * width)
        for own in (counts, [[count] for count in counts]):
            assert np.ravel(function(kind)(*own, method=method, alpha=alpha)) == expected, counts


@pytest.mark.parametrize(
    "counts", [(0, 5, 30, 10**6), (3, 7, 2, 9), (8, 9, 1, 40), (4, 10**9, 9, 10**9)]
)
@pytest.mark.parametrize("alpha", [0.05, 1e-12])
def test_melded_tails_by_quadrature(counts, alpha):
    x1, n1, x2, n2 = counts
    first, second = stats.beta(x1 + 1, n1 - x1), stats.beta(x2, n2 - x2 + 1)
    high = binomci.difference(*counts, method="melded", alpha=alpha).high
    y = np.linspace(0, min(second.isf(1e-30), 1 - high), 100_001)
    tail = np.trapezoid(second.pdf(y) * first.sf(high + y), y)
    # The limit is moved outward by under 1e-12, which shows in the tail when it is next to 1.
    assert 1 - 1e-7 - 1e-11 / (1 - high) < tail / (alpha / 2) < 1 + 1e-7


def test_melded_agrees_with_the_exact_tests():
    for x1, x2 in np.ndindex(9, 13):
        fisher = stats.fisher_exact([[x1, 8 - x1], [x2, 12 - x2]], "greater").pvalue < 0.025
        assert (binomci.difference(x1, 8, x2, 12, method="melded").low > 0) == fisher
        assert (binomci.ratio(x1, 8, x2, 12, method="melded").low > 1) == fisher
        mcnemar = stats.binom.cdf(x1, x1 + x2, 0.5) < 0.025
        assert (binomci.paired_difference(x1, x2, 25, method="melded").high < 0) == mcnemar


@pytest.mark.parametrize("counts", [(3, 10**9, 10, 10**9), (3 * 10**8, 10**9, 10**8, 10**9)])
def test_large_conditional_limits_near_their_limiting_form(counts):
    if counts[0] < 100:  # rare events split binomially
        odds = [p / (1 - p) for p in stats.binomtest(3, 13).proportion_ci()]
    else:
        odds = binomci.odds_ratio(*counts, method="woolf")
    assert binomci.odds_ratio(*counts) == pytest.approx(odds, rel=1e-7)


def test_detached_accepted_values_are_within_the_limits():
    # A search from 1,000 blocks; two other programs stop at an inner crossing near -0.15.
    assert binomci.difference(5, 40, 0, 12, method="chan-zhang").low == pytest.approx(
        -0.172, abs=5e-5
    )
