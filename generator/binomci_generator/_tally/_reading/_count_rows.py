"""Reading a file whose rows hold counts of successes and trials, which are added up by group."""

import logging
from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from binomci import interval
from binomci._arrays._types import Floats, Integers, Mask
from binomci._methods._registry import find_method
from binomci._words._phrases import shown
from binomci_generator._columns._results import stages
from binomci_generator._counts._faults import CountFaults, Remedies
from binomci_generator._counts._forms import CountReader, Rows
from binomci_generator._files._numerals import meanings
from binomci_generator._files._remarks import Remarks
from binomci_generator._files._source import Batch, Source
from binomci_generator._files._values import as_list
from binomci_generator._tally._options._records import Codes, Columns
from binomci_generator._tally._reading._group_labels import GroupLabels
from binomci_generator._tally._reading._meanings import Seen, spelling
from binomci_generator._tally._reading._totals import TotalRows
from binomci_generator._tally._reading._trials import Trials
from binomci_generator._tally._reading._unit_labels import Units
from binomci_generator._tally._reading._where import Where

_REMEDIES = Remedies(
    "Proportions and weighted counts cannot be added up as trials. If the successes are "
    "proportions, write their counts in the file, or for an interval in each row give them to "
    "`binomci annotate --proportion`.",
    skipping="leave them out. Name any code for a missing count, such as -99, with --missing",
    for_single_trials="give --outcome in place of --successes and its second column",
)

_log = logging.getLogger("binomci")


