"""Delimited text. Lines are extended, not written anew, so every byte of the user's survives."""

import codecs
import csv
import logging
import re
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import chain, islice
from typing import IO, Any

import pyarrow as pa

from binomci_generator._files._header import evidence
from binomci_generator._files._numerals import evident_marks
from binomci_generator._files._records import line_batches, records, split, strict_rows
from binomci_generator._files._source import Added, Batch, Opener, Reading, Solved
from binomci_generator._files._text._aligned import cells_of, check_alignment, is_note
from binomci_generator._files._text._structure import Structure, find_structure

_PADDED = re.compile(r"\s*\d{1,3}([.,])000\s*")

_log = logging.getLogger("binomci")


class TextSource:
    """A CSV or TSV file in any dialect and encoding."""

    unit = "line"

    def __init__(self, opener: Opener, reading: Reading, structure: Structure) -> None:
        self._opener, self._reading, self._structure = opener, reading, structure
        self.names, self.positions = structure.header.names, structure.header.positions
        self.strays = [i + 1 for i in structure.header.strays]
        self._delimiter = structure.dialect["delimiter"]
        self.suffix = ".tsv" if self._delimiter == "\t" else ".csv"
        # Some programs end every row but the header with a delimiter.
        self._widest = max(len(self.names), next((len(r) for r in structure.sample if any(r)), 0))
        sure = reading.encoding or structure.encoding.startswith("utf")
        self.guessed_encoding = None if sure else structure.encoding
        self.titles = [self.names[i] for i in self.positions]
        self.marks = {"."} if self._delimiter == "," else self._suggested_marks()
        self._trusted = False
        # Other programs take a run of spaces for one delimiter, so there a cell cannot be empty.
        self._missing = "NA" if self._delimiter == " " or structure.aligned else ""

    def _suggested_marks(self) -> set[str]:
        cells = [
            (i in self.positions, c) for row in self._structure.sample for i, c in enumerate(row)
        ]
        wanted = [cell for is_wanted, cell in cells if is_wanted]
        marks = evident_marks(cell for is_wanted, cell in cells if not is_wanted)
        # A program that writes one as 1.000 would not write three as 3, whatever else it writes.
        if any(map(str.isdecimal, wanted)):
            marks -= {match[1] for match in map(_PADDED.fullmatch, wanted) if match}
        return marks

    @cached_property
    def _is_valid(self) -> bool:
        """Whether all of the file parses strictly, with the header's width in each row of data."""
        batches = line_batches(self._opener, self._structure.encoding)
        lines = islice(chain.from_iterable(b for b, _ in batches), len(self._structure.top), None)
        rows = strict_rows((line.removeprefix("\ufeff") for line in lines), self._structure.dialect)
        width = len(self.names)
        odd = (tuple(row) for row in rows if len(row) != width and any(map(str.strip, row)))
        try:
            return all(
                (len(row) > width and not any(row[width:]))
                or (self._is_aside(row) and not re.search("[\r\n]", "".join(row)))
                for row in odd
            )
        except csv.Error:
            return False

    def _joins_rows(self, place: int, lines: list[str]) -> bool:
        """Whether a stray quotation mark joins these lines. In a valid file none does."""
        if self._trusted:
            return False
        rows = (line for line in lines if self._is_row(split(line, self._structure.dialect)))
        if len(list(islice(rows, 2))) < 2:
            return False
        self._trusted = self._is_valid
        if self._trusted and self.suffix == ".tsv":
            _log.warning(
                "Line %s starts a quoted cell that spans lines, and is read as one row. If its "
                "quotation mark is plain text, double it and put the cell in quotation marks.",
                place,
            )
        return not self._trusted

    def _is_row(self, cells: list[str]) -> bool:
        """Whether a line would be a row on its own. Free text often has commas, but seldom tabs."""
        return len(self.names) <= len(cells) <= self._widest and (
            (self.suffix == ".tsv" and len(cells) > 1)
            or evidence([c.strip('"') for c in cells], self.positions, self._reading) > 0
        )

    def batches(self) -> Iterator[Batch]:
        """The rows below the header, brought to its width."""
        structure, names, width = self._structure, tuple(self.names), len(self.names)
        lines = line_batches(self._opener, structure.encoding)
        for places, texts, rows, share in records(
            lines, structure.dialect, len(structure.top), self._joins_rows
        ):
            asides = {}
            for i in [i for i, row in enumerate(rows) if len(row) != width or row == names]:
                if self._is_aside(rows[i]):
                    asides[i] = texts[i].strip()
                texts[i], rows[i] = self._fitted(places[i], texts[i], rows[i], i in asides)
            cells = [[row[i] for row in rows] for i in self.positions]
            yield Batch(places, cells, (texts, rows), share, asides, self._blanks(rows))

    def _blanks(self, rows: Sequence[Sequence[str]]) -> list[int]:
        """The empty lines. In a file of one column, they are its empty cells."""
        if len(self.names) == 1:
            return []
        return [i for i, row in enumerate(rows) if not (row[0].strip() or "".join(row).strip())]

    def _is_aside(self, cells: tuple[str, ...]) -> bool:
        """Whether a row of an odd width, or one like the header, is no data."""
        if len(cells) < len(self.names):
            short = len(cells) <= max(min(self.positions), min(self.positions[0], 1))
            return short and bool("".join(cells).strip(" \t\x1a\0"))
        if not any(cells[len(self.names) :]):
            # In a lone column named "pass", a pass is no header.
            lone = len(cells) == 1 and evidence(cells, self.positions, self._reading)
            return list(cells) == self.names and not lone
        # In a row of data, an unquoted delimiter has only moved the cells along.
        shifts = range(len(cells) - len(self.names) + 1)
        wanted = self._reading.evidence(["1"] * len(self.positions))
        fitting = (
            evidence(cells[i:][: self._widest], self.positions, self._reading) for i in shifts
        )
        return cells[0].startswith("#") or all(count < max(wanted, 1) for count in fitting)

    def _fitted(
        self, line: int, text: str, cells: tuple[str, ...], aside: bool
    ) -> tuple[str, tuple[str, ...]]:
        """A blank line stays blank, and a note that is too wide becomes one quoted cell."""
        width, body = len(self.names), text.rstrip("\r\n")
        end, delimiter = text[len(body) :], self._delimiter
        if not body.strip(" \t\x1a\0"):
            return text if _is_blank(text, delimiter) else end, ("",) * width
        padding = delimiter + self._missing
        if len(cells) <= width:
            missing = width - len(cells)
            return body + padding * missing + end, cells + ("",) * missing
        if aside:
            return _quoted(body) + padding * (width - 1) + end, (body,) + ("",) * (width - 1)
        extra = delimiter * (len(cells) - width)
        if not body.endswith(extra) or (len(cells) > self._widest and any(cells)):
            raise ValueError(
                f"line {line} has {len(cells)} cells and the header has {width}; "
                f"put quotation marks around values that contain {delimiter!r}"
            )
        return body.removesuffix(extra) + end, cells[:width]

    def texts(self, batch: Batch, index: int) -> list[str]:
        """Return all cells of a row."""
        _, rows = batch.rows
        return list(rows[index])

    def rewrite(self, stream: IO[bytes], solved: Solved, added: Added) -> None:
        """Write the lines in their own dialect and encoding, with the new cells."""
        delimiter, encoder = (
            self._delimiter,
            codecs.getincrementalencoder(self._structure.encoding)(),
        )
        # Spreadsheets separate with semicolons where the comma is the decimal mark.
        mark = "." if delimiter == "," else added.mark or ("," if delimiter == ";" else ".")

        no_results = (self._missing,) * len(added.columns)

        def extended(text: str, cells: tuple[str, ...]) -> str:
            if cells == no_results and self._takes_no_cells(text):
                return text
            body = text.rstrip("\r\n")
            return f"{body}{delimiter}{delimiter.join(cells)}{text[len(body) :]}"

        if top := self._structure.top:
            special = {delimiter, '"', "\n", "\r"}
            names = (_quoted(name) if special & set(name) else name for name in added.names)
            stream.write(encoder.encode("".join(top[:-1]) + extended(top[-1], tuple(names))))
        for batch, results in solved:
            texts, _ = batch.rows
            columns = [
                new.texts(cells, self._missing, mark)
                for new, cells in zip(added.columns, results, strict=True)
            ]
            stream.write(encoder.encode("".join(map(extended, texts, zip(*columns, strict=True)))))

    def _takes_no_cells(self, text: str) -> bool:
        return _is_blank(text, self._delimiter)

    def columns(self, batch: Batch, suffix: str) -> list[Any]:
        """Text columns."""
        _, rows = batch.rows
        cells = zip(*rows, strict=True) if rows else [()] * len(self.names)
        return [pa.array([c or None for c in column], pa.string()) for column in cells]


