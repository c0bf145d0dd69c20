"""Each allowance of `exact`, where it is large enough to be missed if it were left out."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy.special import expit, logit
from scipy.stats import beta, binom

import binomci
import buehler
from binomci._arrays._floating_point import quietly
from binomci.solvers._two_groups._designs import bulge
from binomci.solvers._two_groups._exact import _box, _kinds, _limits, _line, _search, _windows

TABLES = [(3, 7, 2, 7), (1, 2, 0, 2), (20, 60, 31, 60), (2, 400, 5, 400), (38, 40, 1, 40)]


def lower_limit(kind, table, t):
    x1, n1, x2, n2 = np.array(table)[:, None]  # arrays, which no cache answers
    counts = (x1, x2, n1) if kind == "paired-difference" else (x1, n1, x2, n2)
    function = getattr(binomci, kind.replace("-", "_"))
    return function(*counts, method="exact", alpha=t, side="lower").low[0]


@pytest.mark.parametrize("t", [0.5, 0.025, 5e-13])
@pytest.mark.parametrize(("x", "n"), [(1, 2), (30, 100), (1, 10**7), (10**5, 10**6)])
def test_the_box_and_the_level_within_it_spend_the_tail(x, n, t):
    low, high = _box.edges(x, n, t)
    tails = beta.cdf(low.p, x, n - x + 1), beta.cdf(high.q, n - x, x + 1)
    assert tails == pytest.approx([t / 800] * 2, rel=1e-6, abs=0)
    assert 2 * sum(tails) + _box.level_within_the_box(t) == pytest.approx(t, rel=1e-8, abs=0)


@pytest.mark.parametrize("t", [0.5, 5e-13])
@pytest.mark.parametrize(("x", "n"), [(0, 10**6), (3, 10**9), (400, 1000), (10**6 - 90, 10**6)])
def test_a_window_leaves_out_no_more_than_is_neglected(x, n, t):
    edges = _box.edges(x, n, t)
    window = _windows.window(x, n, edges, t, 0.0)
    below = binom.cdf(window.first - 1, n, edges.low.p)
    above = binom.sf(window.first + window.cells - 1, n, edges.high.p)
    assert 0 < max(below, above) <= t * _windows.NEGLECTED


@pytest.mark.parametrize(("x", "n", "t"), [(10**6, 10**7, 0.025), (30_000, 10**9, 5e-13)])
def test_a_blocks_chance_is_within_the_allowance_of_its_weight(x, n, t):
    edges = _box.edges(x, n, t)
    window = _windows.window(x, n, edges, t, 0.03)
    with quietly():
        blocks, _ = _windows.weighed([window], [window])
    assert window.length > 1
    for p in (edges.low.p, x / n, edges.high.p):
        weights = np.exp(blocks.constant + blocks.slope * logit(p))[0]
        chances = binom.pmf(blocks.first.T + np.arange(window.length), n, p).sum(axis=1)
        reach = _windows.bernstein_reach(n * p * (1 - p), _windows.neglected_depth(t))
        counted = np.abs(blocks.first[0] - n * p) < reach
        assert 1 < (chances[counted] / weights[counted] * weights.sum()).max() <= window.allowance


@pytest.mark.parametrize("kind", ["difference", "ratio"])
def test_a_pair_of_blocks_counts_if_any_of_its_tables_is_in_s(kind):
    x1, n1, x2, n2 = table = 60_000, 200_000, 90_000, 310_000
    windows = [
        [_windows.window(x, n, _box.edges(x, n, 0.025), 0.025, 0.03)]
        for x, n in (table[:2], table[2:])
    ]
    i, j = _windows.weighed(*windows)
    order = getattr(_kinds, kind.upper()).order
    stairs = order.staircase([order.threshold(table, 1.96)], i, j)[0]
    observed, (length, across) = (
        buehler.rank(kind, x1, n1, x2, n2, 1.96),
        (i.length[0, 0], j.length[0, 0]),
    )
    assert min(length, across) > 1
    counts = np.arange(i.first[0, 0], i.first[0, -1] + length)
    edges = [
        buehler.first_true(
            lambda a, b: buehler.rank(kind, a, n1, b, n2, 1.96) >= observed,
            counts,
            j.first[0] + offset,
        )
        for offset in np.arange(across)
    ]
    assert_array_equal(stairs, (np.min(edges, axis=0) - counts[0]) // length)


def test_the_quick_g_is_no_less_than_the_lemmas():
    ends = np.sort(np.random.default_rng(0).normal(0, 4, (500, 2)))
    ends[::2, 1] = ends[::2, 0] + 0.05
    lemma = [bulge(*pair) for pair in expit(ends)]
    assert (_line.bulge(ends)[:, 0] >= lemma).all()


@pytest.mark.parametrize("kind", [_kinds.DIFFERENCE, _kinds.RATIO], ids=["difference", "ratio"])
@pytest.mark.parametrize("v", [-0.4, 0.02, 0.3])
@pytest.mark.parametrize("steps", [1, 5])
def test_a_path_lies_below_its_line_by_no_more_than_its_sag(kind, v, steps):
    box = _box.edges(3, 7, 0.025), _box.edges(2, 7, 0.025)
    path = kind.path(_line.nodes([(kind.line(v), box, steps)]), np.full((2, 1, 1), 7), None)
    share = np.linspace(0, 1, 201)[:, None, None]
    p = expit((1 - share) * path.logits[:, 0, :-1] + share * path.logits[:, 0, 1:])
    values = np.log(p[:, 0] / p[:, 1]) if kind is _kinds.RATIO else p[:, 0] - p[:, 1]
    assert values[[0, -1]] == pytest.approx(v)
    assert (v - values.min(axis=0) <= path.sag[0] + 1e-15).all()


def test_a_limit_is_a_value_whose_bound_held_less_its_sag():
    search = _search.Search(_search.Outlook(-1.0, 1.0, 0.0, 0.1, 0.4), level=0.025, cells=50)
    higher, lower = search.values
    search.learn([_line.Bound(peak=0.024, rise=0.1, sag=0.0), _line.Bound(0.02, 0.1, sag=0.05)])
    assert lower < higher
    assert lower - 0.0501 < search.limit <= lower - 0.05


@pytest.mark.parametrize("kind", ["difference", "ratio", "paired-difference"])
@pytest.mark.parametrize("steps", [1, 3])
def test_a_limit_holds_however_few_the_nodes(kind, steps, monkeypatch):
    for name in ("FIRST_STEPS", "MAX_STEPS"):
        monkeypatch.setattr(_search, name, steps)
    for table in TABLES:
        assert lower_limit(kind, table, 0.1) <= buehler.lower_limit(kind, *table, 0.1, 61), table


@pytest.mark.parametrize("kind", ["difference", "ratio"])
@pytest.mark.parametrize("table", [(4000, 10**4, 9, 30), (9, 30, 4000, 10**4), (900, 3000) * 2])
def test_a_limit_holds_however_long_the_blocks(kind, table, monkeypatch):
    unblocked = lower_limit(kind, table, 0.025)
    monkeypatch.setattr(_windows, "_CELLS", 100)
    monkeypatch.setattr(_windows, "longest_block", lambda z: 0.2)
    blocked = lower_limit(kind, table, 0.025)
    assert blocked < unblocked <= buehler.lower_limit(kind, *table, 0.025, 41)


def test_repeated_rows_are_solved_once(monkeypatch):
    solved, solve = [], _limits._solve

    def counted(kind, problems, *level):
        solved.extend(problem.table for problem in problems)
        return solve(kind, problems, *level)

    monkeypatch.setattr(_limits, "_solve", counted)
    for size in (100, 20_000):
        solved.clear()
        binomci.ratio(np.arange(size) % 3 + 1, 70, 5, 80, method="exact")
        assert len(solved) == 6
