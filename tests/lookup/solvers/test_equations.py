"""Each limit that is a root satisfies its equation, and moves the right way with each count.

The tables are all those of small sizes, and the corners of large ones. Only lower limits are
tried: the contract tests show that the upper ones are those of the mirror images.
"""

from functools import partial
from itertools import product

import numpy as np
import pytest

import binomci
import equations
from binomci.solvers._numerics._search_arrays import find_root
from binomci.solvers._numerics._search_floats import parabolic_root
from direct_summation import LOWER_LIMITS, at_least, mp
from recorded import summed_limit
from running import lengthy

# The equation, the size up to which every table is tried, and the relative error allowed.
COMPARISONS = {
    ("difference", "mee"): (equations.mee, 14, 1e-9),
    ("difference", "miettinen-nurminen"): (partial(equations.mee, widened=True), 14, 1e-9),
    ("difference", "melded"): (partial(equations.melded, is_ratio=False), 3, 1e-9),
    ("ratio", "koopman"): (equations.koopman, 25, 1e-9),
    ("ratio", "miettinen-nurminen"): (partial(equations.koopman, widened=True), 25, 1e-9),
    ("ratio", "melded"): (partial(equations.melded, is_ratio=True), 3, 1e-9),
    ("odds-ratio", "conditional"): (partial(equations.cornfield, share=1), 7, 1e-11),
    ("odds-ratio", "mid-p"): (partial(equations.cornfield, share=0.5), 7, 1e-11),
    ("odds-ratio", "miettinen-nurminen"): (equations.odds_score, 25, 1e-9),
    ("paired-difference", "tango"): (equations.tango, 120, 1e-9),
    ("paired-difference", "melded"): (equations.melded_pairs, 6, 1e-9),
}
PROPORTIONS = {
    "bayes-uniform": equations.bayes_uniform,
    "jeffreys-hpd": equations.jeffreys_hpd,
    "likelihood-ratio": equations.likelihood_ratio,
    "poisson-lr": equations.poisson_lr,
    "bootstrap-bca-smoothed": equations.bootstrap_bca_smoothed,
}


def edges(n):
    return [x for x in sorted({0, 1, 2, n - 2, n - 1, n}) if 0 <= x <= n]


def tables(kind, sizes, counts_of):
    """Rows of counts, with those that `counts_of` gives for each number of trials."""
    if kind == "paired-difference":
        return np.array([(b, c, n) for n in sizes for b in counts_of(n) for c in counts_of(n - b)])
    groups = [(x, n) for n in sizes for x in counts_of(n)]
    return np.array([(*first, *second) for first, second in product(groups, groups)])


def small_tables(kind, most):
    return tables(kind, range(1, most + 1), lambda n: range(n + 1))


def corners(kind, method):
    largest = binomci.methods(kind)[method].max_n
    return tables(kind, (1, largest) if method == "melded" else (1, 258, 10**9, largest), edges)


def lower(kind, method, rows, alpha):
    return getattr(binomci, kind.replace("-", "_"))(*rows.T, method=method, alpha=alpha).low


def assert_roots(kind, method, rows, alpha, number):
    equation, _, error = COMPARISONS[kind, method]
    low, least = lower(kind, method, rows, alpha), 0 if "ratio" in kind else -1
    if kind == "paired-difference":
        at_the_end = rows[:, 1] == rows[:, 2]
    else:
        no_success, no_failure = rows[:, 0] == 0, rows[:, 2] == rows[:, 3]
        at_the_end = {
            "difference": no_success & no_failure,
            "ratio": no_success,
            "odds-ratio": no_success | no_failure,
        }[kind]
    assert (low[at_the_end] == least).all()
    rows, low = rows[~at_the_end], low[~at_the_end]
    if least:  # relative to the nearest of -1, 0 and 1, but no less than the counts can tell apart
        scale = np.maximum(np.minimum(np.abs(low), 1 - np.abs(low)), 1 / rows.max(axis=1))
        reach = error * scale + 5e-16 * np.abs(low)
        if method == "melded":  # it moves outward by 2e-12 of itself, or of its standard deviation
            smaller = rows[:, 2] if kind == "paired-difference" else rows[:, 1::2].min(axis=1)
            reach += 3e-12 * np.maximum(np.abs(low), 1 / smaller)
    else:
        reach = error * low
    counts, low = number(rows.T), number(low)
    before, after = low - reach, np.minimum(low + reach, 1) if least else low + reach
    wrong = equation(*counts, after, alpha) < 0
    inside = before > least
    wrong[inside] |= equation(*counts[:, inside], before[inside], alpha) > 0
    assert rows[wrong].tolist() == []


