"""Calling the solvers. The generator and the live fallback both come through here."""

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from binomci._arrays import Floats, Limits
from binomci._methods._record import Method
from binomci._storage._rows import blocks, outcomes


def solve_rows(
    method: Method, alpha: float, x: NDArray[Any], n: NDArray[Any], rng: Any = None
) -> Limits:
    """The limits for flat arrays of valid counts."""
    solver = method._solver
    if method.randomized:
        first, last = solver.draws(n)
        draws = np.random.default_rng(rng).integers(first, last, x.size, endpoint=True)
    low, high = np.empty(x.size), np.empty(x.size)
    # A solver of whole procedures must see all rows together, to solve each n once.
    parts = [slice(None)] if getattr(solver, "whole", False) else blocks(x.size)
    with np.errstate(all="ignore"):
        for rows in parts:
            successes, trials = x[rows].astype(np.float64), n[rows].astype(np.float64)
            if method.randomized:
                limits = solver.limits(successes, trials, alpha, draws[rows])
            else:
                limits = solver(successes, trials, alpha)
            _finish(method, alpha, limits, successes, trials, out=(low[rows], high[rows]))
    return low, high


@lru_cache(maxsize=4096)
def solve_one(method: Method, alpha: float, x: int, n: int) -> tuple[float, float]:
    """The limits for one pair of valid counts."""
    low, high = solve_rows(method, alpha, np.array([x]), np.array([n]))
    return low.item(), high.item()


def solve_procedures(method: Method, alpha: float, n_min: int, n_max: int) -> Limits:
    """The limits for every outcome of a range of n, sorted by n and then x."""
    solver, (x, n) = method._solver, outcomes(n_min, n_max)
    if not hasattr(solver, "procedures"):
        return solve_rows(method, alpha, x, n)
    with np.errstate(all="ignore"):
        limits: Limits = solver.procedures(n_min, n_max, alpha)
    return _finish(method, alpha, limits, x, n, out=limits)


def solve_every_draw(method: Method, alpha: float, x: NDArray[Any], n: int) -> Limits:
    """The limits at outcomes x of one n, with a row for each of the equally likely draws."""
    trials = np.full(x.size, n)
    if not method.randomized:
        low, high = solve_rows(method, alpha, x, trials)
        return low[None], high[None]
    first, last = method._solver.draws(n)
    with np.errstate(all="ignore"):
        draws = np.arange(first, last + 1)[:, None]
        limits: Limits = method._solver.limits(x * 1.0, trials * 1.0, alpha, draws)
    return _finish(method, alpha, limits, x, trials, out=limits)


def _finish(
    method: Method, alpha: float, limits: Limits, x: Any, n: Any, out: tuple[Floats, Floats]
) -> Limits:
    """Apply the rules that hold for every method: the edges, and the range [0, 1]."""
    low, high = limits[0].clip(0, 1, out=out[0]), limits[1].clip(0, 1, out=out[1])
    np.copyto(low, 0.0, where=x == 0)
    np.copyto(high, 1.0, where=x == n)
    # An alpha above 1/2 is a doubled one: only one of the limits is wanted, and they may cross.
    if not (ordered := low <= (high if alpha <= 0.5 else high + 1)).all():
        row = int(ordered.argmin()) % x.size
        raise ValueError(
            f"the formula of {method.name} gives no interval for x={x[row]:.15g}, "
            f"n={n[row]:.15g} at this level; use clopper-pearson or wilson"
        )
    return low, high
