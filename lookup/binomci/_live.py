"""Calling the solvers. The generator and the live fallback both come through here."""

from collections.abc import Callable
from functools import cache, lru_cache
from importlib import import_module
from typing import Any

import numpy as np
from numpy.typing import NDArray

from binomci._arrays import BLOCK, Floats, Limits, blocks, quietly, row_by_row
from binomci._errors import needing_scipy
from binomci._locks import Lock
from binomci._methods import Method, Request, check_n, resolve_request, solver_name
from binomci._storage import mirrored, outcomes

MAX_PROCEDURE_N = 10**7
MAX_RANDOMIZED_LIMITS = 2 * 10**7

_importing = Lock()


@cache
def _solver(method: Method) -> Any:
    # Imported on demand, because a table hit must not load SciPy.
    if (scalar := _scalar_solver(method)) and not _has_accurate_scipy():
        return lambda x, n, alpha: row_by_row(scalar, x, n, alpha).T
    module, name = solver_name(method)
    with _importing, needing_scipy(f"computing {method.name} live"):
        return getattr(import_module(f"binomci.solvers.{module}"), name)


def _has_accurate_scipy() -> bool:
    """The light install may find no SciPy, or one whose betainc loses digits in proportion to n."""
    try:
        with _importing:
            return np.lib.NumpyVersion(import_module("scipy").__version__) >= "1.17.0"
    except ModuleNotFoundError:
        return False


@cache
def _scalar_solver(method: Method) -> Callable[[float, float, float], tuple[float, float]] | None:
    with _importing:
        return getattr(import_module("binomci.solvers._scalar"), solver_name(method)[1], None)


def solves_whole_procedures(method: Method) -> bool:
    """Whether one interval costs as much as all those of its n."""
    return getattr(_solver(method), "whole", False)


def check_procedure_n(method: Method, n: int) -> None:
    """Refuse a whole procedure that is beyond the method or would not fit in memory."""
    check_n(method, n)
    first, last = _solver(method).draws(n) if method.randomized else (0, 0)
    if n > MAX_PROCEDURE_N or (last - first + 1) * n > MAX_RANDOMIZED_LIMITS:
        raise ValueError(
            f"n={n} is too large for a whole procedure of {method.name}: the limit is "
            f"n={MAX_PROCEDURE_N}, and {MAX_RANDOMIZED_LIMITS} intervals over all random draws; "
            "use interval() for the outcomes you need"
        )


def solve_rows(
    method: Method, alpha: float, x: NDArray[Any], n: NDArray[Any], rng: Any = None
) -> Limits:
    """The limits for flat arrays of valid counts."""
    solver = _solver(method)
    if method.randomized:
        first, last = solver.draws(n)
        draws = np.random.default_rng(rng).integers(first, last, x.size, endpoint=True)
    low, high = np.empty(x.size), np.empty(x.size)
    # A solver of whole procedures must see all rows together, to solve each n once.
    parts = (
        [slice(None)]
        if solves_whole_procedures(method)
        else blocks(x.size, getattr(solver, "rows_at_once", BLOCK))
    )
    with quietly():
        for rows in parts:
            successes, trials = x[rows].astype(np.float64), n[rows].astype(np.float64)
            if method.randomized:
                limits = solver.limits(successes, trials, alpha, draws[rows])
            else:
                limits = solver(successes, trials, alpha)
            _finish(method, alpha, limits, successes, trials, out=(low[rows], high[rows]))
    return low, high


@lru_cache(maxsize=4096)
def solve_one(method: Method, alpha: float, x: float, n: float) -> tuple[float, float]:
    """The limits for one pair of valid counts."""
    if scalar := _scalar_solver(method):
        return scalar(float(x), float(n), alpha)
    low, high = solve_rows(method, alpha, np.array([x]), np.array([n]))
    return low.item(), high.item()


def solve_procedures(method: Method, alpha: float, n_min: int, n_max: int) -> Limits:
    """The limits for every outcome of a range of n, sorted by n and then x."""
    solver, (x, n) = _solver(method), outcomes(n_min, n_max)
    if not hasattr(solver, "halves"):
        return solve_rows(method, alpha, x, n)
    with quietly():
        low, high = solver.halves(x * 1.0, n * 1.0, alpha)
    limits = low, mirrored(high, n_min, n_max)
    return _finish(method, alpha, limits, x, n, out=limits)


def solve_every_draw(method: Method, alpha: float, x: NDArray[Any], n: int) -> Limits:
    """The limits at outcomes x of one n, with a row for each of the equally likely draws."""
    trials = np.full(x.size, n)
    if not method.randomized:
        low, high = solve_rows(method, alpha, x, trials)
        return low[None], high[None]
    first, last = _solver(method).draws(n)
    with quietly():
        draws = np.arange(first, last + 1)[:, None]
        limits: Limits = _solver(method).limits(x * 1.0, trials * 1.0, alpha, draws)
    return _finish(method, alpha, limits, x, trials, out=limits)


def better_limits(low: Floats, alpha: float, smoothness: float) -> tuple[int, float] | None:
    """None if these lower limits are a local minimum of the RMSE; else an x, and the gain."""
    from binomci.solvers._rmse._smooth import bettered

    with quietly():
        return bettered(low, alpha, smoothness)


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


def survey_request(method: str | None, confidence_level: Any, alpha: Any, side: str) -> Request:
    """The checked options for weighted or clustered trials."""
    request = resolve_request(method or "clopper-pearson", confidence_level, alpha, side)
    if not request.method.fractional:
        raise ValueError(
            f"{request.method.name} needs whole counts, and weights or clusters give none; "
            "leave out the method for Korn and Graubard's interval, which uses clopper-pearson"
        )
    return request


def survey_counts(trials: int, clusters: int, sums: Floats, alpha: float) -> tuple[float, float]:
    """Korn and Graubard's x and n, from the sums over all clusters of `cluster_terms`."""
    from binomci.solvers._scalar._survey import Totals, effective_counts

    return effective_counts(Totals(trials, clusters, *sums.tolist()), alpha)


def cluster_terms(successes: Floats, failures: Floats) -> Floats:
    """What each cluster adds to those sums, from the weight of its successes and its failures."""
    return np.array((successes, failures, successes**2, successes * failures, failures**2))
