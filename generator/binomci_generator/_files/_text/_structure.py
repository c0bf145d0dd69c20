"""The encoding, the dialect and the header of delimited text."""

import codecs
import csv
from collections.abc import Iterator, Sequence
from itertools import chain, islice
from typing import Any, NamedTuple

from binomci_generator._files._byte_order import marked_encoding
from binomci_generator._files._header import (
    HEADER_REACH,
    Header,
    evidence,
    find_header,
    is_position,
    no_header,
)
from binomci_generator._files._records import line_batches, split, strict_rows
from binomci_generator._files._source import Opener, Reading, check_width
from binomci_generator._files._text._aligned import aligned_rows, has_a_run, looks_spaced
from binomci_generator._files._text._encodings import possible_encodings
from binomci_generator._system._extras import require

_SAMPLE_LINES, _SAMPLE_SIZE = 500, 1 << 21
_DELIMITERS = ",;\t|"
_SPACES = {"delimiter": " "}


class Structure(NamedTuple):
    """How a text file is to be read."""

    encoding: str
    dialect: dict[str, Any]
    header: Header
    top: list[str]
    """The lines before the first row, the header's own among them."""
    sample: list[list[str]]
    """The first rows."""
    aligned: bool = False
    """Whether a run of delimiters is one."""


def find_structure(opener: Opener, reading: Reading) -> Structure:
    """The first reading that shows the named columns over rows as wide as their header.

    If all columns are given by position, it is the reading under which most cells look like data.
    """
    seen, complaint = list[list[str]](), None
    named = not all(map(is_position, reading.columns.values()))
    encodings = (
        [_given(opener, reading.encoding)] if reading.encoding else possible_encodings(opener)
    )
    for encoding in encodings:
        raw, cut = _first_lines(opener, encoding)
        lines, found = [line.removeprefix("\ufeff") for line in raw], list[Structure]()
        # Under another delimiter, the lines within quoted cells can look like a table.
        plain = ({"delimiter": candidate} for candidate in reading.delimiter or _DELIMITERS)
        quoted = [dialect for dialect in plain if _has_quoted_cells(lines, dialect, cut)]
        for dialect in chain(quoted, _dialects(lines, reading.delimiter)):
            # The words of a table's cells could pass for columns, and so for better data.
            is_table = any(map(_has_columns, found))
            if is_table and dialect is _SPACES:
                continue
            check_width(
                max(
                    (line.count(dialect["delimiter"]) + 1 for line in lines if '"' not in line),
                    default=0,
                )
            )
            rows, stops = _valid_rows(lines, dialect, cut) or _rows(lines, dialect)
            if aligned := _by_runs(opener, encoding, lines, rows, dialect, reading):
                if is_table and dialect["delimiter"] == " ":
                    continue
                rows, stops = aligned, list(range(1, len(lines) + 1))
            try:
                header = find_header(rows, reading)
            except ValueError as error:
                if named:
                    raise
                complaint, header = complaint or error, None
            if header is None:
                seen += rows[:HEADER_REACH]
                continue
            start = stops[header.start - 1] if header.start else 0
            sample = _below(rows, stops, start)
            found.append(Structure(encoding, dialect, header, raw[:start], sample, bool(aligned)))
            fits = not any(any(row[len(header.names) :]) for row in sample)
            if fits and (named or dialect in quoted):
                return found[-1]
        if found:
            best = max(found, key=lambda structure: _evidence(structure, reading))
            if not complaint or _evidence(best, reading):
                return best
    raise complaint or no_header(seen, reading, ", or give --delimiter or --encoding")


def _by_runs(
    opener: Opener,
    encoding: str,
    lines: list[str],
    rows: list[list[str]],
    dialect: dict[str, Any],
    reading: Reading,
) -> list[list[str]] | None:
    """The rows of the first lines, if the file is aligned with runs of this dialect's delimiter."""
    delimiter, later = dialect["delimiter"], []
    if delimiter != " " and not (delimiter == "\t" and any("\t\t" in line for line in lines)):
        return None
    if delimiter == " " and not any(map(has_a_run, lines)):
        # The first lines read the same either way, so those that do not must decide.
        batches = line_batches(opener, encoding, errors="replace")
        gapped = (line for batch, _ in batches for line in batch if has_a_run(line))
        later = list(islice(gapped, _SAMPLE_LINES))
    single = rows + [[]] * (len(lines) - len(rows)) + _rows(later, dialect)[0]
    found = aligned_rows(lines + later, single, delimiter, reading)
    return found and found[: len(lines)]