@pytest.mark.parametrize(("kind", "method"), COMPARISONS)
@pytest.mark.parametrize("alpha", [0.05, *lengthy(0.5, 1e-3)])
def test_all_small_tables_of_two_proportions(kind, method, alpha):
    rows = small_tables(kind, COMPARISONS[kind, method][1])
    assert_roots(kind, method, rows, alpha, np.float64)


@pytest.mark.parametrize(("kind", "method"), COMPARISONS)
@pytest.mark.parametrize("alpha", [0.05, *lengthy(0.5, 1e-3)])
def test_the_corners_of_two_proportions(kind, method, alpha):
    with mp.workdps(110):
        exact = np.frompyfunc(mp.mpf, 1, 1)
        assert_roots(kind, method, corners(kind, method), alpha, exact)


@pytest.mark.parametrize(
    ("kind", "method", "alpha"),
    [
        (*key, alpha)
        for key in COMPARISONS
        # Far out, the odds ratio's score is itself not monotone in counts below z^2 / 4.
        for alpha in (0.5, 0.05, 1e-3 if key == ("odds-ratio", "miettinen-nurminen") else 1e-12)
    ],
)
def test_two_proportions_move_the_right_way(kind, method, alpha):
    small = small_tables(kind, min(COMPARISONS[kind, method][1], 60))
    rows = np.vstack((small, corners(kind, method)))
    low = lower(kind, method, rows, alpha)
    if kind == "paired-difference":
        room = rows[:, 0] + rows[:, 1] < rows[:, 2]
        moves = [(0, room, 1), (1, room, -1)]
    else:
        moves = [(0, rows[:, 0] < rows[:, 1], 1), (2, rows[:, 2] < rows[:, 3], -1)]
    for column, room, direction in moves:
        more = rows[room] + (np.arange(rows.shape[1]) == column)
        change = direction * (lower(kind, method, more, alpha) - low[room])
        # One count in 10^15 can be lost in the rounding of a limit.
        assert rows[room][change < -1e-13 * np.abs(low[room])].tolist() == []


def outcomes(most, largest):
    small = [(x, n) for n in range(1, most + 1) for x in range(1, n + 1)]
    return small + [(x, largest) for x in edges(largest)[1:]]


def assert_rises(x, n, low, high):
    follows = (np.diff(n) == 0) & (np.diff(x) > 0)
    assert (np.diff(low)[follows] >= 0).all()
    assert (np.diff(high)[follows] >= 0).all()


@pytest.mark.parametrize("method", [*PROPORTIONS, "robbins"])
@pytest.mark.parametrize("alpha", [0.05, *lengthy(0.5, 1e-3)])
def test_one_proportion_satisfies_its_equation(method, alpha):
    rows = outcomes(4 if method == "jeffreys-hpd" else 12, 10**9)
    if method == "robbins":
        equation, solve = equations.robbins, binomci.anytime_interval
    else:
        equation, solve = PROPORTIONS[method], partial(binomci.interval, method=method)
    limits = solve(*np.transpose(rows), alpha=alpha)
    if method != "bootstrap-bca-smoothed" or alpha >= 0.05:  # as docs/papers.md says
        assert_rises(*np.transpose(rows), *limits)
    for (x, n), low in zip(rows, map(mp.mpf, limits.low), strict=True):
        reach = 1e-10 * min(low, 1 - low) + 5e-16 * low
        assert equation(x, n, low + reach, alpha) >= 0, (x, n)
        assert low == 0 or equation(x, n, low - reach, alpha) <= 0, (x, n)


