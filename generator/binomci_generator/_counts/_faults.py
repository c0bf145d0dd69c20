"""The rows of a file whose counts are impossible or absent, and what probably caused that."""

import logging
from collections.abc import Callable, Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from binomci._counts._checks import impossible_rows
from binomci._words._messages import Message, message_of
from binomci_generator._counts._forms import CountReader, Rows
from binomci_generator._files._remarks import Remarks

_log = logging.getLogger("binomci")


class Remedies(NamedTuple):
    """The advice that differs between the commands."""

    for_proportions: str
    """A sentence for successes that look like proportions."""
    skipping: str
    """What --skip-invalid does, as in "give --skip-invalid to ..."."""
    for_single_trials: str
    """What to do with a file that has one row for each trial, as in "use ..."."""


class CountFaults:
    """Checks the counts of each batch, and after the last one refuses the file if it must."""

    def __init__(self, reader: CountReader, unit: str, remedies: Remedies) -> None:
        self._reader, self._remedies = reader, remedies
        self.without_counts, self.impossible = Remarks(unit), Remarks(unit)
        self._counted, self._any_fraction, self._any_too_many = 0, False, False

    def possible(self, rows: Rows, places: Sequence[int], check: Callable[..., object]) -> Rows:
        """Return the rows with NaN in place of impossible counts, which are noted.

        `check` takes the counts of one such row, and raises a ValueError that says what is wrong.
        """

        def fault(i: int) -> str:
            try:
                return rows.invalid.get(i) or str(check(*(column[i] for column in rows.counts)))
            except ValueError as error:
                return message_of(error)

        faults = (impossible_rows(x, n, self._reader.method) for x, n in rows.groups)
        wrong = reduce(np.logical_or, faults)
        self.without_counts.add(sorted(rows.skipped), places, rows.skipped.__getitem__)
        self.impossible.add(sorted({*rows.invalid, *np.flatnonzero(wrong).tolist()}), places, fault)
        for x, n in rows.groups if wrong.any() else ():
            self._any_fraction |= bool((np.floor(x[wrong]) < x[wrong]).any())
            self._any_too_many |= bool(((x > n) & (n >= 0)).any())
        possible = rows.without(wrong)
        self._counted += int(possible.counted.sum())
        return possible

    def refuse(self, skip_invalid: bool) -> None:
        """Raise if no row has counts, or if some are impossible and may not be skipped."""
        if self.impossible.count and not (skip_invalid and self._counted):
            advice = self._causes()
            if not self._counted:
                advice.append(
                    "No row has possible counts, so check the columns and correct the file."
                )
            elif not self._reader.seem_proportions:
                advice.append(
                    "If only these rows are wrong, correct them, or give --skip-invalid to "
                    f"{self._remedies.skipping}."
                )
            raise ValueError(
                Message(
                    f"the counts are impossible in {self.impossible.rows}:",
                    self.impossible.lines,
                    f"\n{' '.join(advice)}",
                )
            )
        if self.without_counts.count and not self._counted:
            raise ValueError(
                f"no row has counts:{self.without_counts.lines}\n"
                f"Check the columns; for one row per trial {self._remedies.for_single_trials}."
            )

    def warn_of_causes(self) -> None:
        """Warn if a wrong column is likely, since that makes the possible rows wrong too."""
        if self._reader.seem_proportions:
            _log.warning("No row has more than one success. %s", self._remedies.for_proportions)
        elif causes := self._causes():
            _log.warning("%s", " ".join(causes))

    def _causes(self) -> list[str]:
        reader, causes = self._reader, []
        if reader.seem_proportions or (self._any_fraction and reader.has_successes):
            causes.append(self._remedies.for_proportions)
        if self._any_too_many and reader.advice_on_too_many:
            causes.append(reader.advice_on_too_many)
        return causes
