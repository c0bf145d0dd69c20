"""The p-values of comparisons, against other programs and against exact or many-digit sums."""

from fractions import Fraction
from math import comb

import mpmath as mp
import numpy as np
import pytest
from numpy.polynomial import Polynomial
from scipy import stats
from statsmodels.stats.contingency_tables import mcnemar

import binomci
from expected import grouped

ROWS = {
    key: plain
    for key, rows in grouped("contrasts", "kind", "method").items()
    if (plain := [row for row in rows if " " not in row["x1"]])
}


def closely(value, rel=1e-9):
    return pytest.approx(float(value), rel=rel, abs=0)


def lower(*counts, kind="difference", **options):
    if kind == "paired-difference":
        return binomci.paired_contrast(*counts, side="lower", **options).p_value
    return binomci.contrast(*counts, kind=kind, side="lower", **options).p_value


@pytest.mark.parametrize(("kind", "method"), ROWS)
@pytest.mark.parametrize("form", [int, lambda count: [int(count)] * 2], ids=["scalars", "arrays"])
def test_reference_rows(kind, method, form):
    for row in ROWS[kind, method]:
        options = {"method": method, "alpha": float(row["alpha"])}
        if kind == "paired-difference":
            counts = [form(row[name]) for name in ("x1", "x2", "n1")]
            found = binomci.paired_contrast(*counts, **options)
        else:
            counts = [form(row[name]) for name in ("x1", "n1", "x2", "n2")]
            found = binomci.contrast(*counts, kind=kind, **options)
        for name in ("estimate", "low", "high"):
            assert getattr(found, name) == closely(row[name], 1e-7), row
        if row["null"]:
            p_value = lower(*counts, kind=kind, null=float(row["null"]), **options)
            assert p_value == closely(row["p_lower"], 1e-7), row


@pytest.mark.parametrize("kind", ["difference", "ratio", "odds-ratio"])
def test_the_default_is_fishers_test_with_central_tails(kind):
    for x1, x2 in np.ndindex(7, 10):
        table, counts = [[x1, 6 - x1], [x2, 9 - x2]], (x1, 6, x2, 9)
        tails = [stats.fisher_exact(table, way).pvalue for way in ("greater", "less")]
        assert lower(*counts, kind=kind, method="fisher") == closely(tails[0])
        assert binomci.contrast(*counts, kind=kind).p_value == closely(min(2 * min(tails), 1))


@pytest.mark.parametrize(("b", "c"), [(14, 4), (0, 3), (5, 5), (300, 20)])
def test_mcnemars_tests(b, c):
    for method, exact in (("mcnemar", True), ("tango", False)):
        expected = mcnemar([[5, b], [c, 5]], exact=exact, correction=False).pvalue
        assert binomci.paired_contrast(b, c, b + c + 10, method=method).p_value == closely(expected)


@pytest.mark.parametrize("kind", ["difference", "ratio", "odds-ratio"])
def test_the_score_at_no_effect_is_the_chi_square(kind):
    chi_square = stats.chi2_contingency([[56, 14], [48, 32]], correction=False).statistic
    methods = {"score": 149 / 150} | ({} if kind == "odds-ratio" else {"farrington-manning": 1})
    for method, factor in methods.items():
        found = binomci.contrast(56, 70, 48, 80, kind=kind, method=method)
        assert found.p_value == closely(stats.chi2.sf(chi_square * factor, 1))


def barnard(x1, n1, x2, n2, side):
    """The order is in whole numbers. SciPy's `barnard_exact` loses tied tables to rounding."""
    i, j = np.indices((n1 + 1, n2 + 1)).astype(object)
    gap = i * n2 - j * n1
    top = {"lower": gap * abs(gap), "upper": -gap * abs(gap), "two-sided": gap * gap}[side]
    bottom = np.maximum((i + j) * (n1 + n2 - i - j), 1)
    extreme = (top * bottom[x1, x2] >= top[x1, x2] * bottom) * 1.0
    p = np.sin(np.linspace(0, np.pi / 2, 8001)) ** 2
    first, second = (stats.binom.pmf(np.arange(n + 1)[:, None], n, p) for n in (n1, n2))
    return (first * (extreme @ second)).sum(axis=0).max()


