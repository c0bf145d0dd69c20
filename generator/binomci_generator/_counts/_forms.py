"""From the cells of a row to its counts, in any of the forms that files give them."""

import math
import re
from collections.abc import Callable, Sequence
from functools import partial, reduce
from typing import Any, NamedTuple

import numpy as np

from binomci import Method
from binomci._arrays._types import Floats, Mask
from binomci_generator._files._numerals import (
    MISSING,
    Numerals,
    is_arrow_number,
    is_plain,
    meanings,
)
from binomci_generator._files._rates import Rates, rate_cells, without_sign
from binomci_generator._files._source import Batch, Source, nullable
from binomci_generator._files._values import as_list

_FORMS = (
    ("--successes", "--trials"),
    ("--successes", "--failures"),
    ("--proportion", "--trials"),
    ("--fraction",),
)
_SECOND_FORMS = ("--successes2", "--trials2"), ("--successes2", "--failures2")
_FAILURES = "--failures", "--failures2"
# With its percentage after it in brackets, or before it.
_FRACTION = re.compile(
    r"(?P<lead>\s*[\d.,]+\s*%?\s*\()?([^#/][^/]*?)(?:[/\u2044]| out of | of )([^/]+?)"
    r"(?(lead)\)|(?:\s*[(\[](?:[^()]*%|\s*[\d.,]+\s*)[)\]])?)\s*"
)
# A bound, a range, a footnote's mark or a spreadsheet's error.
_WITHHELD = re.compile(
    r"[<>≤≥~#].*|\[.*\]|\(.*\)|\d[\d.,]*%?\s*(?:[-\u2013]|to)\s*\d[\d.,]*%?|\d+(?:\+| or \w+)", re.I
)


class Rows(NamedTuple):
    """The counts of a batch, with NaN where there are none."""

    counts: list[Floats]
    """The successes and the trials of a group, and then those of any second one."""
    most: Floats
    """The first successes again, unless several counts round to a rate: then the greatest."""
    skipped: dict[int, str]
    """Why a row is taken to have no counts, by its index."""
    invalid: dict[int, str]
    """Why a row's cells cannot be counts."""

    @property
    def groups(self) -> list[tuple[Floats, Floats]]:
        """The successes and the trials of each."""
        return list(zip(self.counts[::2], self.counts[1::2], strict=True))

    @property
    def counted(self) -> Mask:
        """Which rows have all their counts."""
        return ~reduce(np.logical_or, map(np.isnan, self.counts))

    def without(self, gaps: Mask) -> "Rows":
        """With no counts in some rows."""
        if not gaps.any():
            return self
        *counts, most = (np.where(gaps, np.nan, own) for own in (*self.counts, self.most))
        return self._replace(counts=counts, most=most)


def count_columns(**given: str | None) -> dict[str, str]:
    """The columns by option, if the options make one of the forms."""
    columns = {f"--{option}": name for option, name in given.items() if name is not None}
    forms: Sequence[tuple[str, ...]] = _FORMS
    remedy = ", or --proportion with --trials, or --fraction alone"
    if any(option in columns for form in _SECOND_FORMS for option in form):
        forms = [first + second for first in _FORMS[:2] for second in _SECOND_FORMS]
        remedy = ", and for the second group --successes2 with --trials2 or --failures2"
    for form in forms:
        if set(form) == set(columns):
            return {option: columns[option] for option in form}
    raise ValueError(
        f"got {' and '.join(columns) or 'no column of counts'}; give --successes with --trials or "
        f"--failures{remedy}"
    )


def _parts(cell: Any) -> tuple[Any, Any]:
    """The two sides of a cell such as 3/20."""
    match = type(cell) is str and cell.strip().lower() not in MISSING and _FRACTION.fullmatch(cell)
    return (match[2], match[3]) if match else (cell, None)


