"""Writing a table for people to read, as Markdown or as HTML, with a note under it.

Every cell, name and note is written so that it shows as the text that it is, and never as markup.
"""

import html
import re
from collections.abc import Callable, Iterable, Iterator
from typing import IO, Any, NamedTuple

from binomci._words._phrases import shown
from binomci_generator._files._writers import flat_cells

# Control characters, apart from tabs and line ends, have no place in either format.
_CONTROL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f]")
_LINE_END = re.compile(r"\r\n|[\r\n\u2028\u2029]")
# What starts markup in CommonMark, or in GitHub's, Pandoc's or a notebook's Markdown. An underscore
# within a word starts none. The last two would make a link of an address.
_MARKUP = re.compile(r"[\\`*\[\]|~^$@{}]|(?<![^\W_])_|_(?![^\W_])|:(?=//)|(?<=www)\.", re.I)
# In the Markdown source, one of these would reverse the digits of the later cells.
_DIRECTION = re.compile(r"[\u202a-\u202e\u2066-\u2069]")
_PLAIN_NUMBER = re.compile(r"-?\d+(\.\d+)?(e[+-]\d+)?")

# The styles are on the elements, because many editors drop a style sheet when a table is pasted.
_RULE, _PADDING = "1px solid", "padding:2px 8px"
# This tells Excel that a cell is text, so that it neither runs "=1+1" nor makes a date of "5-9".
_AS_TEXT = "mso-number-format:'\\@'"
_TABLE_STYLE = f"border-collapse:collapse;border-top:{_RULE};border-bottom:{_RULE}"


class Report(NamedTuple):
    """A table with its note."""

    names: list[str]
    are_numbers: list[bool]
    """Which columns hold numbers, and so are set flush right."""
    batches: Iterable[list[Any]]
    """The rows, as batches of columns."""
    note: list[str]
    """The paragraphs under the table."""

    def rows(self) -> Iterator[tuple[str, ...]]:
        """Yield each row as text."""
        for columns in self.batches:
            yield from zip(*(map(_text, flat_cells(own)) for own in columns), strict=True)


def _text(cell: Any) -> str:
    return "" if cell is None else shown(cell) if isinstance(cell, float) else str(cell)


def _without_controls(text: str) -> str:
    """Return text in which each control character is spelt out by its hexadecimal code."""
    return _CONTROL.sub(lambda match: f"\\x{ord(match[0]):02x}", text)


def in_markdown(text: str) -> str:
    """Return Markdown that shows a text as it is, on one line."""
    if _PLAIN_NUMBER.fullmatch(text):
        return text
    one_line = _LINE_END.sub(" ", _without_controls(text))
    escaped = html.escape(_MARKUP.sub(r"\\\g<0>", one_line), quote=False)
    return _DIRECTION.sub(lambda match: f"&#x{ord(match[0]):X};", escaped)


def _markdown(report: Report) -> Iterator[str]:
    def line(cells: Iterable[str]) -> str:
        return f"| {' | '.join(map(in_markdown, cells))} |\n"

    yield line(report.names)
    yield f"|{'|'.join('--:' if right else ':--' for right in report.are_numbers)}|\n"
    yield from map(line, report.rows())
    yield from (f"\n{in_markdown(paragraph)}\n" for paragraph in report.note)


def in_html(text: str) -> str:
    """Return HTML that shows a text as it is."""
    return _LINE_END.sub("<br>", html.escape(_without_controls(text), quote=False))


def html_start(title: str, style_sheet: str = "") -> str:
    """Return the start of a page, up to and including the tag that opens its body."""
    return f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{in_html(title)}</title>
{style_sheet}</head>
<body style="font-family:sans-serif">
"""


def _html(report: Report) -> Iterator[str]:
    styles = [
        f"{_PADDING};text-align:{'right' if right else 'left'}" for right in report.are_numbers
    ]

    def cell(text: str, style: str, in_numbers: bool) -> str:
        if not text or (in_numbers and _PLAIN_NUMBER.fullmatch(text)):
            return f'<td style="{style};white-space:nowrap">{text}</td>'
        return f'<td style="{style};{_AS_TEXT}">{in_html(text)}</td>'

    yield html_start("Confidence intervals")
    yield f'<table style="{_TABLE_STYLE}">\n<thead>\n<tr>'
    for name, style in zip(report.names, styles, strict=True):
        style += f";border-bottom:{_RULE};{_AS_TEXT}"
        yield f'<th scope="col" style="{style}">{in_html(name)}</th>'
    yield "</tr>\n</thead>\n<tbody>\n"
    for row in report.rows():
        yield f"<tr>{''.join(map(cell, row, styles, report.are_numbers))}</tr>\n"
    yield "</tbody>\n</table>\n"
    for paragraph in report.note:
        yield f'<p style="font-size:smaller;max-width:60em">{in_html(paragraph)}</p>\n'
    yield "</body>\n</html>\n"


REPORTS: dict[str, Callable[[Report], Iterator[str]]] = {".md": _markdown, ".html": _html}


def write_report(stream: IO[bytes], suffix: str, report: Report) -> None:
    """Write a report in UTF-8, in the format of one of the extensions in `REPORTS`."""
    stream.writelines(text.encode(errors="backslashreplace") for text in REPORTS[suffix](report))
