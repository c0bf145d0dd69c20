"""Adding cells to a worksheet and changing nothing else in its workbook.

Saving through openpyxl would drop charts, pictures and the stored results of formulas, and would
round every number to 16 digits. So the cells go straight into the sheet's XML.
"""

import math
import posixpath
import re
import zipfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import IO, Any
from xml.etree import ElementTree
from xml.sax.saxutils import escape

from openpyxl.utils import column_index_from_string, get_column_letter

from binomci_generator._files._excel._sheet_ranges import (
    Span,
    ranges,
    shown,
    widened,
    with_columns,
    with_wider_filter,
)
from binomci_generator._files._writers import excel_text

_ROW = re.compile(
    r"<(?P<ns>(?:\w+:)?)row\b(?P<keys>[^>]*?)(?:/>|>(?P<body>.*?)</(?P=ns)row>)", re.S
)
_CELL = re.compile(r"<(?P<ns>(?:\w+:)?)c\b(?P<keys>[^>]*?)(?:/>|>(?P<body>.*?)</(?P=ns)c>)", re.S)
_REFERENCE = re.compile(r"""\sr=["']([A-Z]*)(\d+)["']""")
_SPANS = re.compile(r"""\sspans=["'][^"']*["']""")
_LAST_COLUMN = 16_384


# So many empty columns in a row part a stray cell from the table.
_FAR = 26


def near_columns(filled: Iterable[int], start: int) -> int:
    """The last filled column that no wide gap parts from `start`."""
    for column in sorted(filled):
        if start < column <= start + _FAR:
            start = column
    return start


def copy_with_cells(
    path: Path,
    stream: IO[bytes],
    sheet: str,
    cells: dict[int, Sequence[Any]],
    names: list[str],
    anchor: int,
) -> None:
    """Copy a workbook, with new cells by row number right of the data in column `anchor`."""
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(stream, "w") as new:
        book, index, part = _find(old, sheet)
        xml, rows = old.read(part).decode(), range(min(cells, default=1), max(cells, default=1) + 1)
        tables = {name: old.read(name).decode() for name in _related(old, part, "Type", "table")}
        tables = {
            name: t for name, t in tables.items() if ranges(t, "table")[0].holds(anchor, rows)
        }
        spans = [ranges(table, "table")[0] for table in tables.values()]
        first = _free_column(xml, spans, anchor, rows, len(names))
        last = first + len(names) - 1
        for table in tables.values():
            if not re.search("""headerRowCount=["']0""", table):
                cells[ranges(table, "table")[0].top] = names
        changed = {name: with_columns(table, names, anchor, last) for name, table in tables.items()}
        changed[part] = shown(
            widened(_with_cells(xml, cells, first), anchor, rows, last), first, last
        )
        if any(span.holds(anchor, rows) for span in ranges(xml, "autoFilter")):
            changed[book] = with_wider_filter(old.read(book).decode(), index, last)
        for member in old.infolist():
            name = member.filename
            new.writestr(member, changed[name].encode() if name in changed else old.read(member))


def merged_cells(path: Path, sheet: str) -> list[Span]:
    """The merged ranges of a sheet, which openpyxl does not give when it streams."""
    with zipfile.ZipFile(path) as archive:
        xml = archive.read(_find(archive, sheet)[2])
    return ranges(xml[xml.rfind(b"sheetData") :].decode(), "mergeCell")


def is_plain_workbook(path: Path) -> bool:
    """Whether Excel opens it under the name .xlsx, unlike a template or a workbook with macros."""
    with zipfile.ZipFile(path) as archive:
        types = archive.read("[Content_Types].xml")
    return not re.search(rb"(macroEnabled|template)\.main", types)


def _find(archive: zipfile.ZipFile, sheet: str) -> tuple[str, int, str]:
    """The workbook's part, and a sheet's number and part."""
    book = _related(archive, "", "Type", "officeDocument")[0]
    listed = ElementTree.fromstring(archive.read(book)).findall(".//{*}sheet")
    index, keys = next((i, e.attrib) for i, e in enumerate(listed) if e.get("name") == sheet)
    (part,) = _related(archive, book, "Id", next(v for k, v in keys.items() if k.endswith("}id")))
    return book, index, part


