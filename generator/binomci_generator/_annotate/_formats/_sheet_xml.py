"""Adding cells to a worksheet and changing nothing else in its workbook.

Saving through openpyxl would drop charts, pictures and the stored results of formulas, and would
round every number to 16 digits. So the cells go straight into the sheet's XML.
"""

import posixpath
import re
import zipfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import IO, Any
from xml.etree import ElementTree
from xml.sax.saxutils import escape

from openpyxl.utils import column_index_from_string, get_column_letter

_ROW = re.compile(
    r"<(?P<ns>(?:\w+:)?)row\b(?P<keys>[^>]*?)(?:/>|>(?P<body>.*?)</(?P=ns)row>)", re.S
)
_CELL = re.compile(r"<(?P<ns>(?:\w+:)?)c\b(?P<keys>[^>]*?)(?:/>|>(?P<body>.*?)</(?P=ns)c>)", re.S)
_REFERENCE = re.compile(r"""\sr=["']([A-Z]*)(\d+)["']""")
_SPANS = re.compile(r"""\sspans=["'][^"']*["']""")
_DIMENSION = re.compile(r"""(dimension\s+ref=["'][A-Z]+\d+:)([A-Z]+)""")
_LAST_COLUMN = 16_384


def copy_with_cells(
    path: Path, stream: IO[bytes], sheet: str, cells: Mapping[int, Sequence[Any]]
) -> None:
    """Copy a workbook, putting two cells by row number right of all that a sheet holds."""
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(stream, "w") as new:
        part = _part_of(old, sheet)
        for member in old.infolist():
            content = old.read(member)
            if member.filename == part:
                content = _with_cells(content.decode(), cells).encode()
            new.writestr(member, content)


def _related(archive: zipfile.ZipFile, part: str, key: str, ending: str) -> str:
    folder, name = posixpath.split(part)
    relations = ElementTree.fromstring(
        archive.read(posixpath.join(folder, "_rels", f"{name}.rels"))
    )
    target = next(
        r.attrib["Target"] for r in relations if f"/{r.attrib[key]}".endswith(f"/{ending}")
    )
    return posixpath.normpath(posixpath.join(folder, target)).lstrip("/")


def _part_of(archive: zipfile.ZipFile, sheet: str) -> str:
    book = _related(archive, "", "Type", "officeDocument")
    listed = ElementTree.fromstring(archive.read(book)).findall(".//{*}sheet")
    keys = next(element.attrib for element in listed if element.get("name") == sheet)
    return _related(archive, book, "Id", next(v for k, v in keys.items() if k.endswith("}id")))


def _cells_of(row: re.Match[str]) -> dict[int, re.Match[str]]:
    """By column number. A cell or row without a reference follows the one before."""
    cells, column = {}, 0
    for cell in _CELL.finditer(row["body"] or ""):
        reference = _REFERENCE.search(cell["keys"])
        column = column_index_from_string(reference[1]) if reference else column + 1
        cells[column] = cell
    return cells


def _cell(ns: str, reference: str, value: str | float) -> str:
    if isinstance(value, str):
        text = f"<{ns}is><{ns}t>{escape(value)}</{ns}t></{ns}is>"
        return f'<{ns}c r="{reference}" t="inlineStr">{text}</{ns}c>'
    return f'<{ns}c r="{reference}"><{ns}v>{value!r}</{ns}v></{ns}c>'


def _with_cells(xml: str, added: Mapping[int, Sequence[Any]]) -> str:
    filled = (c for row in _ROW.finditer(xml) for c, cell in _cells_of(row).items() if cell["body"])
    first, number = max(filled) + 1, 0
    if first >= _LAST_COLUMN:
        raise ValueError("the sheet has no room for two more columns; write to a .csv instead")

    def extended(row: re.Match[str]) -> str:
        nonlocal number
        reference = _REFERENCE.search(row["keys"])
        number = int(reference[2]) if reference else number + 1
        if number not in added:
            return row[0]
        ns, cells = row["ns"], {column: cell[0] for column, cell in _cells_of(row).items()}
        for column, value in enumerate(added[number], first):
            cells[column] = _cell(ns, f"{get_column_letter(column)}{number}", value)
        body = "".join(cells[column] for column in sorted(cells))
        return f"<{ns}row{_SPANS.sub('', row['keys'])}>{body}</{ns}row>"

    def widened(dimension: re.Match[str]) -> str:
        last = max(column_index_from_string(dimension[2]), first + 1)
        return f"{dimension[1]}{get_column_letter(last)}"

    return _DIMENSION.sub(widened, _ROW.sub(extended, xml), count=1)
