"""Which checks the rows of one file get, and comparing them with the solver's."""

from collections.abc import Iterator
from typing import Any, TypeAlias

import numpy as np

from binomci import Method, methods
from binomci._arrays._types import Floats, Integers
from binomci._entry_points._minimize import better_limits
from binomci._kinds._catalogue import KINDS, LAYOUTS
from binomci._methods._registry import Request, keeps_level
from binomci._routing._live import solve_procedures, solve_rows, solver_of
from binomci._storage._manifest import Entry
from binomci_generator._verify._checkers import CHECKERS
from binomci_generator._verify._proportions import SMOOTHNESS

_Procedures: TypeAlias = list[tuple[tuple[int, ...], slice]]

_SAMPLED_ROWS = 256
# Of a comparison, whole procedures are sampled until they have this many rows.
SAMPLED_PROCEDURE_ROWS = 4000
# An LCO root on a flat curve is fixed only to this, and the proof pins it by its coverage.
# The two exact searches stop at 1e-9.
_TOLERANCE, _TOLERANCES = 1e-12, {"lco": 1e-9, "chan-zhang": 1e-8, "agresti-min": 1e-8}


def checks(entry: Entry, quick: bool) -> dict[str, int]:
    """How many of a file's rows are checked in each way."""
    method = methods(entry.kind)[entry.method]
    again = "tried by a descent" if method.name in SMOOTHNESS else "solved again"
    chosen = _solved_again(method, entry, quick)
    rows = {again: entry.rows if chosen is None else chosen.size}
    defined = entry.rows if CHECKERS[entry.kind].has_definition(method) else 0
    proved = sum(own.stop - own.start for _, own in _proved(method, entry, quick))
    return rows | {
        "checked against their definition": defined,
        "proved to keep their level at every p1 and p2": proved,
    }


def row_problems(
    method: Method, entry: Entry, limits: Floats, quick: bool
) -> Iterator[tuple[int, str]]:
    """The rows that fail a check, each with its complaint."""
    yield from _unsound(method, entry, limits, quick)
    if entry.revision != method.revision:
        return
    layout, chosen = LAYOUTS[entry.kind], _solved_again(method, entry, quick)
    rows = np.arange(entry.rows) if chosen is None else chosen
    if method.name in SMOOTHNESS:
        for _, own in layout.procedures(entry.n_min, entry.n_max):
            least = SMOOTHNESS[method.name]
            if own.start in rows and (better := better_limits(limits[own, 0], entry.alpha, least)):
                gain = f"a descent lowers the squared error by {better[1]:.2g} of it"
                yield own.start + better[0], gain
        return
    if chosen is None:
        both = solve_procedures(method, entry.alpha, entry.n_min, entry.n_max)
    else:
        counts = [column[chosen] for column in KINDS[entry.kind].outcomes(entry.n_min, entry.n_max)]
        both = solve_rows(Request(method, entry.alpha), counts)
    solved, stored = np.column_stack(both), limits[rows]
    apart = np.abs(np.subtract(solved, stored, out=np.zeros_like(solved), where=solved != stored))
    for i in np.flatnonzero((apart > allowance(method, solved)).any(axis=1)):
        yield int(rows[i]), f"the table has {stored[i].tolist()}, the solver {solved[i].tolist()}"


def allowance(method: Method, solved: Floats) -> Any:
    """Return how far stored limits may be from some solved (low, high) rows."""
    tolerance = _TOLERANCES.get(method.name, _TOLERANCE)
    return CHECKERS[method.kind].allowance(method, tolerance, solved)


def _unsound(
    method: Method, entry: Entry, limits: Floats, quick: bool
) -> Iterator[tuple[int, str]]:
    checker, proved = CHECKERS[entry.kind], dict(_proved(method, entry, quick))
    for sizes, rows in LAYOUTS[entry.kind].procedures(entry.n_min, entry.n_max):
        low, high = limits[rows].T.copy()
        found = list(checker.complaints(method, entry.alpha, sizes, low, high))
        if checker.shortfall and sizes in proved:
            found += filter(None, [checker.shortfall(method, entry.alpha, sizes, low, high)])
        yield from ((rows.start + row, complaint) for row, complaint in found)


def _sampled_procedures(entry: Entry, rows: int) -> _Procedures:
    """Enough procedures to have so many rows. The hash seeds it, so a verdict can be repeated."""
    procedures = list(LAYOUTS[entry.kind].procedures(entry.n_min, entry.n_max))
    lengths = [own.stop - own.start for _, own in procedures]
    return [procedures[i] for i in sampled_indices(lengths, int(entry.sha256, 16), rows)]


def sampled_indices(lengths: list[int], seed: int, rows: int = SAMPLED_PROCEDURE_ROWS) -> list[int]:
    """Return the indices of enough random procedures to have so many rows, given their lengths."""
    order = np.random.default_rng(seed).permutation(len(lengths))
    enough = 1 + np.searchsorted(np.cumsum(np.take(lengths, order)), rows)
    return sorted(order[:enough].tolist())


def _proved(method: Method, entry: Entry, quick: bool) -> _Procedures:
    """The procedures of a comparison whose level is established."""
    if not (CHECKERS[entry.kind].shortfall and keeps_level(method)):
        return []
    return _sampled_procedures(entry, SAMPLED_PROCEDURE_ROWS if quick else entry.rows)


def _solved_again(method: Method, entry: Entry, quick: bool) -> Integers | None:
    """Some rows, or whole procedures; None for all."""
    if solver_of(method).whole and (quick or CHECKERS[entry.kind].shortfall):
        procedures = _sampled_procedures(entry, 1 if quick else SAMPLED_PROCEDURE_ROWS)
        return np.concatenate([np.arange(rows.start, rows.stop) for _, rows in procedures])
    if not quick:
        return None
    rng = np.random.default_rng(int(entry.sha256, 16))
    return np.sort(rng.choice(entry.rows, min(entry.rows, _SAMPLED_ROWS), replace=False))
