"""The sweep: its level, its shape, its length, and the lemma under it."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy.stats import binom

import binomci
from binomci._methods._registry import Request
from binomci._routing._live import solve_rows
from binomci.solvers._two_groups import _designs
from binomci.solvers._two_groups import _short_exact as _sweep
from expected import rows
from proving import keeps_level


def procedure(sizes, alpha):
    if len(sizes) == 1:
        b, c = np.nonzero(np.indices((sizes[0] + 1,) * 2).sum(axis=0) <= sizes[0])
        counts = np.array((b, c, 0 * b + sizes[0]))
        return counts, *binomci.paired_difference(*counts, method="short-exact", alpha=alpha)
    x1, x2 = np.indices(np.add(sizes, 1)).reshape(2, -1)
    counts = np.array((x1, 0 * x1 + sizes[0], x2, 0 * x1 + sizes[1]))
    return counts, *binomci.difference(*counts, method="short-exact", alpha=alpha)


@pytest.mark.parametrize(
    ("sizes", "alpha"),
    [
        *(((1, 1), 0.5), ((12, 12), 0.05), ((7, 19), 0.1), ((60, 1), 0.5), ((16, 9), 1e-12)),
        *(((11, 11), 1e-4), ((1,), 0.5), ((20,), 0.05), ((25,), 1e-12), ((14,), 0.37)),
    ],
    ids=str,
)
def test_it_is_strict_monotone_and_holds_the_estimate(sizes, alpha):
    counts, low, high = procedure(sizes, alpha)
    kind = "paired-difference" if len(sizes) == 1 else "difference"
    assert keeps_level(kind, alpha, counts, low, high)
    assert not keeps_level(kind, 0.9 * alpha, counts, low, high)
    i, j = counts[:2] if len(sizes) == 1 else counts[::2]
    estimate = i / sizes[0] - j / sizes[-1]
    assert ((low <= estimate) & (estimate <= high)).all()
    for limits in (low, high):
        grid = np.full((sizes[0] + 1, sizes[-1] + 1), np.nan)
        grid[i, j] = limits
        assert not (np.diff(grid, axis=0) < 0).any()
        assert not (np.diff(grid, axis=1) > 0).any()
    if len(sizes) == 2:
        assert_array_equal(low, -high[::-1])


def each_length(largest):
    chosen = [row for row in rows("lengths-to-beat") if int(row["n2"]) <= largest]
    return pytest.mark.parametrize("row", chosen, ids=lambda row: "-".join([*row.values()][:4]))


def sizes_of(row):
    return (int(row["n1"]), int(row["n2"]))[: 1 + (row["kind"] == "difference")]


@each_length(100)
def test_the_mean_length_of_the_shipped_tables(row):
    _, low, high = procedure(sizes_of(row), float(row["alpha"]))
    assert (high - low).mean() <= 1.003 * float(row["mean_length"])


@each_length(20)
def test_the_mean_length_of_the_solver(row):
    counts, *_ = procedure(sizes_of(row), float(row["alpha"]))
    method = binomci.methods(row["kind"])["short-exact"]
    low, high = solve_rows(Request(method, float(row["alpha"])), counts)
    assert (high - low).mean() <= 1.003 * float(row["mean_length"])


@pytest.mark.parametrize(
    "design", [(_designs.Independent, 13, 13), (_designs.Paired, 17)], ids=["groups", "pairs"]
)
def test_rounding_decides_nothing(design, monkeypatch):
    kind, *sizes = design
    exact, rng, powers = (
        _sweep.Sweep(kind(*sizes), 0.05).lower_limits(),
        np.random.default_rng(0),
        _designs._powers,
    )
    monkeypatch.setattr(
        _designs, "_powers", lambda n, p: powers(n, p) * rng.normal(1, 1e-13, (n + 1, p.size))
    )
    assert_array_equal(_sweep.Sweep(kind(*sizes), 0.05).lower_limits(), exact)


def test_the_lemma_holds_and_is_sharp():
    rng, n, closest = np.random.default_rng(20), 40, 0.0
    for _ in range(300):
        a, b = np.sort(rng.random(2)) * rng.choice([0.1, 1]) * (rng.choice([0, 1, 1, 1]), 1)
        chosen = np.flatnonzero(rng.random(n + 1) < 0.05)
        g = binom.pmf(chosen[:, None], n, np.linspace(a, b, 200)).sum(axis=0)
        bound = max(g[0], g[-1]) * np.exp(n * _designs.bulge(a, b))
        assert g.max() <= bound * (1 + 1e-12)
        if g.max() > 1.01 * max(g[0], g[-1]):
            closest = max(closest, g.max() / bound)
    assert closest > 0.9
