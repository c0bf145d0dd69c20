"""The two warnings that lead from a default or a slow method to `exact`."""

from collections.abc import Sequence
from functools import reduce

import numpy as np

from binomci._arrays import Floats, Integers
from binomci._errors import ApproximationWarning, SlowCallWarning, warn_the_caller
from binomci._kinds import KINDS
from binomci._methods import Method, Request, find_method, row_seconds, solver_name
from binomci._solver import Solver
from binomci._words import in_time_units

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
    """The same for columns, with one warning for all."""
    kind = KINDS[method.kind]
    few = reduce(np.minimum, kind.design.cells(*counts)) < _FEW
    if (few & ((low > kind.no_effect) | (high < kind.no_effect))).any():
        _warn_of_few_events(method)


def _warn_of_few_events(method: Method) -> None:
    # The text names no count, so that Python shows it once for each line that calls.
    kind = KINDS[method.kind]
    warn_the_caller(
        f"an interval excludes {kind.no_effect:g} though {kind.design.a_cell} is below {_FEW}, "
        f"where the default, {method.name}, can be wrong far more often than alpha; for a "
        f'guaranteed level use method="{kind.quick}", or keep this result with '
        f'method="{method.name}"',
        ApproximationWarning,
    )


def announce_if_slow(
    request: Request, counts: Sequence[Integers], solver: Solver, tested: bool = False
) -> None:
    """Warn before the rows of a comparison are solved, and perhaps `tested`, if that takes long."""
    method, alpha, _ = request
    kind = KINDS[method.kind]
    if not kind.parameter or (seconds := _seconds(request, counts, solver)) <= _LONG_SECONDS:
        return
    if tested:
        warn_of_a_slow_test(method, seconds)
        return
    # The methods of one module take about as long as each other.
    if solver_name(method)[0] == solver_name(find_method(kind.quick, kind.name))[0]:
        other = (
            f'method="{kind.quickest}" takes microseconds for a row, but unlike {kind.quick} is '
            "approximate"
        )
    else:
        other = (
            f'method="{kind.quick}" guarantees the level, and takes about a millisecond for a row'
        )
    _warn_of_a_wait(
        method,
        seconds,
        f"{other}; to solve small samples only once, name in BINOMCI_TABLES the folder of "
        f"`binomci generate --out DIR --kind {kind.name} --method {method.name} --alpha {alpha!r} "
        "--max-n N`",
    )


def warn_of_a_slow_test(method: Method, seconds: float) -> None:
    """Warn of a long wait where a p-value is wanted, so that `exact` and tables are no remedy."""
    if seconds <= _LONG_SECONDS:
        return
    kind = KINDS[method.kind]
    remedy = f'method="{kind.quickest}" is far quicker, but is approximate'
    if method._slow:
        remedy = f'method="{kind.tested}" is quicker, and {remedy}'
    _warn_of_a_wait(method, seconds, remedy)


def _warn_of_a_wait(method: Method, seconds: float, remedy: str) -> None:
    warn_the_caller(
        f"computing {method.name} for these counts should take roughly {in_time_units(seconds)}; "
        f"{remedy}",
        SlowCallWarning,
    )


def _seconds(request: Request, counts: Sequence[Integers], solver: Solver) -> float:
    method, alpha, side = request
    of_a_limit = row_seconds(method.name, method.kind)
    if of_a_limit is None or (counts[0].size <= _FEW_ROWS and not method._slow):
        return 0.0
    (x1, n1), (x2, n2) = KINDS[method.kind].design.by_group(counts)
    if solver.whole:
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
    if seconds.sum() > _LONG_SECONDS:  # unless rows repeat
        seconds = seconds[np.unique(counts, axis=1, return_index=True)[1]]
    return float(seconds.sum())
