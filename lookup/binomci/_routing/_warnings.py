"""The two warnings that lead from an approximate default, or a slow method, to a better one."""

from collections.abc import Sequence
from functools import reduce
from typing import TYPE_CHECKING

import numpy as np

from binomci._arrays._types import Floats, Integers
from binomci._errors._classes import ApproximationWarning, SlowCallWarning
from binomci._errors._warning import warn_the_caller
from binomci._kinds._catalogue import KINDS
from binomci._methods._record import Method
from binomci._methods._registry import Request, find_method
from binomci._methods._times import contrast_factor, row_seconds
from binomci._words._messages import Message, Remedy, Work, joined
from binomci._words._phrases import in_time_units

if TYPE_CHECKING:
    from binomci.solvers._solver import Solver

_FEW = 5
_LONG_SECONDS = 5
# So few rows of a method that takes milliseconds are not worth an estimate.
_FEW_ROWS = 8


def check_row(method: Method, counts: Sequence[int], low: float, high: float) -> None:
    """Warn if the limits of an approximate default find an effect in few events."""
    kind = KINDS[method.kind]
    if not low <= kind.no_effect <= high and min(kind.design.cells(*counts)) < _FEW:
        _warn_of_few_events(method)


def check_rows(method: Method, counts: Sequence[Integers], low: Floats, high: Floats) -> None:
    """Warn once if an approximate default finds an effect in few events in any of these rows.

    The cells of a stratified comparison are summed over its strata.
    """
    kind = KINDS[method.kind]
    if kind.design.stratified:
        counts = [column.sum(axis=-1, dtype=np.float64) for column in counts]
    few = reduce(np.minimum, kind.design.cells(*counts)) < _FEW
    if (few & ((low > kind.no_effect) | (high < kind.no_effect))).any():
        _warn_of_few_events(method)


def _warn_of_few_events(method: Method) -> None:
    # The text names no count, so that Python shows it once for each line that calls.
    kind = KINDS[method.kind]
    guaranteed = Message(Remedy("method", kind.guaranteed_method))
    if kind.design.stratified:
        guaranteed = Message(
            "the conditional odds ratio, which is the default of ", Remedy("kind", "odds-ratio")
        )
    message = Message(
        f"an interval excludes {kind.no_effect:g} though {kind.design.a_cell} is below {_FEW}, "
        f"where the default, {method.name}, can be wrong far more often than alpha; for a "
        "guaranteed level use ",
        guaranteed,
        ", or keep this result with ",
        Remedy("method", method.name),
    )
    warn_the_caller(message, ApproximationWarning)


def announce_if_slow(
    request: Request, counts: Sequence[Integers], solver: "Solver", tested: bool = False
) -> None:
    """Warn before the rows of a comparison are solved, and perhaps `tested`, if that takes long."""
    method, alpha, *_ = request
    kind = KINDS[method.kind]
    if (
        not kind.parameter
        or (seconds := _seconds(request, counts, solver, tested)) <= _LONG_SECONDS
    ):
        return
    if tested:
        warn_of_a_slow_test(method, seconds)
        return
    remedies, is_approximation_needed = [], True
    if (guaranteed := find_method(kind.guaranteed_method, kind.name)) != method:
        its_seconds = _seconds(request._replace(method=guaranteed), counts)
        promise = f" guarantees the level, and should take {in_time_units(its_seconds)}"
        remedies.append(Message(Remedy("method", kind.guaranteed_method), promise))
        is_approximation_needed = its_seconds > _LONG_SECONDS
    if is_approximation_needed:
        promise = " takes microseconds for a row, but is approximate"
        remedies.append(Message(Remedy("method", kind.fast_approximation), promise))
    tables = (
        "to solve small samples only once, name in BINOMCI_TABLES the folder of `binomci generate "
        f"--out DIR --kind {kind.name} --method {method.name} --alpha {alpha!r} --max-n N`"
    )
    _warn_of_a_wait(method, seconds, joined("; ", [*remedies, tables]))


def warn_of_a_slow_test(method: Method, seconds: float) -> None:
    """Warn of a long wait for p-values or for a plan, for which tables are no remedy."""
    if seconds <= _LONG_SECONDS:
        return
    kind = KINDS[method.kind]
    remedy: str = Message(
        Remedy("method", kind.fast_approximation), " is far quicker, but is approximate"
    )
    if method._slow:
        guaranteed = Remedy("method", kind.guaranteed_method)
        remedy = Message(guaranteed, " is quicker and guarantees the level, and ", remedy)
    elif row_seconds(method.name, method.kind) is None:
        remedy = "that time is due to the size of the groups, and no other method is quicker"
    _warn_of_a_wait(method, seconds, remedy)


def _warn_of_a_wait(method: Method, seconds: float, remedy: str) -> None:
    message = Message(
        f"computing {method.name} for ",
        Work("these counts"),
        f" should take roughly {in_time_units(seconds)}; ",
        remedy,
    )
    warn_the_caller(message, SlowCallWarning)


def _seconds(
    request: Request,
    counts: Sequence[Integers],
    solver: "Solver | None" = None,
    tested: bool = False,
) -> float:
    method, alpha, side, _ = request
    of_a_limit = row_seconds(method.name, method.kind)
    if of_a_limit is None or (counts[0].size <= _FEW_ROWS and not method._slow):
        return 0.0
    (x1, n1), (x2, n2) = KINDS[method.kind].design.by_group(counts)
    if solver and solver.whole:
        total = 0.0
        for sizes in np.unique(np.maximum(n1, n2) + 1j * np.minimum(n1, n2)).tolist():
            n, m = int(sizes.real), int(sizes.imag)
            total += solver.unsolved_rows(alpha, n, m) * of_a_limit((n * m) ** 0.5)
        return total
    if method._slow:
        size = np.sqrt(n1 * n2)
    else:
        size = 5.0 * np.maximum(np.minimum(x1, n1 - x1), np.minimum(x2, n2 - x2))
    seconds = of_a_limit(size) * (2 if side == "two-sided" else 1)
    if tested:
        seconds *= contrast_factor(method.name)
    if seconds.sum() > _LONG_SECONDS:  # unless rows repeat
        seconds = seconds.ravel()[_distinct_tables(counts)]
    return float(seconds.sum())


def _distinct_tables(counts: Sequence[Integers]) -> Integers:
    """Return the flat position of one copy of each table, since repeats are solved only once.

    If the counts have an axis of strata, only the repeats within one analysis are spared.
    """
    keys = [column.ravel() for column in counts]
    if counts[0].ndim > 1:
        keys.append(np.arange(len(counts[0])).repeat(counts[0].shape[1]))
    order = np.lexsort(keys)
    is_new = reduce(np.logical_or, (np.diff(key[order], prepend=-1) != 0 for key in keys))
    distinct: Integers = order[is_new]
    return distinct
