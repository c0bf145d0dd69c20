"""Calling the solvers. The generator and the live fallback both come through here."""

from collections.abc import Callable, Sequence
from functools import cache, lru_cache
from importlib import import_module
from typing import Any

import numpy as np
from numpy.typing import NDArray

from binomci._advice import announce_if_slow
from binomci._arrays import BLOCK, Floats, Integers, Limits, blocks, generator, quietly, row_by_row
from binomci._errors import needing_scipy
from binomci._kinds import KINDS, LAYOUTS
from binomci._locks import importing
from binomci._methods import Method, Request, check_n, cost_per_row, solver_name

MAX_PROCEDURE_N = 10**7
MAX_RANDOMIZED_LIMITS = 2 * 10**7


@cache
def _solver(method: Method) -> Any:
    # Imported on demand, because a table hit must not load SciPy.
    if (
        method.kind == "proportion"
        and (scalar := _scalar_solver(method))
        and not _has_accurate_scipy()
    ):
        return lambda x, n, alpha: row_by_row(scalar, x, n, alpha).T
    with needing_scipy(f"computing {method.name} live"):
        return imported(*solver_name(method))


@cache
def imported(module: str, name: str) -> Any:
    """A function of a module below `binomci.solvers`, which is loaded on first use."""
    with importing():
        return getattr(import_module(f"binomci.solvers.{module}"), name)


def _has_accurate_scipy() -> bool:
    """The light install may find no SciPy, or one whose betainc loses digits in proportion to n."""
    try:
        with importing():
            recent = np.lib.NumpyVersion(import_module("scipy").__version__) >= "1.17.0"
            return recent and import_module("binomci._betainc").IS_ACCURATE
    except ModuleNotFoundError:
        return False


@cache
def _scalar_solver(method: Method) -> Callable[..., tuple[float, float]] | None:
    with importing():
        return getattr(import_module("binomci.solvers._scalar"), solver_name(method)[1], None)


def solves_whole_procedures(method: Method) -> bool:
    """Whether one interval costs as much as all those of its n."""
    return getattr(_solver(method), "whole", False)


def check_procedure_n(method: Method, n: int) -> None:
    """Refuse a whole procedure that is beyond the method or would not fit in memory."""
    if n <= MAX_PROCEDURE_N:  # beyond that no other method would help
        check_n(method, n)
    first, last = _solver(method).draws(n) if method.randomized else (0, 0)
    if n > MAX_PROCEDURE_N or (last - first + 1) * n > MAX_RANDOMIZED_LIMITS:
        raise ValueError(
            f"n={n} is too large for a whole procedure of {method.name}: the limit is "
            f"n={MAX_PROCEDURE_N}, and {MAX_RANDOMIZED_LIMITS} intervals over all random draws; "
            "use interval() for the outcomes you need"
        )


def solve_rows(
    method: Method,
    alpha: float,
    x: NDArray[Any],
    n: NDArray[Any],
    rng: Any = None,
    side: str = "two-sided",
) -> Limits:
    """The limits for flat arrays of valid counts. A side that is not wanted may be left out."""
    solver = _solver(method)
    if method.randomized:
        first, last = solver.draws(n)
        draws = generator(rng).integers(first, last, x.size, endpoint=True)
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
            elif side != "two-sided" and hasattr(solver, "one_side"):
                limits = solver.one_side(successes, trials, alpha, side)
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
    """The limits for every outcome of a range of n, in the order of a table's rows."""
    kind, layout = KINDS[method.kind], LAYOUTS[method.kind]
    if method.kind != "proportion":
        low, _ = compare_rows(method, alpha, kind.outcomes(n_min, n_max), "lower")
        return low, kind.reflect(layout.mirrored(low, n_min, n_max))
    solver, (x, n) = _solver(method), kind.outcomes(n_min, n_max)
    if not hasattr(solver, "halves"):
        return solve_rows(method, alpha, x, n)
    with quietly():
        low, high = solver.halves(x * 1.0, n * 1.0, alpha)
    limits = low, layout.mirrored(high, n_min, n_max)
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


def compare_rows(
    method: Method,
    alpha: float,
    counts: Sequence[Integers],
    side: str = "two-sided",
    announce: bool = False,
) -> Limits:
    """The limits for flat arrays of valid counts of two groups, or of pairs.

    An upper limit is the lower limit of the swapped groups, negated or inverted. A slow method
    solves each distinct row once. With `announce`, a long wait is warned of first.
    """
    rows = None
    if counts[0].size > BLOCK // 4 and cost_per_row(method.name, method.kind) > 1:
        distinct, rows = np.unique(counts, axis=1, return_inverse=True)
        counts = list(distinct)
    if announce:
        announce_if_slow(Request(method, alpha, side), counts, _is_swept)
    low, high = _compare_rows(method, alpha, counts, side)
    return (low, high) if rows is None else (low[rows.ravel()], high[rows.ravel()])


def _is_swept(alpha: float, *sizes: int) -> bool:
    return bool(imported("_comparisons._sweep", "is_solved")(alpha, *sizes))


def _compare_rows(method: Method, alpha: float, counts: Sequence[Integers], side: str) -> Limits:
    rule, size = _solver(method), counts[0].size
    swapped = (counts[1], counts[0], counts[2]) if len(counts) == 3 else (*counts[2:], *counts[:2])
    wanted = [counts] * (side != "upper") + [swapped] * (side != "lower")
    least = 0.0 if method.kind.endswith("ratio") else -1.0
    limits = np.full((2, size), least)
    solved = limits[int(side == "upper") :][: len(wanted)]
    with quietly():
        # A solver of whole procedures must see all rows together, to solve each size once.
        for rows in [slice(None)] if solves_whole_procedures(method) else blocks(size, BLOCK // 4):
            columns = (
                np.concatenate([own[rows] for own in both]) for both in zip(*wanted, strict=True)
            )
            solved[:, rows] = rule(*columns, alpha).reshape(len(wanted), -1)
        if least:
            limits.clip(-1, 1, out=limits)
            return limits[0], 0 - limits[1]
        # The reciprocal of a reciprocal is one whose own reciprocal gives the first back.
        return 1 / (1 / limits[0]), 1 / limits[1]


@lru_cache(maxsize=4096)
def compare_one(method: Method, alpha: float, side: str, *counts: int) -> tuple[float, float]:
    """The limits for one row of such counts."""
    if scalar := _scalar_solver(method):
        low, high = scalar(*counts, alpha)
        return -1.0 if side == "upper" else low, 1.0 if side == "lower" else high
    columns = [np.array([count], np.int64) for count in counts]
    lows, highs = compare_rows(method, alpha, columns, side, announce=True)
    return lows.item(), highs.item()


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
