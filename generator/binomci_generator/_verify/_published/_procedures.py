"""The checks of some procedures of one table, which one process makes."""

import sys
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from binomci import Method
from binomci._kinds._catalogue import KINDS
from binomci_generator._columns._rounding import Rounding
from binomci_generator._publish._limits import LimitSource
from binomci_generator._verify._coverage import WorstCase, likeliest_miss, worst_case
from binomci_generator._verify._published._agreement import differing_rows
from binomci_generator._verify._published._cells import Label
from binomci_generator._verify._published._store import Procedure, limits_of

# So many examples of each kind of fault are reported for one table.
EXAMPLES = 5
ROUNDING_ERROR = 1e-15


class Checks(NamedTuple):
    """What is to be checked of one table."""

    kind: str
    label: Label
    method: Method | None
    """The method with which the limits are compared, if binomci has it."""
    roundings: list[Rounding]
    """The ways in which the limits may have been rounded."""
    alpha: float | None
    """The alpha whose level the table must keep, if any."""


class Difference(NamedTuple):
    """A row that is not the method's."""

    place: int
    sizes: tuple[int, ...]
    outcome: int
    printed: list[float]
    expected: list[float]


class Lowest(NamedTuple):
    """The worst case of one procedure, and the likeliest row whose interval misses there."""

    worst: WorstCase
    sizes: tuple[int, ...]
    outcome: int
    place: int


@dataclass
class Findings:
    """What the checks of some procedures have found."""

    differing: Counter[Rounding] = field(default_factory=Counter)
    """How many rows are not the method's, under each way of rounding."""
    differences: dict[Rounding, list[Difference]] = field(default_factory=dict)
    """The first of those rows."""
    lowest: list[Lowest] = field(default_factory=list)
    """The procedures with the lowest coverage, the worst first."""
    below_the_level: int = 0
    """How many procedures do not keep the level."""
    has_inexact_ends: bool = False
    """Whether a limit was taken for the end of the range, which it missed by a rounding error."""
    beyond_the_range: int = 0
    """How many rows have a limit that the parameter cannot have."""
    first_beyond_the_range: int = sys.maxsize
    """The place of the first such row."""

    def add(self, other: "Findings") -> None:
        """Take in the findings of further procedures."""
        self.differing.update(other.differing)
        for rounding, rows in other.differences.items():
            self.differences[rounding] = sorted(self.differences.get(rounding, []) + rows)[
                :EXAMPLES
            ]
        self.lowest = sorted(self.lowest + other.lowest, key=lambda own: -own.worst.miss)[:EXAMPLES]
        self.below_the_level += other.below_the_level
        self.has_inexact_ends |= other.has_inexact_ends
        self.beyond_the_range += other.beyond_the_range
        self.first_beyond_the_range = min(self.first_beyond_the_range, other.first_beyond_the_range)


def check_procedures(
    store: Path, checks: Checks, procedures: list[Procedure], compared: set[tuple[int, ...]]
) -> Findings:
    """Check complete procedures. Only those with sizes in `compared` are solved again."""
    findings, kind, label = Findings(), checks.kind, checks.label
    source = LimitSource(kind, label.side or "two-sided") if checks.method else None
    sound: tuple[tuple[int, ...], Any] = (), None
    for procedure in procedures:
        rows, sizes = procedure.load(store), procedure.sizes
        if source and sizes in compared:
            findings.add(_compared(checks, source, sizes, rows))
        if not checks.method:
            findings.add(_of_the_range(kind, rows))
        if checks.alpha is None or _is_swapped(kind, sizes, rows, *sound):
            continue
        worst = worst_case(kind, sizes, checks.alpha, rows["low"], rows["high"])
        row = rows[likeliest_miss(kind, sizes, worst, rows["low"], rows["high"])]
        lowest = Lowest(worst, sizes, int(row["outcome"]), int(row["place"]))
        findings.add(Findings(lowest=[lowest], below_the_level=not worst.keeps(checks.alpha)))
        if worst.keeps(checks.alpha):
            sound = sizes, rows
    return findings


def _compared(checks: Checks, source: LimitSource, sizes: tuple[int, ...], rows: Any) -> Findings:
    method, alpha, findings = checks.method, checks.label.alpha, Findings()
    assert method
    assert alpha
    own = source.procedure(method.name, alpha, sizes)
    printed, solved = limits_of(rows), np.column_stack((own.low, own.high))
    for rounding in checks.roundings:
        differing = np.flatnonzero(differing_rows(method, rounding, printed, solved))
        first = differing[np.argsort(rows["place"][differing])[:EXAMPLES]]
        expected = np.column_stack(rounding.numbers(method, *solved[first].T)).tolist()
        findings.differing[rounding] = differing.size
        findings.differences[rounding] = [
            Difference(
                int(rows["place"][i]), sizes, int(rows["outcome"][i]), printed[i].tolist(), e
            )
            for i, e in zip(first, expected, strict=True)
        ]
    return findings


def _of_the_range(kind: str, rows: Any) -> Findings:
    """Mend the ends of another program's limits, and note the limits that lie beyond those ends."""
    least, greatest = KINDS[kind].least - ROUNDING_ERROR, KINDS[kind].greatest + ROUNDING_ERROR
    places = rows["place"][(rows["low"] < least) | (rows["high"] > greatest)]
    return Findings(
        has_inexact_ends=_mend_the_ends(kind, rows),
        beyond_the_range=places.size,
        first_beyond_the_range=int(places.min(initial=sys.maxsize)),
    )


def _mend_the_ends(kind: str, rows: Any) -> bool:
    """Move the outermost limits to the ends of the range, if they miss those by a rounding error.

    A formula for the lower limit at x = 0 often gives 3e-17 in place of 0. No interval would then
    hold a smaller p, and that coverage of 0 would hide all that the reader wants to know.
    """
    record, is_mended = KINDS[kind], False
    for limits, end, inward in (
        (rows["low"], record.least, 1),
        (rows["high"], record.greatest, -1),
    ):
        row = (inward * limits).argmin()
        if not record.is_ratio and 0 < inward * (limits[row] - end) <= ROUNDING_ERROR:
            limits[row], is_mended = end, True
    return is_mended


def _is_swapped(
    kind: str, sizes: tuple[int, ...], rows: Any, other_sizes: tuple[int, ...], other_rows: Any
) -> bool:
    """Return whether two procedures are the same but for the order of the groups.

    They then have the same coverage, so one proof serves both.
    """
    if len(sizes) != 2 or sizes != other_sizes[::-1]:
        return False
    swapped, reflect = other_rows.reshape(np.add(other_sizes, 1)).T.ravel(), KINDS[kind].reflect
    return np.array_equal(
        (rows["low"], rows["high"]), reflect(np.array((swapped["high"], swapped["low"])))
    )