def _has_columns(structure: Structure) -> bool:
    """Whether the header has several cells, and some row as many."""
    width = len(structure.header.names)
    return width > 1 and any(len(row) == width for row in structure.sample)


def _evidence(structure: Structure, reading: Reading) -> int:
    return sum(evidence(row, structure.header.positions, reading) for row in structure.sample)


def _first_lines(opener: Opener, encoding: str) -> tuple[list[str], bool]:
    """A sample, and whether the file may go on."""
    lines: list[str] = []
    for more, _ in line_batches(opener, encoding, errors="replace"):
        lines += more
        if len(lines) >= _SAMPLE_LINES or (len(lines) > 2 and sum(map(len, lines)) > _SAMPLE_SIZE):
            return lines[:_SAMPLE_LINES], True
    return lines, False


def _valid_rows(
    lines: Sequence[str], dialect: dict[str, Any], cut: bool
) -> tuple[list[list[str]], list[int]] | None:
    """As `_rows`, if the lines parse strictly to rows of one width. None starts within a cell."""
    reader, rows, stops = strict_rows(lines, dialect), list[list[str]](), list[int]()
    try:
        for row in reader:
            rows += [row] + [[]] * (reader.line_num - len(stops) - 1)
            stops += [reader.line_num] * (reader.line_num - len(stops))
    except csv.Error:
        if not (cut and reader.line_num == len(lines)):
            return None
    return (rows, stops) if len(set(map(len, rows)) - {0}) == 1 else None


def _has_quoted_cells(lines: Sequence[str], dialect: dict[str, Any], cut: bool) -> bool:
    """Whether the lines are a valid table of several columns, in which some cell is quoted."""
    starts = (f'{dialect["delimiter"]}"' in line or line.startswith('"') for line in lines)
    valid = any(starts) and _valid_rows(lines, dialect, cut)
    return bool(valid and max(map(len, valid[0])) > 1)


def _rows(lines: Sequence[str], dialect: dict[str, Any]) -> tuple[list[list[str]], list[int]]:
    """The record that would start at each line, and where it would stop.

    Each is read afresh, so that a stray quotation mark in a title hides nothing.
    """
    rows, stops = [], []
    for i, line in enumerate(lines):
        reader = strict_rows(lines[i : i + HEADER_REACH], dialect)
        try:
            rows.append(next(reader))
            stops.append(i + reader.line_num)
        except csv.Error:
            rows.append(split(line, dialect))
            stops.append(i + 1)
    return rows, stops


def _below(rows: list[list[str]], stops: list[int], start: int) -> list[list[str]]:
    below = []
    while start < len(rows):
        below.append(rows[start])
        start = stops[start]
    return below


def _dialects(lines: Sequence[str], delimiter: str | None) -> Iterator[dict[str, Any]]:
    """The standard dialects, then whatever CleverCSV makes of the lines, and last spaces."""
    for candidate in delimiter or _DELIMITERS:
        spaced = any(f'{candidate} "' in line for line in lines)
        yield {"delimiter": candidate}
        if spaced and candidate != " ":
            yield {"delimiter": candidate, "skipinitialspace": True}

    require("files", "reading CSV and Excel files")
    from clevercsv import Detector
    from clevercsv.exceptions import Error

    try:
        sample = "".join(lines[-50:])[:20_000]
        guess = Detector().detect(sample, delimiters=delimiter and [delimiter])
    except Error:
        guess = None
    if guess and guess.delimiter:
        quoting = {"quotechar": guess.quotechar or '"', "escapechar": guess.escapechar or None}
        yield {"delimiter": guess.delimiter, **quoting}
    if not delimiter and looks_spaced(lines):
        yield _SPACES


def _given(opener: Opener, encoding: str) -> str:
    """The named encoding, in the form that keeps a byte-order mark as it is."""
    try:
        "".encode(encoding)
    except LookupError:
        raise ValueError(f"--encoding {encoding!r} is unknown; try utf-8 or cp1252") from None
    name = codecs.lookup(encoding).name.removesuffix("-sig")
    if name not in ("utf-16", "utf-32"):
        return name
    with opener() as stream:
        return marked_encoding(stream.read(4)) or f"{name}-le"
