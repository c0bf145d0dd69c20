"""Reading a file with one row per trial, and saying what was left out or taken for granted."""

import logging
import re
from collections.abc import Callable, Iterator
from functools import cache
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from binomci._storage import Floats, Integers, Mask
from binomci_generator._annotate._formats._header import is_position
from binomci_generator._annotate._formats._source import Batch, Reading, Source, as_list
from binomci_generator._annotate._meanings import Outcomes, label, spelling
from binomci_generator._annotate._numerals import Numerals, is_plain, meanings
from binomci_generator._annotate._remarks import Remarks
from binomci_generator._annotate._results import stages

# The options whose cells, together, name the cluster or the pair of a trial.
UNITS = ("--within", "--clusters", "--pairs")

_log = logging.getLogger("binomci")


class Trials(NamedTuple):
    """The rows of a batch that have an outcome and a weight above zero."""

    groups: Integers
    passed: Floats
    weights: Floats
    units: list[Any]


class TrialReader:
    """Numbers the groups in the order in which they first appear."""

    def __init__(
        self, source: Source, reading: Reading, outcomes: Outcomes, decimal: str | None
    ) -> None:
        self._source, self._reading, self._outcomes = source, reading, outcomes
        self._numerals = Numerals(decimal, lambda _: True, source.marks)
        self._faulty, self._asides = Remarks(source.unit), Remarks(source.unit)
        self._empty = self._weightless = self._successes = self._trials = 0
        self.numbers: dict[tuple[str | None, ...], int] = {}
        self.labels: list[list[Any]] = []
        """The cells of each group, as they were first written."""
        outcomes.has_plus = cache(self._has_plus)

    def _has_plus(self) -> bool:
        cells = (cell for batch in self._source.batches() for cell in set(as_list(batch.cells[0])))
        return any(re.fullmatch(r"\d?\++", str(cell).strip()) for cell in cells)

    def batches(self, progress: Callable[[int, int], object] | None) -> Iterator[Trials]:
        """All trials. After the last, raise or warn of the rows that are none."""
        options = list(self._reading.columns)
        looking, adding = stages(progress, 0.4 * ("--weights" in options))
        for batch in self._source.batches() if "--weights" in options else ():
            if not is_plain(cells := batch.cells[options.index("--weights")]):
                self._numerals.note(self._source.unit, batch.places, as_list(cells))
            looking(batch.share)
        self._numerals.settle()
        for batch in self._source.batches():
            yield self._read(batch, dict(zip(options, batch.cells, strict=True)))
            adding(batch.share)
        self._refuse()
        self._check_header()
        self._warn()

    def _read(self, batch: Batch, column: dict[str, Any]) -> Trials:
        cells = as_list(column["--outcome"])
        for i in batch.asides:
            cells[i] = None
        self._asides.add(sorted(batch.asides), batch.places, lambda i: repr(batch.asides[i][:60]))
        passed = self._outcomes.values(cells)
        kept = ~np.isnan(passed)
        by = [as_list(own) for option, own in column.items() if option.startswith("--by")]
        groups, real = self._groups(by, kept, list(batch.asides))
        self._empty += int((real & ~kept).sum())

        weights = np.ones(len(cells))
        if "--weights" in column:
            weights *= self._numerals.read(column["--weights"])[0]
        wrong = kept & ~((weights >= 0) & (weights < np.inf))
        self._weightless += int((kept & (weights == 0)).sum())
        kept &= weights > 0
        parts = {o: list(map(label, as_list(column[o]))) for o in UNITS if o in column}
        lone = np.zeros(len(cells), bool)
        for part in (part for part in parts.values() if None in part):
            lone |= kept & np.array([cell is None for cell in part], bool)

        def fault(i: int) -> str:
            if lone[i]:
                return "no label for --pairs" if "--pairs" in parts else "no cluster"
            return f"the weight is {as_list(column['--weights'])[i]!r}"

        self._faulty.add(np.flatnonzero(wrong | lone).tolist(), batch.places, fault)
        kept &= ~wrong & ~lone
        self._trials += int(kept.sum())
        self._successes += int(passed[kept].sum())
        units = (
            zip(*parts.values(), strict=True) if len(parts) > 1 else next(iter(parts.values()), ())
        )
        return Trials(groups[kept], passed[kept], weights[kept], [*compress(units, kept.tolist())])

    def _groups(self, by: list[list[Any]], kept: Mask, asides: list[int]) -> tuple[Integers, Mask]:
        """The number of each row's group, and which rows are no blank line or note."""
        keys = list(zip(*(map(label, own) for own in by), strict=True)) if by else [()] * kept.size
        real = kept.copy()
        for i in np.flatnonzero(~kept).tolist():
            real[i] = not by or any(keys[i])
        real[asides] = False
        groups = np.array([self.numbers.get(key, -1) for key in keys], np.intp)
        for i in np.flatnonzero(real & (groups < 0)).tolist():
            groups[i] = self.numbers.setdefault(keys[i], len(self.numbers))
            if len(self.labels) < len(self.numbers):
                written = (own[i].strip() if type(own[i]) is str else own[i] for own in by)
                self.labels.append([k and cell for k, cell in zip(keys[i], written, strict=True)])
        return groups, real

    def _refuse(self) -> None:
        name, unknown = self._source.titles[0], self._outcomes.unknown
        if unknown.cells:
            scores = any(0 < v < 1 for cell in unknown.cells for v in meanings(cell).values())
            remedy = (
                "these are partial credit. Give their column, without its header, to "
                "`binomci interval --scores -`, or to count full marks alone give --success 1"
                if scores
                else "name the successes with --success and --also-success, and any codes for a "
                "missing result with --missing"
            )
            raise ValueError(
                f"{name} has values other than 0/1, true/false, yes/no and pass/fail: {unknown}; "
                f"{remedy}"
            )
        if self._faulty.count:
            raise ValueError(
                f"a weight or a label is wrong in {self._faulty.rows}:{self._faulty}\n"
                "Correct them, or empty their outcomes to leave them out."
            )
        if not self._trials:
            raise ValueError(f"no row has an outcome in {name}; check the column")

    def _check_header(self) -> None:
        """With named successes any word can be a failure, the one that was taken for a name too."""
        source, failures = self._source, self._outcomes.failures.cells
        wanted = list(self._reading.columns.values())
        by_position = all(map(is_position, wanted)) and not set(wanted) & set(source.titles)
        has_rows = source.kind in (".csv", ".tsv", ".xlsx")
        if not (by_position and has_rows and self._reading.header and self._outcomes.named):
            return
        name, *others = source.titles
        groups = {part for key in self.numbers for part in key} - {None}
        recurs = spelling(name) in map(spelling, failures) or groups & set(map(label, others))
        advice = f"if it is a trial give --no-header, and if not, give --outcome {name!r}"
        if recurs or not failures or (self._asides.count and len(source.names) == 1):
            raise ValueError(f"the first row, with {name!r}, may be a header or a trial; {advice}")
        _log.warning("The first row, with %r, is taken for a header; %s.", name, advice)

    def _warn(self) -> None:
        outcomes = self._outcomes
        if outcomes.failures.cells:
            none = "" if self._successes else f"No outcome is {outcomes.given}. "
            _log.warning("%sThese are counted as failures: %s.", none, outcomes.failures)
        if outcomes.marks.cells:
            _log.warning(
                "These are taken as missing: %s. If they are failures, give --success and "
                "--missing ''.",
                outcomes.marks,
            )
        for count, kind in ((self._empty, "an empty outcome"), (self._weightless, "a weight of 0")):
            if count:
                _log.warning("Left out %s row%s with %s.", f"{count:,}", "s" * (count > 1), kind)
        if self._asides.count:
            _log.warning("Left out %s with no outcome:%s", self._asides.rows, self._asides)