@pytest.mark.parametrize("counts", [(7, 15, 12, 15), (9, 11, 3, 17), (2, 90, 0, 7)])
@pytest.mark.parametrize("side", ["lower", "upper", "two-sided"])
def test_barnards_test(counts, side):
    found = binomci.contrast(*counts, method="barnard", side=side)
    assert found.method == ("agresti-min" if side == "two-sided" else "chan-zhang")
    assert found.p_value == closely(barnard(*counts, side), 1e-6)


def test_a_hull_can_hold_a_null_whose_p_value_is_small():
    # The accepted values have a gap between -0.172 and about -0.15.
    found = binomci.contrast(5, 40, 0, 12, method="chan-zhang", null=-0.16)
    assert found.low < found.null
    assert found.p_value < 0.05


def conditional_tail(x1, n1, x2, n2, r, share):
    total = x1 + x2
    weights = {k: comb(n1, k) * comb(n2, total - k) * r**k for k in range(min(n1, total) + 1)}
    above = sum(weight for k, weight in weights.items() if k > x1)
    return (above + share * weights[x1]) / sum(weights.values())


@pytest.mark.parametrize(
    ("counts", "r"),
    [
        ((500, 500, 0, 500), 1),
        ((900, 1000, 150, 1000), 1),
        ((300, 400, 100, 900), Fraction(1, 4)),
        ((3, 9, 0, 5), Fraction(1, 10**99)),
        ((3, 900, 800, 900), Fraction(1, 2)),
    ],
)
def test_small_conditional_p_values_keep_their_digits(counts, r):
    for method, share in (("conditional", 1), ("mid-p", Fraction(1, 2))):
        expected = conditional_tail(*counts, Fraction(r), share)
        assert lower(*counts, kind="odds-ratio", null=float(r), method=method) == closely(expected)
    if r == 1:
        assert lower(*counts) == closely(conditional_tail(*counts, 1, 1))


def test_other_small_p_values_with_a_closed_form():
    assert lower(990, 0, 1000, kind="paired-difference") == closely(Fraction(1, 2**990))
    # Only the observed table is as extreme, and it is likeliest at 1/2.
    assert lower(250, 250, 0, 250, method="chan-zhang") == closely(Fraction(1, 2**500))
    with mp.workdps(40):
        z = mp.mpf("0.6") / mp.sqrt(mp.mpf("0.32") / 1200)
        assert lower(960, 1200, 240, 1200, method="wald") == closely(mp.ncdf(-z))
        # Wilson's lower limit at n of n is n / (n + z^2), and the second group is its mirror image.
        z = mp.sqrt(1000 / (mp.sqrt(2) / mp.mpf("0.8") - 1))
        assert lower(1000, 1000, 0, 1000, method="newcombe", null=0.2) == closely(mp.ncdf(-z))


def likeliest_score(kind, x1, n1, x2, n2, value):
    """With the likeliest q2 by bisection on the slope of the log-likelihood."""
    first, left, right = {
        "difference": (lambda q: q + value, max(-value, 0), min(1 - value, 1)),
        "ratio": (lambda q: q * value, 0, min(1 / (value or 1), 1)),
        "odds-ratio": (lambda q: value * q / (1 - q + value * q), 0, 1),
    }[kind]
    for _ in range(250):
        q2 = (mp.mpf(left) + right) / 2
        q1 = first(q2)
        one, two = {
            "difference": (q1 * (1 - q1), q2 * (1 - q2)),
            "ratio": (1 - q1, 1 - q2),
            "odds-ratio": (1, 1),
        }[kind]
        rises = (x1 - n1 * q1) * two + (x2 - n2 * q2) * one > 0
        left, right = (q2, right) if rises else (left, q2)
    v1, v2, r1, r2 = q1 * (1 - q1) / n1, q2 * (1 - q2) / n2, mp.mpf(x1) / n1, mp.mpf(x2) / n2
    gap, variance = {
        "difference": (r1 - r2 - value, v1 + v2),
        "ratio": (r1 - value * r2, v1 + value**2 * v2),
        "odds-ratio": (x1 - n1 * q1, 1 / (1 / (n1**2 * v1) + 1 / (n2**2 * v2))),
    }[kind]
    return gap / mp.sqrt(variance * (n1 + n2) / (n1 + n2 - 1))