@pytest.mark.parametrize("method", LOWER_LIMITS)
@pytest.mark.parametrize("alpha", [0.07, *lengthy(0.5, 1e-12)])
def test_exact_methods_agree_with_direct_sums(method, alpha):
    rows = outcomes(2 if method in ("zielinski", "jeffreys") else 6, 10**9)
    truth = [summed_limit(method, x, n, alpha)[0] for x, n in rows]
    together = binomci.interval(*np.transpose(rows), method=method, alpha=alpha)
    singly = [binomci.interval(x, n, method=method, alpha=alpha).low for x, n in rows]
    assert [*together.low, *singly] == pytest.approx(truth * 2, rel=1e-12, abs=0)
    assert_rises(*np.transpose(rows), *together)


@pytest.mark.parametrize(
    ("call", "high"),
    [
        # Bisection on Tango's statistic.
        (lambda: binomci.paired_difference(99, 0, 102), 0.98994755),
        (lambda: binomci.paired_difference(253, 3, 258), 0.98695178),
        (lambda: binomci.paired_difference(33, 0, 34, method="tango"), 0.99478909),
        # The second group's variable is uniform, so this is the first one's mean over 0.025.
        (lambda: binomci.ratio(999999998, 10**9, 1, 1, method="melded"), 39.99999992),
    ],
)
@pytest.mark.filterwarnings("ignore::binomci.ApproximationWarning")
def test_limits_next_to_a_pole_or_to_one(call, high):
    assert call().high == pytest.approx(high, abs=5e-9)


@pytest.mark.parametrize("counts", [(5, 10, 0, 10), (10, 10, 3, 10)])
def test_half_of_the_last_table_never_reaches_a_tail_of_one_half(counts):
    options = {"method": "mid-p", "alpha": 0.5}
    assert binomci.odds_ratio(*counts, side="lower", **options) == (np.inf, np.inf)
    assert binomci.odds_ratio(*counts[2:], *counts[:2], side="upper", **options) == (0, 0)


@pytest.mark.parametrize("x", [2, 20])
def test_a_root_whose_tails_lie_on_both_sides_of_the_mean(x):
    low = binomci.interval(x, 10**9, method="mid-p", side="lower", alpha=0.5).low
    tails = [at_least(k, 10**9, mp.mpf(low)) for k in (x, x + 1)]
    assert float(sum(tails) / 2) == pytest.approx(0.5, abs=1e-12)


def test_a_tiny_weighted_count_has_no_likelihood_limit():
    # Its root is near exp(-1.92 / x), which is 0 as a double.
    assert binomci.interval(1e-4, 1, method="likelihood-ratio").low == 0


def by_arrays(function, start, left, right):
    with np.errstate(all="ignore"):
        return find_root(function, *np.array([[start], [left], [right]], float))[0]


def by_floats(function, start, left, right):
    with np.errstate(all="ignore"):
        return parabolic_root(lambda t: (*map(float, function(t)), 0.0), start, left, right)


@pytest.mark.parametrize("finder", [by_arrays, by_floats])
class TestFinders:
    def test_a_short_step_at_a_pole_is_no_root(self, finder):
        def pole(t):
            rest = 1 - t + 1e-30
            return -np.log(2 * rest), 1 / rest

        assert finder(pole, 1.0, 0.0, 1.0) == pytest.approx(0.5, abs=1e-10)

    def test_a_root_too_steep_for_a_small_residual(self, finder):
        found = finder(lambda t: (1e14 * (t * t - 2), 2e14 * t), 1.0, 0.0, 9.0)
        assert found == pytest.approx(2**0.5, abs=3e-15)

    @pytest.mark.parametrize("shift", [-5, 5])
    def test_a_bracket_with_no_root_is_refused(self, finder, shift):
        with pytest.raises(ArithmeticError, match="no root"):
            finder(lambda t: (t + shift, 1 + 0 * t), 0.5, 0.0, 1.0)
