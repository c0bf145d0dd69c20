"""Writing a table anew, from batches of columns: Arrow arrays, or lists of mixed cells."""

import csv
import datetime
import io
import json
import logging
import math
import re
from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal
from functools import partial
from typing import IO, Any

import pyarrow as pa

from binomci_generator._files._parquet import write_tables
from binomci_generator._files._source import typed
from binomci_generator._files._values import Nanoseconds, as_list
from binomci_generator._system._extras import require

_EXCEL_ROWS, _EXCEL_COLUMNS, _EXCEL_CELL = 1_048_576, 16_384, 32_767
# A sign makes a formula of anything but a number.
_FORMULA = re.compile(r"\s*(?:[=@]|[+-](?![\d.,\s-]*(?:[eE][+-]?\d+)?%?$))")

_log = logging.getLogger("binomci")


def _rows(
    names: list[str], batches: Iterable[list[Any]], cells: Callable[[Any], list[Any]]
) -> Iterator[Iterable[Any]]:
    yield names
    for columns in batches:
        yield from zip(*map(cells, columns), strict=True)


def flat_cells(column: Any) -> list[Any]:
    """The cells of a column, with text for those that a text file or a sheet has no type for."""
    cells = as_list(column)
    if set(map(type, cells)).isdisjoint((list, dict, bytes)):
        return cells
    values = (_json_value(cell) if type(cell) in (list, dict, bytes) else cell for cell in cells)
    return [_json_text(value) if type(value) in (list, dict) else value for value in values]


def write_text(
    stream: IO[bytes],
    names: list[str],
    batches: Iterable[list[Any]],
    delimiter: str = ",",
    end: str = "\r\n",
) -> None:
    """UTF-8, with a warning if a spreadsheet could take some text for a formula."""
    text = io.TextIOWrapper(stream, encoding="utf-8", newline="")
    writer, warned = csv.writer(text, delimiter=delimiter, lineterminator=end), False
    try:
        for row in _rows(names, batches, flat_cells):
            writer.writerow(row)
            if not warned and any(type(cell) is str and _FORMULA.match(cell) for cell in row):
                warned = True
                _log.warning(
                    "Some text starts with =, +, - or @, and a spreadsheet may run it when it "
                    "opens a text file; write to .xlsx to keep it text."
                )
    finally:
        text.detach()


def _distinct(names: list[str]) -> list[str]:
    """Parquet and JSON need names that are present and distinct."""
    first = {name: i for i, name in reversed(list(enumerate(names)))}
    return [
        name if name and first[name] == i else f"{name or 'column'}_{i + 1}"
        for i, name in enumerate(names)
    ]


def _write_parquet(stream: IO[bytes], names: list[str], batches: Iterable[list[Any]]) -> None:
    arrays = ([typed(c, pa.string()) if isinstance(c, list) else c for c in b] for b in batches)
    write_tables(stream, map(partial(pa.Table.from_arrays, names=_distinct(names)), arrays))


def _json_value(value: Any) -> Any:
    """JSON has no NaN, no infinity, no dates and no bytes."""
    if isinstance(value, dict):
        return {key: _json_value(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_json_value, value))
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    if isinstance(value, bytes):
        return value.replace(b"\\", rb"\x5c").decode(errors="backslashreplace")
    is_moment = isinstance(value, datetime.date | datetime.time | Nanoseconds)
    return value.isoformat() if is_moment else value


def _json_text(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False, default=str)


def _json_objects(names: list[str], batches: Iterable[list[Any]]) -> Iterator[str]:
    keys = next(rows := _rows(_distinct(names), batches, as_list))
    for row in rows:
        yield _json_text(_json_value(dict(zip(keys, row, strict=True))))


def _write_json_lines(stream: IO[bytes], names: list[str], batches: Iterable[list[Any]]) -> None:
    stream.writelines(f"{text}\n".encode() for text in _json_objects(names, batches))


def _write_json_array(stream: IO[bytes], names: list[str], batches: Iterable[list[Any]]) -> None:
    stream.write(b"[")
    for i, text in enumerate(_json_objects(names, batches)):
        stream.write(f"{',' * bool(i)}\n{text}".encode())
    stream.write(b"\n]\n")


def excel_text(text: str) -> str:
    """Text as a workbook stores it, where _x0041_ would stand for the letter A."""
    return re.sub("_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", text)


def _is_excel_moment(value: Any) -> bool:
    """Excel has no time zones or negative times, and its calendar is wrong before March 1900."""
    if isinstance(value, datetime.timedelta):
        return value >= datetime.timedelta()
    if isinstance(value, datetime.date) and (value.year, value.month) < (1900, 3):
        return False
    moment = isinstance(value, datetime.date | datetime.time)
    return moment and getattr(value, "tzinfo", None) is None


def _excel_cell(sheet: Any, value: Any) -> Any:
    """A cell that holds exactly this value: as text, if Excel has no type for it."""
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, WriteOnlyCell

    if value is None or isinstance(value, bool) or _is_excel_moment(value):
        return value
    text = excel_text(str(value))
    if len(text) > _EXCEL_CELL or ILLEGAL_CHARACTERS_RE.search(text):
        raise ValueError(f"Excel cannot hold the text {text[:40]!r}; write to .csv or .parquet")
    # openpyxl would take text for a formula by its first letter, and cut numbers to 16 digits.
    cell = WriteOnlyCell(sheet, text)
    exact = isinstance(value, int | Decimal) and len(text) <= 15
    cell.data_type = "n" if exact or (isinstance(value, float) and math.isfinite(value)) else "s"
    return cell


def check_row_count(rows: int, suffix: str) -> None:
    """Refuse more rows below the header than a file of this format can hold."""
    if suffix == ".xlsx" and rows >= _EXCEL_ROWS:
        raise ValueError(
            f"Excel holds {_EXCEL_ROWS} rows, and the table has at least {rows + 1} with its "
            "header; write to .csv or .parquet"
        )


def _write_excel(stream: IO[bytes], names: list[str], batches: Iterable[list[Any]]) -> None:
    require("files", "writing Excel")
    import openpyxl

    if len(names) > _EXCEL_COLUMNS:
        raise ValueError(
            f"Excel holds {_EXCEL_COLUMNS} columns, not {len(names)}; write to .csv or .parquet"
        )
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    try:
        for number, row in enumerate(_rows(names, batches, flat_cells), 1):
            check_row_count(number - 1, ".xlsx")
            sheet.append([_excel_cell(sheet, value) for value in row])
    except BaseException:
        sheet.close()
        raise
    book.save(stream)


WRITERS: dict[str, Callable[[IO[bytes], list[str], Iterable[list[Any]]], None]] = {
    ".csv": write_text,
    ".tsv": partial(write_text, delimiter="\t"),
    ".jsonl": _write_json_lines,
    ".json": _write_json_array,
    ".xlsx": _write_excel,
    ".parquet": _write_parquet,
}
