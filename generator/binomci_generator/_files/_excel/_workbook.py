"""Excel workbooks."""

import re
import warnings
import zipfile
from bisect import bisect
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from itertools import islice
from pathlib import Path
from typing import IO, Any

import openpyxl

from binomci_generator._files._excel._sheet_ranges import Span
from binomci_generator._files._excel._sheet_xml import (
    copy_with_cells,
    is_plain_workbook,
    merged_cells,
    near_columns,
)
from binomci_generator._files._header import HEADER_REACH, Header, find_header, no_header
from binomci_generator._files._source import Added, Batch, NewColumn, Reading, Solved, column_of

# How a workbook writes a control character, or the underscore of what only looks like one.
_ESCAPED = re.compile("_x(00[01][0-9A-Fa-f]|005[Ff])_")


@contextmanager
def _sheets(path: Path, results: bool = True) -> Iterator[dict[str, Any]]:
    """The worksheets by name, with the results of their formulas or else the formulas."""
    with path.open("rb") as stream, warnings.catch_warnings():
        # openpyxl warns of features that it would drop on saving, which it is not asked to do.
        warnings.simplefilter("ignore", UserWarning)
        try:
            with closing(openpyxl.load_workbook(stream, read_only=True, data_only=results)) as book:
                for sheet in book.worksheets:
                    sheet.reset_dimensions()  # many programs state them wrongly
                yield {sheet.title: sheet for sheet in book.worksheets}
        except (zipfile.BadZipFile, KeyError, SyntaxError, OSError) as error:
            raise ValueError(f"it is not a sound workbook ({error}); save it as .xlsx") from None


def _value(cell: Any) -> Any:
    return _ESCAPED.sub(lambda m: chr(int(m[1], 16)), cell) if isinstance(cell, str) else cell


def _texts(row: Sequence[Any]) -> list[str]:
    return ["" if cell is None else str(_value(cell)) for cell in row]


def _top_rows(sheet: Any, merged: list[Span]) -> list[list[str]]:
    """The rows that may be the header. A name that is merged downward joins those beneath it."""
    rows = list(map(_texts, islice(sheet.values, HEADER_REACH)))
    for span in merged:
        if span.top > len(rows) or span.left > len(rows[span.top - 1]):
            continue
        name = rows[span.top - 1][span.left - 1]
        for row in filter(any, rows[span.top : span.bottom]):
            row += [""] * (span.left - len(row))
            row[span.left - 1] = name
    return rows


def _find_sheet(
    path: Path, sheets: dict[str, Any], reading: Reading
) -> tuple[str, Header, list[Span]]:
    """The one sheet that has the columns, with its header and its merged ranges."""
    if reading.sheet is not None:
        if reading.sheet not in sheets:
            raise ValueError(f"no sheet is named {reading.sheet!r}; choose from {list(sheets)}")
        sheets = {reading.sheet: sheets[reading.sheet]}
    merged = {name: merged_cells(path, name) for name in sheets}
    tops = {name: _top_rows(sheet, merged[name]) for name, sheet in sheets.items()}
    found = {name: header for name, rows in tops.items() if (header := find_header(rows, reading))}
    if not found:
        raise no_header((row for rows in tops.values() for row in rows), reading)
    if len(found) > 1:
        advice = "save one as CSV" if reading.fixed_columns else "pick one with --sheet"
        raise ValueError(f"the sheets {list(found)} all have these columns; {advice}")
    name, header = found.popitem()
    return name, header, merged[name]


