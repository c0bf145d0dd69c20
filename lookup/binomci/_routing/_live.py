"""Calling the solvers. The generator and the live fallback both come through here."""

from functools import cache, lru_cache
from importlib import import_module
from typing import TYPE_CHECKING, Any

import numpy as np

from binomci._arrays._floating_point import quietly
from binomci._arrays._random import generator
from binomci._arrays._rows import BLOCK, row_by_row
from binomci._arrays._types import Columns, Floats, Integers, Limits
from binomci._concurrency._locks import importing
from binomci._errors._missing_scipy import needing_scipy
from binomci._kinds._catalogue import KINDS
from binomci._kinds._designs import ONE_GROUP
from binomci._methods._hypotheses import Hypothesis
from binomci._methods._record import Method
from binomci._methods._registry import Request, check_n, cost_per_row, solver_name
from binomci._routing._warnings import announce_if_slow
from binomci._words._messages import Alternative, Message, Remedy

if TYPE_CHECKING:
    from binomci.solvers._solver import Solver

MAX_PROCEDURE_N = 10**7
MAX_RANDOMIZED_LIMITS = 2 * 10**7


@cache
def solver_of(method: Method) -> "Solver":
    """A method's solver. It is imported on demand, because a table hit must not load SciPy."""
    with importing():
        from binomci.solvers._one_group._solver import Formula
        from binomci.solvers._solver import Solver
        from binomci.solvers._two_groups._solver import Comparison, Rules

    module, name = solver_name(method)
    of_one_proportion = KINDS[method.kind].design is ONE_GROUP
    if of_one_proportion and method._scalar and not _has_accurate_scipy():
        scalar = _float_twin(method)
        return Formula(lambda x, n, alpha: row_by_row(scalar, x, n, alpha).T)
    without_scipy = "" if of_one_proportion else _advice_without_scipy(method)
    with needing_scipy(f"computing {method.name} live", without_scipy):
        found = imported(module, name)
    if isinstance(found, Solver):
        return found
    if of_one_proportion:
        return Formula(found)
    rules = found if isinstance(found, Rules) else Rules(found)
    return Comparison(*rules, distinct_rows=cost_per_row(method.name, method.kind) > 1)


def _advice_without_scipy(method: Method) -> str:
    if not (guaranteed := KINDS[method.kind].guaranteed_method):
        return ""
    reasons = ", which needs no SciPy, guarantees its level and has a p-value"
    return Message("Use ", Remedy("method", guaranteed), reasons)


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
            return recent and import_module("binomci._arrays._betainc").IS_ACCURATE
    except ModuleNotFoundError:
        return False


def check_procedure_n(method: Method, n: int) -> None:
    """Refuse a whole procedure that is beyond the method or would not fit in memory."""
    if n <= MAX_PROCEDURE_N:  # beyond that no other method would help
        check_n(method, n)
    first, last = solver_of(method).draws(n) if method.randomized else (0, 0)
    if n > MAX_PROCEDURE_N or (last - first + 1) * n > MAX_RANDOMIZED_LIMITS:
        raise ValueError(
            Message(
                f"n={n} is too large for a whole procedure of {method.name}: the limit is "
                f"n={MAX_PROCEDURE_N}, and {MAX_RANDOMIZED_LIMITS} intervals over all random "
                "draws; ",
                Alternative.SINGLE_INTERVALS,
                " for the outcomes you need",
            )
        )


def solve_rows(
    request: Request, counts: Columns, *, rng: Any = None, threads: int = 1, announce: bool = False
) -> Limits:
    """Return the limits for flat arrays of valid counts. With `announce`, warn of a long wait."""
    solver = solver_of(request.method)
    counts, repeats = _without_repeats(solver, counts)
    if announce:
        announce_if_slow(request, counts, solver)
    if request.method.randomized:
        first, last = solver.draws(counts[-1])
        counts = *counts, generator(rng).integers(first, last, counts[0].size, endpoint=True)
    low, high = solver.rows(request, counts, threads)
    return (low, high) if repeats is None else (low[repeats], high[repeats])


def _without_repeats(solver: "Solver", counts: Columns) -> tuple[Columns, Integers | None]:
    """Return the distinct rows, and where each given row is among them.

    If a search for repeats would not pay, return the counts as they are, and None.
    """
    if not (solver.distinct_rows and counts[0].ndim == 1 and counts[0].size > BLOCK // 4):
        return counts, None
    distinct, places = np.unique(counts, axis=1, return_inverse=True)
    return list(distinct), places.ravel()


@lru_cache(maxsize=4096)
def solve_one(request: Request, *counts: float) -> tuple[float, float]:
    """Return the limits for one row of valid counts."""
    method, alpha, side, _ = request
    if method._scalar:  # its solver for arrays may need SciPy, and so is not loaded
        limits: tuple[float, float] = _float_twin(method)(*counts, alpha)
        return limits if side == "two-sided" else KINDS[method.kind].one_side(side, *limits)
    if found := solver_of(method).one_row(request, counts):
        return found
    columns = list(np.array(counts, np.int64 if type(counts[0]) is int else np.float64)[:, None])
    low, high = solve_rows(request, columns, announce=True)
    return low.item(), high.item()


@cache
def _float_twin(method: Method, suffix: str = "") -> Any:
    """Return the function for one row in plain floats that stands beside a method's solver."""
    module, name = solver_name(method)
    return imported(f"{module.removesuffix('_arrays')}_floats", name + suffix)


def contrast_rows(
    hypothesis: Hypothesis, counts: Columns, threads: int = 1
) -> tuple[Floats, Floats, Floats]:
    """The limits and the p-values of a comparison, for flat arrays of valid counts."""
    request, null = hypothesis
    announce_if_slow(request, counts, solver := solver_of(request.method), tested=True)
    counts, repeats = _without_repeats(solver, counts)
    low, high = solver.rows(request, counts, threads)
    p_values = solver.p_values(request, counts, null, (low > null, high < null), threads)
    if repeats is None:
        return low, high, p_values
    return low[repeats], high[repeats], p_values[repeats]


def contrast_one(hypothesis: Hypothesis, *counts: int) -> tuple[float, float, float]:
    """Return the limits and the p-value of a comparison, for one row of valid counts."""
    request, null = hypothesis
    if not request.method._scalar:
        low, high, p = contrast_rows(hypothesis, list(np.array(counts, np.int64)[:, None]))
        return low.item(), high.item(), p.item()
    p_value = _float_twin(request.method, "_p_value")(*counts, null, request.side)
    return *solve_one(request, *counts), p_value


def solve_procedures(method: Method, alpha: float, n_min: int, n_max: int) -> Limits:
    """The limits for every outcome of a range of n, in the order of a table's rows."""
    return solver_of(method).procedures(Request(method, alpha), n_min, n_max)


def solve_every_draw(method: Method, alpha: float, x: Integers, n: int) -> Limits:
    """The limits at outcomes x of one n, with a row for each of the equally likely draws."""
    trials = np.full(x.size, n)
    if not method.randomized:
        low, high = solve_rows(Request(method, alpha), (x, trials))
        return low[None], high[None]
    first, last = (solver := solver_of(method)).draws(n)
    draws = np.arange(first, last + 1)[:, None]
    low, high = np.empty((2, draws.size, x.size))
    with quietly():
        solver.solve_block(Request(method, alpha), (x, trials, draws), (low, high))
    return low, high
