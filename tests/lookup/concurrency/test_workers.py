"""`workers` changes how long an array takes, and nothing else."""

import threading
from itertools import product

import numpy as np
import polars as pl
import pytest
import scipy.special
from numpy.testing import assert_array_equal

import binomci
from binomci._kinds._catalogue import KINDS, LAYOUTS
from binomci._routing._live import solver_of
from running import needs_posix, python

METHODS = [method for kind in LAYOUTS for method in binomci.methods(kind).values()]


def random_counts(kind, size, largest):
    rng = np.random.default_rng(27)
    n1, n2 = np.exp(rng.uniform(0, np.log(largest + 1), (2, size))).astype(int)
    x1, x2 = rng.integers(0, n1 + 1), rng.integers(0, n2 + 1)
    if kind == "paired-difference":
        return x1, rng.integers(0, n1 - x1 + 1), n1
    return (x1, n1) if kind == "proportion" else (x1, n1, x2, n2)


@pytest.mark.parametrize("method", METHODS, ids=lambda m: f"{m.kind}-{m.name}")
def test_every_method_gives_the_same_doubles(method, monkeypatch):
    monkeypatch.setattr("binomci.solvers._solver._LEAST_WORK", 1)
    counts = random_counts(method.kind, 20, 2 if method._slow else 10**5)
    options = {"method": method.name, "alpha": 0.07, **({"rng": 1} if method.randomized else {})}
    solve = binomci.interval if len(counts) == 2 else getattr(binomci, KINDS[method.kind].function)
    with np.errstate(all="raise"), scipy.special.errstate(all="raise"):
        assert_array_equal(solve(*counts, **options, workers=7), solve(*counts, **options))


def contrasted(method, *counts, **options):
    if method.kind == "paired-difference":
        found = binomci.paired_contrast(*counts, method=method.name, **options)
    else:
        found = binomci.contrast(*counts, kind=method.kind, method=method.name, **options)
    return found.estimate, found.low, found.high, found.p_value


@pytest.mark.parametrize(
    "method",
    [method for method in METHODS if method.kind != "proportion" and not method._untested],
    ids=lambda m: f"{m.kind}-{m.name}",
)
def test_every_contrast_gives_the_same_doubles(method, monkeypatch):
    monkeypatch.setattr("binomci.solvers._solver._LEAST_WORK", 1)
    counts = random_counts(method.kind, 20, 2 if method._slow else 10**4)
    with np.errstate(all="raise"), scipy.special.errstate(all="raise"):
        shared = contrasted(method, *counts, null=0.25, workers=7)
    assert_array_equal(shared, contrasted(method, *counts, null=0.25))


def test_the_threads_share_the_p_values_too(monkeypatch):
    solver, together = solver_of(binomci.methods("ratio")["katz"]), threading.Barrier(3, timeout=60)
    tails, arrivals = solver._tails, []

    def waiting(*given):
        arrivals.append(together.wait())
        return tails(*given)

    monkeypatch.setattr(solver, "_tails", waiting)
    binomci.contrast(np.arange(3 * 4096), 20_000, 5, 90, kind="ratio", method="katz", workers=3)
    assert sorted(arrivals) == [0, 1, 2]


@pytest.mark.parametrize("side", ["two-sided", "upper"])
@pytest.mark.parametrize("workers", [2, -1, np.int8(3)])
def test_a_large_array_with_hits_and_missing_rows(side, workers):
    x, n = random_counts("proportion", 30_000, 10**9)
    x = np.where(np.arange(x.size) % 100, x, np.nan)
    found = binomci.interval(x, n, side=side, workers=workers)
    assert_array_equal(found, binomci.interval(x, n, side=side))


def test_the_threads_work_side_by_side_and_end_with_the_call(monkeypatch):
    solver, together = solver_of(binomci.methods("ratio")["katz"]), threading.Barrier(3, timeout=60)
    solve, before = solver.solve_block, threading.active_count()
    monkeypatch.setattr(solver, "solve_block", lambda *given: (together.wait(), solve(*given)))
    binomci.ratio(np.arange(3 * 4096), 20_000, 5, 90, method="katz", workers=3)
    assert threading.active_count() <= before


@needs_posix("signals")
@pytest.mark.parametrize(
    ("method", "step"),
    [
        ("exact", "_exact._line.nodes"),
        ("melded", "_melded._pieces"),
        ("chan-zhang", "_unconditional._masses"),
    ],
)
def test_after_ctrl_c_each_thread_stops_at_its_next_step(method, step):
    module, _, name = f"binomci.solvers._two_groups.{step}".rpartition(".")
    code = f"""
import signal, threading, numpy as np, binomci, {module} as module
from binomci._concurrency._cancelling import cancellation
work, steps, together = module.{name}, [], threading.Barrier(2)
def step(*arguments):
    steps.append(None)
    if not cancellation.get().is_set() and together.wait(60):
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
    cancellation.get().wait(60)
    return work(*arguments)
module.{name} = step
signal.signal(signal.SIGINT, signal.default_int_handler)
x1, x2 = np.indices((100, 100)) + 1
try:
    binomci.difference(x1, 300, x2, 200, method={method!r}, workers=2)
except KeyboardInterrupt:
    print(len(steps))
"""
    assert 2 <= int(python(code)) <= 4


def test_an_error_names_the_first_wrong_row(monkeypatch):
    solver = solver_of(binomci.methods()["wald"])
    monkeypatch.setattr(solver, "_formula", lambda x, n, _: (1.0 * (x % 9000 == 8999), 0.5 + 0 * x))
    with pytest.raises(ValueError, match="no interval for x=8999,"):
        binomci.interval(np.arange(40_000), 10**5, method="wald", workers=4)


def test_a_query_passes_it_on():
    frame = pl.DataFrame({"x": range(10_000)})
    high = binomci.difference(pl.col("x"), 10**4, 7, 900, method="mn", workers=2).high
    expected = binomci.difference(frame["x"], 10**4, 7, 900, method="mn").high
    assert_array_equal(frame.select(high).to_series(), expected)


@pytest.mark.parametrize("workers", [0, -2, 1.5, None, "2"])
def test_a_wrong_value_is_refused_whatever_the_counts(workers):
    binomci.interval(3, 20)
    calls = {binomci.interval: [20], binomci.contrast: [20, 5, 20], binomci.paired_contrast: [1, 9]}
    for (function, others), x in product(calls.items(), (3, [3])):
        with pytest.raises((TypeError, ValueError), match=f"workers={workers!r} .* or -1 for"):
            function(x, *others, workers=workers)
