"""Tables, arrays, scalars and the shortcut give one procedure."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import binomci
import slow
from binomci._methods._registry import Request
from binomci._routing._live import solve_one, solve_rows
from binomci.solvers._numerics._normal import critical_z
from binomci.solvers._one_group._acceptance import guess_run_start
from binomci.solvers._one_group._shortest._lco_arrays import _gives_out, _search, lco
from binomci.solvers._one_group._shortest._lco_floats import run_lengths
from expected import rows
from recorded import summed_limit
from running import lengthy, python

METHODS = binomci.methods()
SCALAR = ["lco", "clopper-pearson", "jeffreys"]


def sample(rng, size, largest):
    """n and the smaller count are log-uniform."""
    n = np.floor(largest ** rng.random(size))
    few = np.floor((n + 2) ** rng.random(size)) - 1
    return np.where(rng.random(size) < 0.5, few, n - few), n


def scalars(method, alpha, x, n):
    return np.transpose(
        [solve_one(Request(METHODS[method], alpha), *row) for row in zip(x, n, strict=True)]
    )


@pytest.mark.parametrize("alpha", [0.5, 0.25, 0.05, 1e-4, 1e-12])
@pytest.mark.parametrize("method", SCALAR)
def test_scalars_agree_with_arrays(method, alpha):
    rng = np.random.default_rng(0)
    x, n = sample(rng, 1500, 1e15)
    if method != "lco":
        x[::3] *= rng.random(500)
        alpha *= 2  # as for a one-sided bound
    assert_allclose(
        scalars(method, alpha, x, n), solve_rows(Request(METHODS[method], alpha), (x, n)), 1e-12
    )


@pytest.mark.parametrize("alpha", [0.05, *lengthy(0.5, 1e-12)])
def test_roots_on_flat_curves_agree(alpha):
    x, n = sample(np.random.default_rng(1), 10**6, 1e9)
    x, n = x[x > 0], n[x > 0]
    at_peak, at_cusp, margin, applies = run_lengths(x, n, critical_z(alpha))
    roots = np.flatnonzero(applies & (np.ceil(at_peak - margin) <= at_cusp + margin))
    widest = roots[np.argsort((x * (n - x) / n)[roots])[-1000:]]
    x, n = x[widest], n[widest]
    assert_allclose(
        scalars("lco", alpha, x, n), solve_rows(Request(METHODS["lco"], alpha), (x, n)), 1e-12
    )
    for successes, trials in zip(
        x[-3:].astype(int).tolist(), n[-3:].astype(int).tolist(), strict=True
    ):
        truth, _ = summed_limit("lco", successes, trials, alpha)
        assert binomci.interval(successes, trials, alpha=alpha).low == pytest.approx(
            truth, 1e-12, 0
        )


@pytest.mark.parametrize(
    "alpha", [*np.geomspace(1e-12, 0.1, 23), *np.linspace(0.11, 0.5, 14), 0.999]
)
def test_the_shortcut_equals_the_full_search(alpha):
    rng, z = np.random.default_rng(int(1 / alpha)), critical_z(alpha)
    x, n = np.hstack((sample(rng, 100_000, 1e7), sample(rng, 100_000, 3000)))
    x, n = x[x > 0], n[x > 0]
    at_peak, at_cusp, margin, applies = run_lengths(x, n, z)
    length = np.ceil(at_peak - margin)
    # How far each condition is from failing.
    slacks = (
        length - at_cusp - margin,
        length - at_peak - margin,
        at_peak - margin - (length - 1),
        np.sqrt((x - 0.5) * (n - x + 0.5) / n) - z - 1.5,
        x - at_cusp - 3,
        rng.random(x.size),
    )
    nearest = (np.argsort(np.where(applies & (s > 0), s, np.inf))[:3000] for s in slacks)
    chosen = np.unique(np.concatenate(list(nearest)))
    x, n = x[chosen], n[chosen]
    assert applies[chosen].sum() > 5000
    with np.errstate(all="ignore"):
        full, k = _search(guess_run_start(x, n, alpha), x, n, alpha)
        rows = np.isnan(full)
        full[rows] = _gives_out(k[rows], x[rows], n[rows], alpha, np.ones(rows.sum()))
        # A wrong K would move a logit by more than 1e-8 here.
        assert_allclose(lco.logits(x, n - x, alpha), full, rtol=0, atol=1e-10)


@pytest.mark.parametrize("alpha", [0.1, 0.05, 0.01])
def test_limits_from_every_path_can_be_mixed_with_no_sliver(alpha):
    for n in (*range(1, 41), 200, 777):
        x, trials = np.arange(n + 1.0), np.full(n + 1, n)
        table = binomci.Tables(live=False).interval(x, n, alpha=alpha)
        paths = [
            table,
            solve_rows(Request(METHODS["lco"], alpha), (x, trials)),
            scalars("lco", alpha, x, trials),
        ]
        low, high = np.max(paths, axis=0)[0], np.min(paths, axis=0)[1]
        assert slow.least_coverage(low, high) >= 1 - alpha - 1e-12, n


@pytest.mark.parametrize("n", [10**6, 10**9, 10**12, 10**15])
def test_shared_limits_overlap_at_large_n(n):
    x, trials = np.arange(400.0), np.full(400, n)
    paths = [
        solve_rows(Request(METHODS["lco"], 0.05), (x, trials)),
        scalars("lco", 0.05, x, trials),
    ]
    low, high = np.max(paths, axis=0)[0], np.min(paths, axis=0)[1]
    gaps = low[1:, None] / high - 1
    shared = gaps[np.abs(gaps) < 1e-11]
    assert shared.size > 250
    assert shared.max() <= 0


@pytest.mark.parametrize("row", rows("huge-n"), ids=lambda row: "-".join([*row.values()][:4]))
def test_huge_n(row):
    x, n, asked = (
        int(row["x"]),
        int(row["n"]),
        {"method": row["method"], "alpha": float(row["alpha"])},
    )
    truth = np.array([float(row["low"]), float(row["high"])])
    assert_allclose(binomci.interval(x, n, **asked), truth, rtol=1e-12)
    low, high = binomci.interval([x, n - x], n, **asked)
    assert_allclose((low[0], high[0]), truth, rtol=1e-12)
    assert_allclose((high[1], low[1]), 1 - truth, rtol=3e-16)


def test_a_bit_error_rate():
    # 1 - 0.05 ** (1 / n), the closed form at x = 0.
    assert binomci.interval(0, 3 * 10**12, side="upper").high == pytest.approx(
        9.985774245e-13, 1e-9, 0
    )


def test_scalars_import_no_scipy():
    code = f"""
import sys, binomci, numpy as np
for method in {SCALAR}:
    for x in (3, 3.0, np.int32(3), np.array(3)):
        binomci.interval(x, 5000, method=method), binomci.interval(x, 5000, side="upper")
binomci.interval(2.5, 10, method="jeffreys")
print("scipy" in sys.modules)
"""
    assert python(code) == "False\n"


@pytest.mark.parametrize("method", [m for m in METHODS.values() if m.strict], ids=lambda m: m.name)
def test_no_refusal_drops_the_guarantee_in_silence(method):
    for x, n in ((1, method.max_n + 1), (1, 10**16), (0.5, 10), (0.5, 10**16)):
        if (x, n, method.fractional) == (0.5, 10, True):
            continue
        with pytest.raises(ValueError, match=method.name) as refusal:
            binomci.interval(x, n, method=method.name)
        named = [
            METHODS[word]
            for word in str(refusal.value).replace(",", " ").split()
            if word in METHODS
        ]
        assert all(other.strict for other in named) or "not strict" in str(refusal.value)
