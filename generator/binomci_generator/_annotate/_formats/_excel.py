"""Excel workbooks."""

import warnings
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from itertools import islice
from pathlib import Path
from typing import IO, Any

import openpyxl
import pyarrow as pa

from binomci_generator._annotate._formats._sheet_xml import copy_with_cells
from binomci_generator._annotate._formats._source import (
    HEADER_REACH,
    Batch,
    Reading,
    Solved,
    count_columns,
    is_header,
    no_header,
)
from binomci_generator._annotate._numerals import Numerals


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


def _texts(row: Sequence[Any]) -> list[str]:
    return ["" if cell is None else str(cell) for cell in row]


def _find_header(sheets: dict[str, Any], reading: Reading) -> tuple[str, int]:
    """The sheet that has the columns, and the number of its header row."""
    if reading.sheet is not None:
        if reading.sheet not in sheets:
            raise ValueError(f"no sheet is named {reading.sheet!r}; choose from {list(sheets)}")
        sheets = {reading.sheet: sheets[reading.sheet]}
    tops = {name: list(map(_texts, islice(s.values, HEADER_REACH))) for name, s in sheets.items()}
    found: dict[str, int] = {}
    for name, rows in tops.items():
        for number, row in enumerate(rows, 1):
            if is_header(row, reading):
                found.setdefault(name, number)
    if not found:
        raise no_header((row for rows in tops.values() for row in rows), reading)
    if len(found) > 1:
        raise ValueError(f"the sheets {list(found)} all have these columns; pick one with --sheet")
    return found.popitem()


class ExcelSource:
    """One sheet of a workbook, held in memory: Excel itself stops at a million rows."""

    kind, unit = ".xlsx", "row"

    def __init__(self, path: Path, reading: Reading) -> None:
        self._path = path
        with _sheets(path) as sheets:
            self._sheet, self._header = _find_header(sheets, reading)
            rows = list(sheets[self._sheet].values)[self._header - 1 :]
        width = max(i + 1 for row in rows for i, cell in enumerate(row) if cell is not None)
        header, *self._rows = ((*row[:width], *[None] * (width - len(row))) for row in rows)
        self.names = _texts(header)
        self._counts = count_columns(self.names, reading)
        self._places = range(self._header + 1, self._header + 1 + len(self._rows))
        self._cells = [[row[i] for row in self._rows] for i in self._counts]
        if any(None in cells for cells in self._cells):
            self._refuse_uncomputed_counts()
        pairs = zip(self._places, self._cells[0], self._cells[1], strict=True)
        self._numerals = Numerals(pairs, reading, self.unit, set())

    def _refuse_uncomputed_counts(self) -> None:
        with _sheets(self._path, results=False) as formulas, _sheets(self._path) as results:
            both = (s[self._sheet].iter_rows(min_row=self._header + 1) for s in (formulas, results))
            for written, computed in zip(*both, strict=True):
                for i in (i for i in self._counts if i < len(written)):
                    # A formula whose result is the empty string has the type "str".
                    unknown = computed[i].value is None and computed[i].data_type == "n"
                    if unknown and written[i].data_type == "f":
                        raise ValueError(
                            f"row {written[i].row}: {self.names[i]} is a formula with no stored "
                            "result; open the workbook in a spreadsheet program and save it"
                        )

    def batches(self) -> Iterator[Batch]:
        """All rows at once."""
        x, n = (
            self._numerals.read(cells, self._places, self.names[i])
            for cells, i in zip(self._cells, self._counts, strict=True)
        )
        yield Batch(self._places, x, n, self._rows)

    def rewrite(self, stream: IO[bytes], solved: Solved, added: Sequence[str]) -> None:
        """Copy the workbook, with two more cells in the rows that have an interval."""
        cells: dict[int, Sequence[Any]] = {self._header: added}
        for batch, low, high in solved:
            rows = zip(batch.places, low.tolist(), high.tolist(), strict=True)
            cells |= {place: limits for place, *limits in rows if limits[0] == limits[0]}
        copy_with_cells(self._path, stream, self._sheet, cells)

    def columns(self, batch: Batch) -> list[Any]:
        """Each column in the type of its cells, or as text if they differ."""
        columns = []
        for i in range(len(self.names)):
            cells = [row[i] for row in batch.rows]
            kinds = {float if type(cell) is int else type(cell) for cell in cells} - {type(None)}
            if len(kinds) != 1 or any(type(cell) is int and abs(cell) > 2**53 for cell in cells):
                columns.append(pa.array([text or None for text in _texts(cells)], pa.string()))
            else:
                columns.append(pa.array(cells))
        for i, counts in zip(self._counts, (batch.x, batch.n), strict=True):
            columns[i] = self._numerals.column(counts)
        return columns