def _related(archive: zipfile.ZipFile, part: str, key: str, ending: str) -> list[str]:
    folder, name = posixpath.split(part)
    if (listing := posixpath.join(folder, "_rels", f"{name}.rels")) not in archive.namelist():
        return []
    relations = ElementTree.fromstring(archive.read(listing))
    targets = (r.attrib["Target"] for r in relations if f"/{r.attrib[key]}".endswith(f"/{ending}"))
    return [posixpath.normpath(posixpath.join(folder, target)).lstrip("/") for target in targets]


def _numbered_rows(xml: str) -> Iterator[tuple[int, re.Match[str]]]:
    number = 0
    for row in _ROW.finditer(xml):
        reference = _REFERENCE.search(row["keys"])
        yield (number := int(reference[2]) if reference else number + 1), row


def _free_column(xml: str, tables: list[Span], anchor: int, rows: range, count: int) -> int:
    """The first of so many free columns: next to a table, or else past the data and its merges."""
    merges = ranges(xml, "mergeCell") + ranges(xml, "autoFilter") * (not tables)
    if tables:
        rows = range(
            min(rows[0], *(t.top for t in tables)), max(rows[-1], *(t.bottom for t in tables)) + 1
        )
        merges = [span for span in merges if span.top <= rows[-1] and rows[0] <= span.bottom]
    filled = {column for span in merges for column in range(span.left, span.right + 1)}
    for number, row in _numbered_rows(xml):
        if not tables or number in rows:
            filled.update(column for column, cell in _cells_of(row).items() if cell["body"])
    first = (tables[0].right if tables else near_columns(filled, anchor)) + 1
    wanted, many = range(first, first + count), "two" if count == 2 else count
    if wanted[-1] > _LAST_COLUMN:
        raise ValueError(f"the sheet has no room for {many} more columns; write to a .csv instead")
    if filled.intersection(wanted) or any(table.right != first - 1 for table in tables):
        raise ValueError(
            f"the columns {get_column_letter(first)} to {get_column_letter(wanted[-1])} beside the "
            "table are not all free, and limits outside it would not sort with their rows; insert "
            f"{many} empty columns there, or write to a .csv instead"
        )
    return first


def _cells_of(row: re.Match[str]) -> dict[int, re.Match[str]]:
    """By column number. A cell or row without a reference follows the one before."""
    cells, column = {}, 0
    for cell in _CELL.finditer(row["body"] or ""):
        reference = _REFERENCE.search(cell["keys"])
        column = column_index_from_string(reference[1]) if reference else column + 1
        cells[column] = cell
    return cells


def _cell(ns: str, reference: str, value: str | float) -> str:
    if isinstance(value, str) or math.isinf(value):  # Excel has no infinity
        text = f"<{ns}is><{ns}t>{escape(excel_text(str(value)))}</{ns}t></{ns}is>"
        return f'<{ns}c r="{reference}" t="inlineStr">{text}</{ns}c>'
    return f'<{ns}c r="{reference}"><{ns}v>{value!r}</{ns}v></{ns}c>'


def _with_cells(xml: str, added: Mapping[int, Sequence[Any]], first: int) -> str:
    parts, done = list[str](), 0
    for number, row in _numbered_rows(xml):
        if number in added:
            ns, cells = row["ns"], {column: cell[0] for column, cell in _cells_of(row).items()}
            for column, value in enumerate(added[number], first):
                if value is not None:
                    cells[column] = _cell(ns, f"{get_column_letter(column)}{number}", value)
            body = "".join(cells[column] for column in sorted(cells))
            keys = _SPANS.sub("", row["keys"])
            parts += xml[done : row.start()], f"<{ns}row{keys}>{body}</{ns}row>"
            done = row.end()
    return "".join((*parts, xml[done:]))