class ExcelSource:
    """The filled cells of one sheet, held in memory: Excel itself stops at a million rows."""

    suffix, unit = ".xlsx", "row"

    def __init__(self, path: Path, reading: Reading) -> None:
        self._path, self.marks = path, set[str]()
        with _sheets(path) as sheets:
            self._sheet, self._header, merged = _find_sheet(path, sheets, reading)
            start, self._wanted = self._header.start, self._header.positions
            self._rows, incomplete = dict[int, dict[int, Any]](), False
            for number, row in islice(enumerate(sheets[self._sheet].values, 1), start, None):
                if filled := {i: _value(cell) for i, cell in enumerate(row) if cell is not None}:
                    self._rows[number] = filled
                incomplete = incomplete or any(
                    i < len(row) and i not in filled for i in self._wanted
                )
        self._fill_merged_cells(merged)
        self.plain = is_plain_workbook(path)
        named = {i: name for i, name in enumerate(self._header.names) if name}
        filled_columns = {*named, *self._wanted}.union(*self._rows.values())
        self._columns = sorted(
            {*filled_columns, *range(near_columns(filled_columns, max(self._wanted)) + 1)}
        )
        self.names = [named.get(i, "") for i in self._columns]
        self.positions = [self._columns.index(i) for i in self._wanted]
        self.titles = [self.names[i] for i in self.positions]
        self.strays = [i + 1 for i in self._header.strays]
        self._blank_is_data = reading.blank_is_data
        if reading.blank_is_data and len(filled_columns) == 1:
            raise ValueError(
                "a sheet does not store its empty cells, so in a lone column they cannot be "
                "counted; add a column that is filled in for every trial"
            )
        if incomplete:
            self._refuse_uncomputed_cells()

    def _fill_merged_cells(self, merged: list[Span]) -> None:
        """A cell that is merged downward stands in each of its rows that has anything else."""
        numbers = list(self._rows)
        for span in merged:
            if (value := self._rows.get(span.top, {}).get(span.left - 1)) is not None:
                for number in numbers[bisect(numbers, span.top) : bisect(numbers, span.bottom)]:
                    self._rows[number][span.left - 1] = value

    def _refuse_uncomputed_cells(self) -> None:
        with _sheets(self._path, results=False) as formulas, _sheets(self._path) as results:
            first = self._header.start + 1
            both = (s[self._sheet].iter_rows(min_row=first) for s in (formulas, results))
            for written, computed in zip(*both, strict=True):
                for i in (i for i in self._wanted if i < len(written)):
                    # A formula whose result is the empty string has the type "str".
                    unknown = computed[i].value is None and computed[i].data_type == "n"
                    if unknown and written[i].data_type == "f":
                        raise ValueError(
                            f"row {written[i].row}: {self._header.names[i]} is a formula with no "
                            "stored result; open the workbook in a spreadsheet program and save it"
                        )

    def batches(self) -> Iterator[Batch]:
        """All rows that are not empty, at once."""
        rows, asides = list(self._rows.values()), dict[int, str]()
        header = {i: name for i, name in enumerate(self._header.names) if name}
        for index, (number, row) in enumerate(self._rows.items()):
            is_note = len(row) == 1 and min(row) < min(self._wanted)
            if self._blank_is_data:  # then a lone cell is a trial's name, unless it stands apart
                follows_data = number - 1 in self._rows and index - 1 not in asides
                is_note = is_note and index > 0 and not follows_data
            if is_note or (row == header and len(row) > 1):
                asides[index] = ", ".join(map(str, row.values())).strip()
        asides = {index: text for index, text in asides.items() if text}
        cells = [[row.get(i) for row in rows] for i in self._wanted]
        yield Batch(list(self._rows), cells, rows, 1.0, asides)

    def texts(self, batch: Batch, index: int) -> list[str]:
        """Return the cells of a row that hold text."""
        return [cell for cell in batch.rows[index].values() if isinstance(cell, str)]

    def rewrite(self, stream: IO[bytes], solved: Solved, added: Added) -> None:
        """Copy the workbook, with the new cells in the rows that have an interval."""
        cells: dict[int, Sequence[Any]] = (
            {self._header.start: added.names} if self._header.start else {}
        )
        for batch, results in solved:
            columns = (own.to_pylist() for own in map(NewColumn.array, added.columns, results))
            for place, *row in zip(batch.places, *columns, strict=True):
                if any(cell is not None for cell in row):
                    cells[place] = row
        copy_with_cells(self._path, stream, self._sheet, cells, added.names, max(self._wanted) + 1)

    def columns(self, batch: Batch, suffix: str) -> list[Any]:
        """Each column in the type of its cells, or as text if they differ."""
        return [
            column_of([row.get(i) for row in batch.rows], self.suffix, suffix)
            for i in self._columns
        ]