class AlignedSource(TextSource):
    """Text in which a run of spaces or of tabs parts two cells. Each line is one row."""

    def batches(self) -> Iterator[Batch]:
        """The rows below the header, which must all have its width."""
        top, names, first = self._structure.top, self.names, 1
        header, empty = cells_of(top[-1], self._delimiter) if top else None, [""] * len(names)
        for lines, share in line_batches(self._opener, self._structure.encoding):
            skipped = max(len(top) + 1 - first, 0)
            places, first = range(first + skipped, first + len(lines)), first + len(lines)
            texts, asides = lines[skipped:], {}
            rows = [cells_of(text.removeprefix("\ufeff"), self._delimiter) for text in texts]
            if top and places and places[0] == len(top) + 1 and self._delimiter == " ":
                check_alignment(top[-1].removeprefix("\ufeff"), texts[:100], self._structure.header)
            for i in [i for i, row in enumerate(rows) if not self._is_data(row, texts[i], header)]:
                if rows[i] == header or is_note(texts[i]):
                    asides[i] = texts[i].strip()
                elif texts[i].strip(" \t\r\n\x1a\0"):
                    raise ValueError(
                        f"line {places[i]} has {len(rows[i])} cells between its "
                        f"{'spaces' if self._delimiter == ' ' else 'tabs'}, and the header has "
                        f"{len(names)}; write NA in empty cells, quotation marks around names and "
                        "values that contain spaces, and # and a space before notes, or save the "
                        "table as CSV"
                    )
                rows[i] = empty
            cells = [[row[i] for row in rows] for i in self.positions]
            yield Batch(places, cells, (texts, rows), share, asides, self._blanks(rows))

    def _is_data(self, row: list[str], text: str, header: list[str] | None) -> bool:
        return len(row) == len(self.names) and row != header and not is_note(text)

    def _takes_no_cells(self, text: str) -> bool:
        return not self._is_data(cells_of(text, self._delimiter), text, None)


def text_source(opener: Opener, reading: Reading) -> TextSource:
    """The source for delimited text."""
    structure = find_structure(opener, reading)
    return (AlignedSource if structure.aligned else TextSource)(opener, reading, structure)


def _quoted(text: str) -> str:
    return '"{}"'.format(text.replace('"', '""'))


def _is_blank(text: str, delimiter: str) -> bool:
    return delimiter not in text and not text.strip(" \t\r\n\x1a\0")
