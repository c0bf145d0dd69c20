"""Tables whose columns are parted by runs of spaces, as R, pandas and printf lay them out.

Where each single space is a delimiter, two in a row hold an empty cell. Here they hold none, so a
missing cell would move the others along, and every row must have the header's number of cells.
"""

import re
from collections.abc import Sequence
from contextlib import suppress

from binomci_generator._files._header import Header, find_header
from binomci_generator._files._source import Reading

_QUOTED = r'"((?:[^"\\]|""|\\.)*+)"'
# By the delimiter. Tabs count among spaces, but spaces are text between tabs.
_CELLS = {
    delimiter: re.compile(rf"{_QUOTED}(?![^{gaps}])|([^{gaps}]+)")
    for delimiter, gaps in ((" ", r" \t\r\n\x1a"), ("\t", r"\t\r\n\x1a"))
}
# A label may start with #, as in #12.
_NOTE = re.compile(r"\s*(?:#+\s|[-=]{2}[-=\s]*$)")


def cells_of(line: str, delimiter: str) -> list[str]:
    """The cells of a line. A quotation mark within a quoted cell is doubled, or escaped."""
    found = _CELLS[delimiter].findall(line)
    return [plain or re.sub(r'["\\]"', '"', quoted) for quoted, plain in found]


def is_note(line: str) -> bool:
    """Whether a line is a comment or a rule."""
    return bool(_NOTE.match(line))


def has_a_run(line: str) -> bool:
    """Whether runs of spaces and single spaces can cut a line differently."""
    return "  " in line or line.startswith(" ")


def looks_spaced(lines: Sequence[str]) -> bool:
    """Whether most lines have the same number of words, and more than one."""
    widths = sorted(filter(None, (len(cells_of(line, " ")) for line in lines[-50:])))
    usual = widths[len(widths) // 2] if widths else 0
    return usual > 1 and 2 * widths.count(usual) >= len(widths)


def aligned_rows(
    lines: Sequence[str], single: Sequence[list[str]], delimiter: str, reading: Reading
) -> list[list[str]] | None:
    """The cells of each line, unless the file is to be read as `single` delimiters cut it.

    `single` has no cell for a line that lies within a quoted cell.
    """
    rows = [cells_of(line, delimiter) for line in lines]
    filled = [i for i, own in enumerate(single) if own and rows[i]]
    top = next(iter(filled), 0)
    with suppress(ValueError):  # the caller meets it again
        if (header := find_header(rows, reading)) and header.start:
            top = header.start - 1
    below = [i for i in filled if i > top and not is_note(lines[i])]
    if not below:
        return rows if filled and delimiter == " " and has_a_run(lines[top]) else None
    single_fits = all(len(single[i]) == len(single[top]) for i in below)
    if delimiter == "\t":
        # A leading tab heads a column with no name, and a last one ends each row of some files.
        padded = any("\t\t" in lines[i].rstrip() for i in (top, *below))
        runs_fit = all(len(rows[i]) == len(rows[top]) for i in below)
        return rows if padded and runs_fit and not single_fits and single[top][0] else None

    head, body = lines[top], [lines[i] for i in below]
    if reading.header and _has_row_names(head, body):
        rows[top].insert(0, "")
    elif reading.header and rows[top][0] == "#" and len(rows[top]) == len(rows[below[0]]) + 1:
        del rows[top][0]  # numpy writes its header as a comment
    runs_fit = all(len(rows[i]) == len(rows[top]) for i in below)
    if runs_fit and (not single_fits or any("\t" in line for line in (head, *body))):
        return rows
    if runs_fit and any(map(has_a_run, (head, *body))) and _is_aligned([head, *body]):
        return rows
    sound = _is_sound(single[top], [single[i] for i in below], reading.header)
    return None if sound else rows


def _is_sound(head: list[str], body: list[list[str]], named: bool) -> bool:
    """Whether single spaces make a table in which each gap is an empty cell, and no padding."""
    width = len(head)
    # Some programs end every row but the header with a delimiter.
    body = [row[:-1] if row[width:] == [""] else row for row in body]
    full = [row for row in body if len(row) == width]
    gapped = body if "" in head else [row for row in body if "" in row]
    # pandas leaves the first name empty, above its index.
    unnamed = [j for j in range(1, width) if named and not head[j]]
    return (
        bool(full)
        and all(len(row) == width for row in gapped)
        and not any(row[j] for row in full for j in unnamed)
    )


def _spans(line: str) -> list[tuple[int, int]]:
    return [match.span() for match in _CELLS[" "].finditer(line)]


def _is_aligned(lines: Sequence[str]) -> bool:
    """Whether the cells of each column start together, or end together."""
    columns = zip(*map(_spans, lines), strict=False)
    return all(any(len({span[side] for span in own}) == 1 for side in (0, 1)) for own in columns)


def _has_row_names(head: str, body: Sequence[str]) -> bool:
    """Whether the rows start with a cell that has no name above it, as in R and pandas."""
    names, rows = _spans(head), list(map(_spans, body))
    if head.startswith('"') and all(line.startswith('"') for line in body):
        return all(len(row) == len(names) + 1 for row in rows)
    start, stop = names[0]
    return all(len(row) > 1 and row[0][1] < start and row[1][1] >= stop > row[1][0] for row in rows)


def _has_fixed_widths(head: str, body: Sequence[str]) -> bool:
    """Whether the lines are equally long, or the header's wide gaps run down through all."""
    if len({len(line.rstrip("\r\n")) for line in (head, *body)}) == 1:
        return True
    gaps = [match.start() for match in re.finditer(r"  \S", head)]
    return bool(gaps) and not any(line[at : at + 2].strip() for line in body for at in gaps)


def check_alignment(head: str, body: Sequence[str], header: Header) -> None:
    """Refuse a table whose width fits only because a name and a cell both have a space in them."""
    body = [line for line in body if line.strip() and not is_note(line)]
    names, rows = _spans(head), list(map(_spans, body))
    if {len(row) for row in rows} != {len(header.names)} or not _has_fixed_widths(head, body):
        return
    unnamed = len(header.names) - len(names)
    for i in (i for i in header.positions if i >= unnamed):
        start, stop = names[i - unnamed]
        beneath = [[j for j, (a, b) in enumerate(row) if a == start or b == stop] for row in rows]
        if all(beneath) and not all(i in own for own in beneath):
            raise ValueError(
                f"the name {head[start:stop]!r} stands above another column than its place in the "
                "header says; put quotation marks around names and values that contain spaces"
            )
