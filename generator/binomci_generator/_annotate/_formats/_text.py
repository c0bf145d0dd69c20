"""Delimited text. Lines are extended, not written anew, so every byte of the user's survives."""

import codecs
import csv
import logging
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import IO, Any, NamedTuple

import pyarrow as pa

from binomci._storage import Floats
from binomci_generator._annotate._formats._encodings import possible_encodings
from binomci_generator._annotate._formats._source import (
    BATCH_ROWS,
    HEADER_REACH,
    Batch,
    Reading,
    Solved,
    count_columns,
    is_header,
    no_header,
)
from binomci_generator._annotate._numerals import Numerals, evident_marks
from binomci_generator._byte_order import marked_encoding

_SAMPLE_LINES = 1000
_LONGEST_CELL = 1 << 24

_log = logging.getLogger("binomci")


class _Layout(NamedTuple):
    encoding: str
    dialect: dict[str, Any]
    title: list[str]
    """The lines above the header."""
    sample: list[list[str]]
    """The header and the first rows."""


def _rows(lines: Sequence[str], dialect: dict[str, Any], count: int) -> list[list[str]]:
    try:
        return list(islice(csv.reader(lines, **dialect), count))
    except csv.Error:
        return []


def _dialects(lines: Sequence[str], delimiter: str | None) -> Iterator[dict[str, Any]]:
    """The standard dialects, and then whatever CleverCSV makes of the lines."""
    for candidate in delimiter or ",;\t|":
        spaced = any(f'{candidate} "' in line for line in lines)
        yield {"delimiter": candidate}
        if spaced:
            yield {"delimiter": candidate, "skipinitialspace": True}

    from clevercsv import Detector
    from clevercsv.exceptions import Error

    try:
        sample = "".join(lines[-50:])[:20_000]
        guess = Detector().detect(sample, delimiters=delimiter and [delimiter])
    except Error:
        return
    if guess and guess.delimiter:
        quoting = {"quotechar": guess.quotechar or '"', "escapechar": guess.escapechar or None}
        yield {"delimiter": guess.delimiter, **quoting}