def count_evidence(cells: Sequence[str]) -> int:
    """How many of these cells start with a number."""
    found = (meanings(without_sign(_parts(cell)[0])) for cell in cells)
    return sum(any(value == value for value in values.values()) for values in found)


def _is_mistyped(cell: Any, beside_a_number: bool) -> bool:
    """Whether a cell that is no number was meant to be one, unlike a mark or a remark."""
    if not isinstance(cell, str):
        return True
    if _WITHHELD.fullmatch(text := cell.strip()):
        return False
    return 2 * sum(map(str.isdigit, text)) >= len(text) or (beside_a_number and text[:1].isdigit())


class CountReader:
    """Reads the counts of a source, after a pass that settles how they are written.

    The counts are in the first of the source's wanted columns, one for each of `options`.
    `reads_rates` says whether the command has --proportion and --fraction, which errors may advise.
    """

    def __init__(
        self,
        source: Source,
        options: Sequence[str],
        method: Method,
        decimal: str | None,
        advance: Callable[[float], object],
        reads_rates: bool = True,
    ) -> None:
        self._source, self._options, self.method = source, options, method
        self._advises_rates = reads_rates and not self.has_two_groups
        wanted = zip(source.titles, source.positions, strict=True)
        self._names = [title or f"@{i + 1}" for title, i in wanted][: len(options)]
        if "--fraction" in options:  # whose one column gives two
            self._names *= 2
        self._failures = [i for i, option in enumerate(options) if option in _FAILURES]
        self._rates = Rates(self._names[0]) if "--proportion" in options else None
        self.numerals = Numerals(decimal, self._possible, source.marks)
        self._wordy = [False] * len(self._names)
        self._greatest, self._fractional = 0.0, False
        for batch in source.batches():
            self._note(batch)
            advance(batch.share)
            if all(map(is_arrow_number, batch.cells[: len(options)])) and not self._rates:
                break
        self.numerals.settle()
        if self._rates:
            self._rates.settle()

    def _possible(self, *numbers: float) -> bool:
        counts = numbers[1:] if self._rates else numbers
        if any(count % 1 > 0 for count in counts) and not self.method.fractional:
            return False
        if self._rates:
            return not numbers[0] > 100
        trials = (i for i in range(1, len(numbers), 2) if i not in self._failures)
        return not any(numbers[i - 1] > numbers[i] for i in trials)

    def _columns(self, batch: Batch) -> list[Any]:
        """Two for each group."""
        if "--fraction" in self._options:
            parts = list(map(_parts, as_list(batch.cells[0])))
            return [[pair[side] for pair in parts] for side in (0, 1)]
        if self._rates:
            return [list(map(without_sign, rate_cells(batch.cells[0]))), batch.cells[1]]
        return batch.cells[: len(self._options)]

    def _note(self, batch: Batch) -> None:
        columns = self._columns(batch)
        if not all(map(is_plain, columns)):
            wordy = self.numerals.note(self._source.unit, batch.places, *map(as_list, columns))
            self._wordy = [before or now for before, now in zip(self._wordy, wordy, strict=True)]
        if self._rates:
            least = [min(meanings(cell).values(), default=math.nan) for cell in as_list(columns[0])]
            self._rates.note(rate_cells(batch.cells[0]), np.array(least))

    def read(self, batch: Batch) -> Rows:
        """The counts of a batch."""
        columns = self._columns(batch)
        numbers, unreads = zip(*map(self.numerals.read, columns), strict=True)
        x, second = numbers[:2]
        asides = {i: repr(text[:60]) for i, text in batch.asides.items()}
        rows = Rows(list(numbers), x, asides, {})
        for side, unread in enumerate(unreads):
            cells = as_list(columns[side]) if unread else []
            beside = numbers[side - 1 if side % 2 else side + 1]
            for i in (i for i in unread if i not in rows.skipped):
                what = f"{self._names[side]} is {str(cells[i])[:60]!r}"
                if _is_mistyped(cells[i], beside_a_number=not np.isnan(beside[i])):
                    hint = _hint(cells[i]) if self._advises_rates else ""
                    rows.invalid.setdefault(i, f"{what}, which is not a count{hint}")
                else:
                    rows.skipped[i] = what
                    rows.invalid.pop(i, None)

        def refuse(wrong: Any, complaint: Callable[[int], str]) -> None:
            for i in (i for i in np.flatnonzero(wrong).tolist() if i not in rows.skipped):
                rows.invalid.setdefault(i, complaint(i))

        if "--fraction" in self._options:
            lone = ~np.isnan(x) & np.array([cell is None for cell in columns[1]], dtype=bool)
            refuse(
                lone, lambda i: f"{self._names[0]} is {columns[0][i]!r}, not a fraction like 3/20"
            )
        elif self._failures:
            for side in self._failures:
                refuse(numbers[side] < 0, partial(_no_count, self._names[side], numbers[side]))
                rows.counts[side] = numbers[side - 1] + numbers[side]
        elif self._rates:
            cells = rate_cells(batch.cells[0])
            least, most = self._rates.counts(cells, x, second)
            # Weighted counts need not be whole, and for a bad n that is the complaint to make.
            loose = (second % 1 > 0) | (second <= 0)
            least, most = np.where(loose, x / self._rates.scales(cells) * second, (least, most))
            refuse(least > most, lambda i: f"no count out of {second[i]:.0f} rounds to {cells[i]}")
            rows = rows._replace(counts=[least, second], most=most)
        if not self._rates:
            self._greatest = max(self._greatest, np.fmax.reduce(x, initial=0))
            self._fractional = self._fractional or bool(((x > 0) & (x < 1)).any())
        gap = np.zeros(x.size, bool)
        gap[[*rows.skipped, *rows.invalid]] = True
        return rows.without(gap)

    @property
    def seem_proportions(self) -> bool:
        """Whether the successes read so far all lie between 0 and 1, and not only at the ends."""
        return self._fractional and self._greatest <= 1

    @property
    def has_two_groups(self) -> bool:
        """Whether each row has the counts of a second group too."""
        return "--successes2" in self._options

    @property
    def has_successes(self) -> bool:
        """Whether the successes have a column of their own, and are no part of a rate."""
        return "--successes" in self._options

    @property
    def advice_on_too_many(self) -> str:
        """The remedy for more successes than trials, if a wrong option can be the cause."""
        totals = [option for option in ("--trials", "--trials2") if option in self._options]
        if not (self.has_successes and totals):
            return ""
        failures = " and ".join(option.replace("trials", "failures") for option in totals)
        return (
            "Check that the columns of successes and trials are not swapped. If the trials are in "
            f"fact the failures, give {failures} in place of {' and '.join(totals)}."
        )

    def as_numbers(self, batch: Batch, columns: list[Any]) -> list[Any]:
        """The columns of a batch with numbers for its counts. Words among them stay."""
        if "--fraction" in self._options or self._source.suffix == ".parquet":
            return columns
        arrow_type = "int64" if self.numerals.whole else "float64"
        for side in range(bool(self._rates), len(self._options)):
            if self._source.positions[side] >= len(columns):
                continue  # a nested field stays within its column
            numbers, unread = self.numerals.read(cells := batch.cells[side])
            column = nullable(numbers).cast(arrow_type, safe=False)
            if self._wordy[side]:
                column = column.to_pylist()
                for i in unread:
                    column[i] = cells[i]
            columns[self._source.positions[side]] = column
        return columns


def _no_count(name: str, numbers: Floats, i: int) -> str:
    return f"{name}={numbers[i]:g} is not a count"


def _hint(cell: Any) -> str:
    if without_sign(cell) is not cell:
        return "; for percentages give --proportion"
    return "; for cells like 3/20 give --fraction" if _parts(cell)[1] else ""
