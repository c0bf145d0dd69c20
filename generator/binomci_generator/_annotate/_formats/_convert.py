"""Writing annotated rows as another kind of file than they came from."""

import csv
import datetime
import io
import logging
import math
from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal
from functools import partial
from itertools import chain
from typing import IO, Any

import pyarrow as pa
import pyarrow.parquet as pq

from binomci_generator._extras import require

_EXCEL_ROWS, _EXCEL_CELL = 1_048_576, 32_767

_log = logging.getLogger("binomci")


def _rows(names: list[str], batches: Iterable[list[Any]]) -> Iterator[Iterable[Any]]:
    yield names
    for columns in batches:
        yield from zip(*(column.to_pylist() for column in columns), strict=True)


def _write_text(
    delimiter: str, stream: IO[bytes], names: list[str], batches: Iterable[list[Any]]
) -> None:
    text = io.TextIOWrapper(stream, encoding="utf-8", newline="")
    writer, warned = csv.writer(text, delimiter=delimiter), False
    try:
        for row in _rows(names, batches):
            writer.writerow(row)
            if not warned and any(
                type(cell) is str and cell.startswith(("=", "@")) for cell in row
            ):
                warned = True
                _log.warning(
                    "Some text starts with = or @, and a spreadsheet may run it when it opens a "
                    "text file; write to .xlsx to keep it text."
                )
    finally:
        text.detach()


def _write_parquet(stream: IO[bytes], names: list[str], batches: Iterable[list[Any]]) -> None:
    # Parquet readers need names that are present and distinct.
    names = [
        name if name and name not in names[:i] else f"{name or 'column'}_{i + 1}"
        for i, name in enumerate(names)
    ]
    tables = (pa.Table.from_arrays(columns, names=names) for columns in batches)
    first = next(tables)
    with pq.ParquetWriter(stream, first.schema, compression="zstd") as writer:
        for table in chain([first], tables):
            writer.write_table(table)


def _excel_cell(sheet: Any, value: Any) -> Any:
    """A cell that holds exactly this value: as text, if Excel has no type for it."""
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, WriteOnlyCell

    moments = datetime.date, datetime.time, datetime.timedelta
    if value is None or isinstance(value, bool):
        return value
    if isinstance(value, moments) and getattr(value, "tzinfo", None) is None:
        return value
    text = str(value)
    if len(text) > _EXCEL_CELL or ILLEGAL_CHARACTERS_RE.search(text):
        raise ValueError(f"Excel cannot hold the text {text[:40]!r}; write to .csv or .parquet")
    # openpyxl would take text for a formula by its first letter, and cut numbers to 16 digits.
    cell = WriteOnlyCell(sheet, text)
    exact = isinstance(value, int | Decimal) and len(text) <= 15
    cell.data_type = "n" if exact or (isinstance(value, float) and math.isfinite(value)) else "s"
    return cell


def _write_excel(stream: IO[bytes], names: list[str], batches: Iterable[list[Any]]) -> None:
    require("files", "writing Excel")
    import openpyxl

    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    try:
        for number, row in enumerate(_rows(names, batches), 1):
            if number > _EXCEL_ROWS:
                raise ValueError(f"Excel holds {_EXCEL_ROWS} rows; write to .csv or .parquet")
            sheet.append([_excel_cell(sheet, value) for value in row])
    except BaseException:
        sheet.close()
        raise
    book.save(stream)


WRITERS: dict[str, Callable[[IO[bytes], list[str], Iterable[list[Any]]], None]] = {
    ".csv": partial(_write_text, ","),
    ".tsv": partial(_write_text, "\t"),
    ".xlsx": _write_excel,
    ".parquet": _write_parquet,
}