@pytest.mark.parametrize(
    ("kind", "counts", "null"),
    [
        ("difference", (960, 1200, 240, 1200), -0.1),
        ("difference", (3, 10**15, 10, 10**15), -1e-12),
        ("difference", (10**15 - 3, 10**15, 10**15 - 9, 10**15), -3e-13),
        ("difference", (0, 2, 30, 10**12), -5e-10),
        ("difference", (5, 5, 0, 900), -0.1),
        ("difference", (0, 300, 0, 700), -0.6),
        ("ratio", (3, 10**15, 10, 10**15), 0.001),
        ("ratio", (10**12, 10**12, 10**12 - 9, 10**12), 1 - 1e-9),
        ("ratio", (900, 1000, 20, 1000), 1.5),
        ("ratio", (7, 7, 0, 9), 1e6),
        ("odds-ratio", (3, 10**15, 10, 10**15), 0.001),
        ("odds-ratio", (900, 1000, 100, 1000), 1.5),
        ("odds-ratio", (10**12 - 2, 10**12, 4, 9), 1e10),
        ("odds-ratio", (7, 7, 0, 9), 1e6),
    ],
)
def test_score_p_values_keep_their_digits(kind, counts, null):
    with mp.workdps(100):
        expected = mp.ncdf(-likeliest_score(kind, *counts, mp.mpf(null)))
    assert expected > 1e-300
    for own in (counts, [[count] for count in counts]):
        assert lower(*own, kind=kind, null=null, method="score") == closely(expected)


def melded_chance(kind, counts, null):
    """The integrand is a polynomial, so fractions give it exactly."""
    null, one = Fraction(repr(null)), Fraction(1)

    def integral(polynomial, left, right):
        terms = enumerate(polynomial.coef, 1)
        return sum(c * (right**k - left**k) / k for k, c in terms)

    x1, n1, x2, n2 = counts
    y = Polynomial([0 * one, one])
    density = n2 * comb(n2 - 1, x2) * y**x2 * (1 - y) ** (n2 - x2 - 1)
    x, left, right = (y + null, max(-null, 0), min(1 - null, 1))
    if kind == "ratio":
        x, left, right = y * null, 0 * one, min(1 / null, 1)
    below = sum(comb(n1, k) * x**k * (1 - x) ** (n1 - k) for k in range(x1, n1 + 1))
    return integral(density * below, left, right) + integral(density, right, one)


@pytest.mark.parametrize(
    ("kind", "counts", "null"),
    [
        ("difference", (20, 25, 9, 30), 0.1),
        ("difference", (20, 25, 9, 30), -0.99),
        ("difference", (30, 30, 0, 40), -0.999),
        ("difference", (12, 14, 1, 90), -0.6),
        ("difference", (3, 9, 7, 8), 0.3),
        ("ratio", (20, 25, 9, 30), 1e-9),
        ("ratio", (30, 30, 0, 40), 1.5),
        ("ratio", (5, 9, 3, 80), 40.0),
    ],
)
def test_melded_p_values_at_any_null(kind, counts, null):
    assert lower(*counts, kind=kind, null=null) == closely(melded_chance(kind, counts, null))