class CountRowReader:
    """Reads the counts as `annotate` does, and passes each row on as its successes and failures."""

    def __init__(self, source: Source, columns: Columns, codes: Codes, decimal: str | None) -> None:
        self._source, self._columns, self._decimal = source, columns, decimal
        self._codes, self._skip_invalid = set(map(spelling, codes.missing)), codes.skip_invalid
        self._units = Units(columns.units, columns.by_role(source.titles).units)
        self._totals = TotalRows(source)
        self._suppressed, self._empty, self._notes, self._unlabelled = (
            Remarks(source.unit) for _ in range(4)
        )
        self._any_trials = False
        self.labels = GroupLabels()
        self.left_out = Counter[str]()
        """After the last batch, the number of rows of data that are left out, by what they have."""

    def batches(
        self, where: Where, progress: Callable[[int, int], object] | None
    ) -> Iterator[Trials]:
        """Yield the wanted trials. After the last, raise or warn of the rows that give none."""
        looking, adding = stages(progress, 0.4)
        options, method = list(self._columns.of_results()), find_method("lco")
        reader = CountReader(
            self._source, options, method, self._decimal, looking, reads_rates=False
        )
        faults = CountFaults(reader, self._source.unit, _REMEDIES)
        for batch in where.batches(self._source):
            rows = reader.read(self._without_codes(batch))
            yield self._trials(batch, faults.possible(rows, batch.places, _check), rows)
            adding(batch.share)
        faults.refuse(self._skip_invalid)
        self._refuse()
        self._warn(faults.impossible)
        faults.warn_of_causes()
        self.left_out["impossible counts"] = faults.impossible.count
        self.left_out["a missing count"] = self._empty.count
        if self._skip_invalid:
            self.left_out["a suppressed count"] = self._suppressed.count

    def _without_codes(self, batch: Batch) -> Batch:
        """Return the batch with an empty cell in place of each code for a missing count."""
        if not self._codes:
            return batch
        counts: list[Any] = []
        for cells in map(as_list, batch.cells[:2]):
            codes = {cell for cell in set(cells) if spelling(cell) in self._codes}
            counts.append([None if cell in codes else cell for cell in cells])
        return batch._replace(cells=counts + batch.cells[2:])

    def _trials(self, batch: Batch, possible: Rows, as_read: Rows) -> Trials:
        column, counted = self._columns.by_role(batch.cells), possible.counted
        x, n = (np.rint(own).astype(np.float64) for own in possible.counts)
        cells, lacking = [], np.flatnonzero(~as_read.counted).tolist()
        has_data = as_read.counted
        if lacking:
            cells = list(map(as_list, column.results))
            has_data[lacking] = [_looks_like_data(own[i] for own in cells) for i in lacking]
        by, no_rows = list(map(as_list, column.by)), [*batch.asides, *batch.blanks]
        groups, in_a_group = self.labels.number_rows(by, has_data, no_rows)
        # Without `by` every row is in the one group, even a line of units or a footnote.
        is_data = in_a_group if by else in_a_group & has_data
        if lacking:
            self._note_rows_without_counts(batch, as_read, cells, groups, is_data)

        kept = counted & (n > 0)
        units, unlabelled = self._units.read(column.units, kept)
        places = np.flatnonzero(unlabelled).tolist()
        self._unlabelled.add(places, batch.places, lambda _: self._units.if_empty)
        kept &= ~unlabelled
        self._any_trials = self._any_trials or bool(kept.any())
        self._totals.add(batch, np.flatnonzero(kept), groups[kept], x[kept], n[kept])
        return _as_trials(groups[kept], x[kept], n[kept], units)

    def _note_rows_without_counts(
        self, batch: Batch, rows: Rows, cells: list[list[Any]], groups: Integers, is_data: Mask
    ) -> None:
        """Tell suppressed counts from notes, and both from counts that are empty."""
        suppressed = sorted(i for i in rows.skipped if is_data[i])
        notes = sorted(i for i in rows.skipped if not is_data[i])
        self._suppressed.add(suppressed, batch.places, rows.skipped.__getitem__)
        self._notes.add(notes, batch.places, rows.skipped.__getitem__)
        if not self._skip_invalid:
            self.labels.incomplete.update(groups[suppressed].tolist())

        def empty_cell(i: int) -> str:
            side = int(not np.isnan(rows.counts[0][i]))
            cell = cells[side][i]
            return f"{self._source.titles[side]} is {'empty' if cell in (None, '') else repr(cell)}"

        is_empty = ~rows.counted & (rows.counts[1] != 0)
        is_empty[[*rows.skipped, *rows.invalid, *batch.blanks]] = False
        self._empty.add(np.flatnonzero(is_empty).tolist(), batch.places, empty_cell)

    def _refuse(self) -> None:
        if self._unlabelled.count:
            raise ValueError(
                f"a label is missing in {self._unlabelled.rows}:{self._unlabelled.lines}\n"
                "Correct them, or delete those rows."
            )
        if not self._any_trials:
            successes, second = self._source.titles[:2]
            raise ValueError(
                f"no row has any trials in {successes} and {second}; check the columns"
            )

    def _warn(self, impossible: Remarks) -> None:
        if incomplete := sorted(self.labels.incomplete):
            names = Seen(map(self.labels.name, incomplete)) if self._columns.by else "the file"
            _log.warning(
                "A count is suppressed or is no number in %s:%s\nSuppressed counts are usually "
                "the small ones, so the other rows would give a biased result. The results for %s "
                "are left empty, and the counts there are those of the other rows. To compute "
                "from the other rows alone, give --skip-invalid.",
                *(self._suppressed.rows, self._suppressed.lines, names),
            )
        left_out = (
            (impossible, "impossible counts", ""),
            (self._notes, "no counts", ""),
            (self._empty, "a missing count", "\nIf such a cell means 0, write 0 there."),
        )
        for remarks, lack, advice in left_out:
            if remarks.count:
                _log.warning("Left out %s with %s:%s%s", remarks.rows, lack, remarks.lines, advice)
        if self._suppressed.count and self._skip_invalid:
            _log.warning(
                "Left out %s with a count that is suppressed or is no number:%s\nIf small counts "
                "were suppressed, the results are biased.",
                *(self._suppressed.rows, self._suppressed.lines),
            )
        self._units.warn()
        if not self._units.has_total:
            self._totals.warn()


def _looks_like_data(cells: Iterator[Any]) -> bool:
    """Return whether a row's cells for counts hold a number, or a mark in place of one."""
    for cell in cells:
        numbers = meanings(cell).values()
        if any(number == number for number in numbers):
            return True
        if not numbers and sum(map(str.isalpha, str(cell))) <= 1:  # such as <5, * or [c]
            return True
    return False


def _check(x: float, n: float) -> None:
    """Raise the error for impossible counts. The library would advise a method for fractions."""
    for name, count in (("x", x), ("n", n)):
        if 0 <= x <= n < np.inf and count % 1 > 0:
            raise ValueError(f"{name}={shown(count)} is not a whole number")
    interval(x, n)


def _as_trials(groups: Integers, x: Floats, n: Floats, units: list[Any]) -> Trials:
    """Return each row twice: once for its successes, and once for its failures."""
    counts = np.column_stack([x, n - x]).ravel()
    kept = np.flatnonzero(counts > 0)
    rows, passed = kept // 2, 1.0 - kept % 2
    own_units = [units[row] for row in rows.tolist()] if units else []
    return Trials(groups[rows], passed, np.ones(kept.size), counts[kept], own_units)
