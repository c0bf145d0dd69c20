"""Reading a file with one row per trial, and saying what was left out or taken for granted."""

import logging
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from binomci._arrays._types import Floats, Integers
from binomci._methods._whole import MAX_NOISE, rounding_noise
from binomci._words._phrases import counted
from binomci_generator._columns._results import stages
from binomci_generator._files._header import is_position
from binomci_generator._files._numerals import Numerals, is_plain
from binomci_generator._files._remarks import Remarks
from binomci_generator._files._source import Batch, Reading, Source
from binomci_generator._files._values import as_list
from binomci_generator._tally._options._records import Cells, Columns
from binomci_generator._tally._reading._group_labels import GroupLabels
from binomci_generator._tally._reading._meanings import LETTERS, Outcomes, label, spelling
from binomci_generator._tally._reading._unit_labels import Units
from binomci_generator._tally._reading._where import Where

_log = logging.getLogger("binomci")


class Trials(NamedTuple):
    """The rows of a batch that have an outcome, and a weight and a count above zero."""

    groups: Integers
    passed: Floats
    """1 or 0, or a score."""
    weights: Floats
    counts: Floats
    """The trials that each row stands for."""
    units: list[Any]


class TrialReader:
    """Reads a file in which a row is one trial, or several trials with one outcome."""

    def __init__(
        self,
        source: Source,
        reading: Reading,
        columns: Columns,
        outcomes: Outcomes,
        decimal: str | None,
    ) -> None:
        self._source, self._reading, self._outcomes = source, reading, outcomes
        self._columns, self._weights, self._counts = columns, None, None
        if columns.weights is not None:
            self._weights = Numerals(decimal, lambda _: True, source.marks)
        if columns.counts is not None:
            self._counts = Numerals(decimal, lambda count: not count % 1 > 0, source.marks)
        self._faulty, self._asides = Remarks(source.unit), Remarks(source.unit)
        self.left_out = Counter[str]()
        """The number of rows of data that are left out, by what they have."""
        self._units = Units(columns.units, columns.by_role(source.titles).units)
        self._successes = self._trials = 0
        self._any_blank = self._any_heavy = False
        # Each group and outcome that has had a row, for as long as the weights may be counts.
        self._lone_rows: set[tuple[int, str]] | None = set() if self._weights else None
        self.labels = GroupLabels()
        outcomes.has_plus = cache(self._has_plus)

    def _has_plus(self) -> bool:
        cells = (cell for batch in self._source.batches() for cell in set(as_list(batch.cells[0])))
        return any(re.fullmatch(r"\d?\++", str(cell).strip()) for cell in cells)

    def batches(
        self, where: Where, progress: Callable[[int, int], object] | None
    ) -> Iterator[Trials]:
        """All trials that are wanted. After the last, raise or warn of the rows that are none."""
        with_numbers = [numerals for numerals in (self._weights, self._counts) if numerals]
        looking, adding = stages(progress, 0.4 * bool(with_numbers))
        for batch in self._source.batches() if with_numbers else ():
            own = self._columns.by_role(batch.cells)
            for numerals, cells in ((self._weights, own.weights), (self._counts, own.counts)):
                if numerals and not is_plain(cells):
                    numerals.note(self._source.unit, batch.places, as_list(cells))
            looking(batch.share)
        for numerals in with_numbers:
            numerals.settle()
        for batch in where.batches(self._source):
            yield self._read(batch, self._columns.by_role(batch.cells))
            adding(batch.share)
        self._refuse()
        self._check_header()
        self._warn()

    def _read(self, batch: Batch, column: Cells) -> Trials:
        cells = as_list(column.results)
        for i in batch.asides:
            cells[i] = None
        self._asides.add(sorted(batch.asides), batch.places, lambda i: repr(batch.asides[i][:60]))
        passed, no_rows = self._outcomes.values(cells), [*batch.asides]
        if self._reading.blank_is_data:
            no_rows += batch.blanks
        passed[no_rows] = np.nan
        kept = ~np.isnan(passed)
        groups, real = self.labels.number_rows(list(map(as_list, column.by)), kept, no_rows)
        for cell, rows in Counter(compress(cells, (real & ~kept).tolist())).items():
            self.left_out[self._outcomes.why_missing(cell)] += rows
            self._any_blank = self._any_blank or label(cell) is None
        # A record with no group either, such as that of a run which crashed, is left out too.
        without_group = ~real
        without_group[[*batch.asides, *batch.blanks]] = False
        for cell, rows in Counter(compress(cells, without_group.tolist())).items():
            self.left_out[self._outcomes.why_missing(cell)] += rows

        weights = _numbers(self._weights, column.weights, len(cells))
        counts = _as_counts(_numbers(self._counts, column.counts, len(cells)))
        no_count = np.isnan(counts)
        wrong = kept & (no_count | ~((weights >= 0) & (weights < np.inf)))
        self.left_out["a weight of 0"] += int((kept & (weights == 0)).sum())
        kept &= (weights > 0) & (counts > 0) & ~wrong
        units, lone = self._units.read(column.units, kept)

        def fault(i: int) -> str:
            if lone[i]:
                return self._units.if_empty
            if no_count[i]:
                return f"the count is {as_list(column.counts)[i]!r}, not a number of trials"
            return f"the weight is {as_list(column.weights)[i]!r}"

        self._faulty.add(np.flatnonzero(wrong | lone).tolist(), batch.places, fault)
        kept &= ~lone
        self._trials += int(kept.sum())
        self._successes += int((passed[kept] > 0).sum())
        if self._counts:
            self._outcomes.note_counts(compress(cells, kept.tolist()), counts[kept])
        self._watch_weights(groups[kept], compress(cells, kept), weights[kept])
        return Trials(groups[kept], passed[kept], weights[kept], counts[kept], units)

    def _watch_weights(self, groups: Integers, cells: Iterable[Any], weights: Floats) -> None:
        """Weights are probably counts if they are whole, and no outcome has two rows in a group."""
        if self._lone_rows is None:
            return
        before = len(self._lone_rows)
        self._lone_rows.update(zip(groups.tolist(), map(spelling, cells), strict=True))
        self._any_heavy = self._any_heavy or bool((weights > 1).any())
        if len(self._lone_rows) < before + groups.size or (weights % 1).any():
            self._lone_rows = None

    def _refuse(self) -> None:
        name = self._source.titles[0]
        if self._outcomes.unknown.cells:
            raise ValueError(f"{name} has {self._outcomes.describe_unknown()}")
        if self._faulty.count:
            raise ValueError(
                f"a weight, a count or a label is wrong in {self._faulty.rows}:"
                f"{self._faulty.lines}\nCorrect them, or delete those rows."
            )
        if not self._trials:
            raise ValueError(f"no row has an outcome in {name}; check the column")

    def _check_header(self) -> None:
        """With named outcomes any word can be one, the word that was taken for a name too."""
        source, unnamed = self._source, self._outcomes.others.cells
        wanted = list(self._reading.columns.values())
        by_position = all(map(is_position, wanted)) and not set(wanted) & set(source.titles)
        has_rows = source.suffix in (".csv", ".tsv", ".xlsx")
        name, *others = source.titles
        words = self._outcomes.words
        lettered = spelling(name) in LETTERS and not words.isdisjoint(LETTERS)
        if lettered and len(source.names) == 1 and words - {*LETTERS}:
            raise ValueError(
                f"{name!r} may be a repeated header or an outcome; give --missing {name} if it is "
                "a header, and else name the successes with --success"
            )
        any_word = self._outcomes.named or lettered
        if not (by_position and has_rows and self._reading.header and any_word):
            return
        groups = {part for key in self.labels.numbers for part in key} - {None}
        recurs = spelling(name) in map(spelling, unnamed) or groups & set(map(label, others))
        advice = (
            f"if it is a trial give --no-header, and if not, give {self._outcomes.option} {name!r}"
        )
        if recurs or not unnamed or (self._asides.count and len(source.names) == 1):
            raise ValueError(f"the first row, with {name!r}, may be a header or a trial; {advice}")
        _log.warning("The first row, with %r, is taken for a header; %s.", name, advice)

    def _warn(self) -> None:
        outcomes = self._outcomes
        if outcomes.others.cells:
            _log.warning("%s", outcomes.describe_others(any_success=self._successes > 0))
        if outcomes.marks.cells:
            _log.warning(
                "These are taken as missing: %s. If they are failures, give %s.",
                outcomes.marks,
                outcomes.for_failed_marks,
            )
        for cause, count in (+self.left_out).items():
            _log.warning("Left out %s with %s.", counted(count, "row"), cause)
        if self._any_blank and self._successes == self._trials:
            _log.warning("No outcome is a failure. If a blank means no, give --failure ''.")
        if self._lone_rows and self._any_heavy:
            _log.warning(
                "The weights are whole numbers, and each outcome has one row in its group. If they "
                "are numbers of trials, give --counts in place of --weights."
            )
        self._units.warn()
        if self._asides.count:
            _log.warning("Left out %s with no outcome:%s", self._asides.rows, self._asides.lines)


def _numbers(numerals: Numerals | None, cells: Any, size: int) -> Floats:
    """Return the weights or the counts, which are 1 if they have no column."""
    return numerals.read(cells)[0].astype(np.float64) if numerals else np.ones(size)


def _as_counts(numbers: Floats) -> Floats:
    """Whole numbers without their rounding noise, and NaN for any number that is no count."""
    whole = np.rint(numbers)
    noise = np.minimum(rounding_noise(float) * whole, MAX_NOISE)
    with np.errstate(invalid="ignore"):
        return np.where((numbers >= 0) & (np.abs(numbers - whole) <= noise), whole, np.nan)