def _find_layout(path: Path, reading: Reading) -> _Layout:
    """The first reading that shows the named columns over rows as wide as their header."""
    seen: list[list[str]] = []
    for encoding in (
        [_given(path, reading.encoding)] if reading.encoding else possible_encodings(path)
    ):
        with path.open(encoding=encoding, errors="replace", newline="") as stream:
            raw = list(islice(stream, _SAMPLE_LINES))
        lines, ragged = [line.removeprefix("\ufeff") for line in raw], []
        for dialect in _dialects(lines, reading.delimiter):
            for i in range(min(len(lines), HEADER_REACH)):
                seen += (header := _rows(lines[i:], dialect, 1))
                if header and is_header(header[0], reading):
                    sample = _rows(lines[i:], {**dialect, "strict": True}, _SAMPLE_LINES // 2)
                    ragged.append(_Layout(encoding, dialect, raw[:i], sample or header))
                    if sample and all(not any(row[len(header[0]) :]) for row in sample):
                        return ragged[-1]
                    break
        if ragged:
            return ragged[0]
    raise no_header(seen, reading, ", or give --delimiter or --encoding")


def _given(path: Path, encoding: str) -> str:
    """The named encoding, in the form that keeps a byte-order mark as it is."""
    try:
        "".encode(encoding)
    except LookupError:
        raise ValueError(f"--encoding {encoding!r} is unknown; try utf-8 or cp1252") from None
    name = codecs.lookup(encoding).name.removesuffix("-sig")
    if name not in ("utf-16", "utf-32"):
        return name
    with path.open("rb") as stream:
        return marked_encoding(stream.read(4)) or f"{name}-le"


class TextSource:
    """A CSV or TSV file in any dialect and encoding."""

    unit = "line"

    def __init__(self, path: Path, reading: Reading) -> None:
        csv.field_size_limit(max(csv.field_size_limit(), _LONGEST_CELL))
        self._path, self._layout = path, _find_layout(path, reading)
        self.names, *sample = self._layout.sample
        self._delimiter = self._layout.dialect["delimiter"]
        self.kind = ".tsv" if self._delimiter == "\t" else ".csv"
        self._counts = x, n = count_columns(self.names, reading)
        # Some programs end every row but the header with a delimiter.
        self._widest = max(len(self.names), next((len(row) for row in sample if any(row)), 0))
        self._guessed = not (reading.encoding or self._layout.encoding.startswith("utf"))

        others = (cell for row in sample for i, cell in enumerate(row) if i not in (x, n))
        hints = {"."} if self._delimiter == "," else evident_marks(others)
        unusual = (
            (line, cells[x], cells[n])
            for line, _, cells in islice(self._records(), 1, None)
            if not (cells[x].isdecimal() and cells[n].isdecimal())
        )
        self._numerals = Numerals(unusual, reading, self.unit, hints)
        # Spreadsheets separate with semicolons where the comma is the decimal mark.
        self._mark = self._numerals.mark or ("," if self._delimiter == ";" else ".")
        if self._delimiter == ",":
            self._mark = "."

    def _records(self) -> Iterator[tuple[int, str, list[str]]]:
        """From the header on: each record's first line number, its text and its cells.

        Text and cells are brought to the header's width, except that a blank line stays blank.
        """
        width, line, pending = len(self.names), len(self._layout.title) + 1, list[str]()

        def recorded(stream: IO[str]) -> Iterator[str]:
            for text in islice(stream, len(self._layout.title), None):
                pending.append(text)
                yield text.removeprefix("\ufeff")

        try:
            with self._path.open(encoding=self._layout.encoding, newline="") as stream:
                for cells in csv.reader(recorded(stream), strict=True, **self._layout.dialect):
                    text = "".join(pending)
                    if len(cells) != width:
                        text, cells = self._fitted(line, text, cells)
                    yield line, text, cells
                    line += len(pending)
                    pending.clear()
        except csv.Error as error:
            raise ValueError(
                f"line {line}: a quotation mark is out of place ({error}); close it, or double it"
            ) from None
        except UnicodeError:
            raise ValueError(
                f"the text at or after line {line} is not {self._layout.encoding}; give --encoding"
            ) from None

    def _fitted(self, line: int, text: str, cells: list[str]) -> tuple[str, list[str]]:
        width, body = len(self.names), text.rstrip("\r\n")
        if not body.strip(" \t\x1a\0"):
            return text if _is_blank(text, self._delimiter) else text[len(body) :], [""] * width
        if len(cells) < width:
            missing = width - len(cells)
            return body + self._delimiter * missing + text[len(body) :], cells + [""] * missing
        extra = self._delimiter * (len(cells) - width)
        if not body.endswith(extra) or (len(cells) > self._widest and any(cells)):
            raise ValueError(
                f"line {line} has {len(cells)} cells and the header has {width}; "
                f"put quotation marks around values that contain {self._delimiter!r}"
            )
        return body.removesuffix(extra) + text[len(body) :], cells[:width]

    def batches(self) -> Iterator[Batch]:
        """The rows below the header."""
        records = islice(self._records(), 1, None)
        while True:
            rows = list(islice(records, BATCH_ROWS))
            lines = [row[0] for row in rows]
            x, n = (
                self._numerals.read([row[2][i] for row in rows], lines, self.names[i])
                for i in self._counts
            )
            yield Batch(lines, x, n, rows)
            if len(rows) < BATCH_ROWS:
                return

    def rewrite(self, stream: IO[bytes], solved: Solved, added: Sequence[str]) -> None:
        """Write the lines in their own dialect and encoding, with two more cells."""
        delimiter, encoder = self._delimiter, codecs.getincrementalencoder(self._layout.encoding)()

        def extended(text: str, low: str, high: str) -> str:
            if not low and _is_blank(text, delimiter):
                return text
            body = text.rstrip("\r\n")
            return f"{body}{delimiter}{low}{delimiter}{high}{text[len(body) :]}"

        def numerals(limits: Floats) -> list[str]:
            joined = " ".join(map(repr, limits.tolist()))
            return joined.replace("nan", "").replace(".", self._mark).split(" ")

        special = {delimiter, '"', "\n", "\r"}
        names = ('"{}"'.format(n.replace('"', '""')) if special & set(n) else n for n in added)
        header = extended(next(self._records())[1], *names)
        stream.write(encoder.encode("".join(self._layout.title) + header))
        for batch, low, high in solved:
            texts = map(extended, (row[1] for row in batch.rows), numerals(low), numerals(high))
            stream.write(encoder.encode("".join(texts)))

    def columns(self, batch: Batch) -> list[Any]:
        """Text columns, except for the counts."""
        if self._guessed:
            self._guessed = False
            _log.warning(
                "The text is read as %s; if letters come out wrong, give --encoding.",
                self._layout.encoding,
            )
        cells = zip(*(row[2] for row in batch.rows), strict=True)
        columns = [pa.array([c or None for c in column], pa.string()) for column in cells]
        columns = columns or [pa.array([], pa.string())] * len(self.names)
        for i, counts in zip(self._counts, (batch.x, batch.n), strict=True):
            columns[i] = self._numerals.column(counts)
        return columns


def _is_blank(text: str, delimiter: str) -> bool:
    return delimiter not in text and not text.strip(" \t\r\n\x1a\0")
