"""The tables, filters and hidden columns of a worksheet's XML, and making them take new columns."""

import re
from typing import NamedTuple
from xml.sax.saxutils import quoteattr

from openpyxl.utils import get_column_letter, range_boundaries

_LAST_ROW = 1_048_576


class Span(NamedTuple):
    """A rectangle of cells, counted from 1."""

    left: int
    top: int
    right: int
    bottom: int

    @classmethod
    def at(cls, reference: str) -> "Span":
        """The cells of a reference such as A1:C4 or A:C."""
        left, top, right, bottom = range_boundaries(reference)
        return cls(left or 1, top or 1, right or 1, bottom or _LAST_ROW)

    def holds(self, column: int, rows: range) -> bool:
        """Whether it has part of that column within those rows."""
        return self.left <= column <= self.right and self.top <= rows[-1] and rows[0] <= self.bottom


def _references(tags: str) -> re.Pattern[str]:
    return re.compile(rf"""(<(?:\w+:)?(?:{tags})\s(?:[^>]*?\s)?ref=["'])([^"']+)""")


def ranges(xml: str, tag: str) -> list[Span]:
    """The cells that each element of a name refers to."""
    return [Span.at(match[2]) for match in _references(tag).finditer(xml)]


def widened(xml: str, anchor: int, rows: range, last: int) -> str:
    """With every table, filter and sort over the data reaching to column `last`."""

    def wider(match: re.Match[str]) -> str:
        span = Span.at(match[2])
        if span.right >= last or not span.holds(anchor, rows):
            return match[0]
        return match[1] + re.sub(":[$]?[A-Z]+", f":{get_column_letter(last)}", match[2])

    return _references("dimension|table|autoFilter|sortState").sub(wider, xml)


def with_columns(table: str, names: list[str], anchor: int, last: int) -> str:
    """A table's part, with more columns at its right."""
    ids = re.findall(r"""<(?:\w+:)?tableColumn\s(?:[^>]*?\s)?id=["'](\d+)""", table)

    def closing(match: re.Match[str]) -> str:
        numbered = enumerate(names, max(map(int, ids)) + 1)
        new = (f'<{match[1]}tableColumn id="{i}" name={quoteattr(name)}/>' for i, name in numbered)
        return "".join(new) + match[0]

    table = re.sub(r"</((?:\w+:)?)tableColumns>", closing, table)
    table = re.sub(r"""(tableColumns\s+count=["'])\d+""", rf"\g<1>{len(ids) + len(names)}", table)
    return widened(table, anchor, range(1, _LAST_ROW + 1), last)


def with_wider_filter(book: str, sheet: int, last: int) -> str:
    """The workbook's part, whose hidden name for a sheet's filter LibreOffice goes by."""

    def wider(match: re.Match[str]) -> str:
        if not re.search(rf"""localSheetId=["']{sheet}["']""", match[0]):
            return match[0]
        return re.sub(r":[$][A-Z]+(?=[$\d]*$)", f":${get_column_letter(last)}", match[0])

    return re.sub(r"<[^<>]*_xlnm._FilterDatabase[^<>]*>[^<]*", wider, book)


def shown(xml: str, first: int, last: int) -> str:
    """With some columns taken out of any run of hidden ones."""

    def parted(match: re.Match[str]) -> str:
        keys = dict(re.findall(r"""(\w+)=["']([^"']*)""", match[0]))
        left, right = int(keys["min"]), int(keys["max"])
        hidden = keys.get("hidden") in ("1", "true") or float(keys.get("width", 9)) < 1
        if not hidden or right < first or last < left:
            return match[0]
        runs = (left, first - 1), (max(left, first), min(right, last)), (last + 1, right)
        rest = re.sub(r"""\s(min|max)=["']\d+["']""", "", match[2])
        looks = rest, ' width="12" customWidth="1"', rest
        return "".join(
            f'<{match[1]} min="{a}" max="{b}"{look}/>'
            for (a, b), look in zip(runs, looks, strict=True)
            if a <= b
        )

    return re.sub(r"<((?:\w+:)?col)(\s[^>]*?)(?:/>|></\1>)", parted, xml)