@pytest.mark.parametrize(
    ("counts", "null"), [((14, 4, 80), -0.05), ((14, 4, 80), 0.05), ((30, 2, 60), -0.9)]
)
def test_paired_melded_p_values_at_any_null(counts, null):
    b, c, n = counts
    k = b + c + (null < 0)

    def integrand(t):
        below = mp.betainc(b, c + 1, 0, (1 + null / t) / 2, regularized=True)
        return below * t ** (k - 1) * (1 - t) ** (n - k) / mp.beta(k, n - k + 1)

    with mp.workdps(20):
        cuts = mp.linspace(abs(null), 1, 12)
        expected = mp.quad(integrand, cuts, method="gauss-legendre", maxdegree=3)
        expected += mp.betainc(k, n - k + 1, 0, max(null, 0), regularized=True)
    assert lower(*counts, kind="paired-difference", null=null) == closely(expected, 1e-7)


@pytest.mark.parametrize(("b", "c"), [(1037, 38), (1060, 20), (1040, 9), (1100, 37)])
def test_mcnemars_test_where_scipys_tail_underflows(b, c):
    expected = Fraction(2 * sum(comb(b + c, k) for k in range(c + 1)), 2 ** (b + c))
    assert 1e-300 < expected < 1e-250
    assert binomci.paired_contrast(b, c, b + c).p_value == closely(expected)


def test_melded_p_values_where_scipys_tail_underflows():
    def at_most(k, n, p):
        return mp.fsum(comb(n, i) * p**i * (1 - p) ** (n - i) for i in range(k + 1))

    with mp.workdps(40):
        # With no success in the first group, the p-value is a binomial tail of the second.
        assert lower(0, 100, 13, 6860, null=-0.1) == closely(at_most(13, 6860, mp.mpf("0.1")))
        # With no failure in the second group, it is one of the first.
        expected = at_most(38, 1075, mp.mpf("0.5"))
        assert lower(1037, 1075, 9, 9, kind="ratio", null=0.5) == closely(expected)
        # Otherwise it is an integral. Here the second group's density is 2y.
        cuts = [1 - mp.mpf(k) / 400 for k in range(30, -1, -1)]
        expected = mp.quad(lambda y: 2 * y * at_most(38, 1075, 1 - y / 2), cuts, maxdegree=4)
        assert lower(1037, 1075, 1, 2, kind="ratio", null=0.5) == closely(expected, 1e-7)


@pytest.mark.parametrize(("kind", "null"), [("difference", -0.1), ("ratio", 0.5)])
def test_a_p_value_falls_smoothly_to_0_and_is_never_negative(kind, null):
    n = np.arange(500, 8000, 25) if kind == "difference" else np.arange(900, 1300)
    counts = (0, 100, 13, n) if kind == "difference" else (n - 30, n, 9, 9)
    p_values = lower(*counts, kind=kind, null=null)
    assert p_values[-1] == 0
    assert not np.signbit(p_values).any()
    assert (np.diff(p_values) < 0)[p_values[:-1] > 1e-300].all()
    assert 0 < p_values[p_values > 0].min() < 1e-300


@pytest.mark.parametrize("kind", ["ratio", "odds-ratio"])
def test_data_that_say_nothing(kind):
    for method in binomci.methods(kind):
        for null in (1, 0.5, 7):
            found = binomci.contrast(0, 9, 0, 30, kind=kind, method=method, null=null)
            assert (found.low, found.high, found.p_value) == (0, np.inf, 1), method
            assert np.isnan(found.estimate)


@pytest.mark.parametrize("kind", ["difference", "ratio", "odds-ratio"])
def test_a_p_value_of_exactly_alpha_stays_with_its_interval(kind):
    found = binomci.contrast(3, 3, 0, 3, kind=kind, side="lower")
    assert found.low <= found.null
    assert 0.05 < found.p_value == pytest.approx(1 / comb(6, 3), rel=1e-14)
