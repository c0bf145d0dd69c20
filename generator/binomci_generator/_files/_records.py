"""Cutting text into lines and records, a bounded piece at a time."""

import csv
import io
import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import repeat
from typing import Any, NamedTuple

from binomci_generator._files._source import BATCH_SIZE, MAX_LINE, Opener, too_long


class Records(NamedTuple):
    """The number of the first line, the text and the cells of consecutive records."""

    places: list[int]
    texts: list[str]
    cells: list[tuple[str, ...]]
    """Tuples, which the garbage collector soon stops visiting."""
    share: float


def line_batches(
    opener: Opener, encoding: str, errors: str = "strict"
) -> Iterator[tuple[list[str], float]]:
    """Whole lines with their ends, and the share of the file read. The last batch is empty."""
    with io.TextIOWrapper(opener(), encoding, errors, newline="") as stream:
        # Of a compressed file too, the descriptor tells the place on the disk.
        size, line = os.fstat(stream.fileno()).st_size, 1
        try:
            while text := stream.read(BATCH_SIZE):
                lines = io.StringIO(text + stream.readline(MAX_LINE + 1), newline="").readlines()
                if len(lines[-1]) > MAX_LINE:
                    raise too_long(line + len(lines) - 1)
                line += len(lines)
                yield lines, os.lseek(stream.fileno(), 0, os.SEEK_CUR) / size
        except UnicodeError:
            raise ValueError(
                f"the text at or after line {line} is not {encoding}; give --encoding"
            ) from None
    yield [], 1.0


def split(line: str, dialect: dict[str, Any]) -> list[str]:
    """The cells of a line in which quotation marks are text."""
    return line.rstrip("\r\n").split(dialect["delimiter"])


def strict_rows(lines: Iterable[str], dialect: dict[str, Any]) -> Any:
    """A reader that raises csv.Error at any misplaced quotation mark."""
    csv.field_size_limit(max(csv.field_size_limit(), MAX_LINE))
    return csv.reader(lines, strict=True, **dialect)


def records(
    batches: Iterable[tuple[list[str], float]],
    dialect: dict[str, Any],
    skipped: int,
    joins_rows: Callable[[int, list[str]], bool],
) -> Iterator[Records]:
    """The records after some lines.

    A quoted cell may span lines, unless `joins_rows` says of their place and text that they are
    separate rows. In tab-separated text, where many programs never quote, a mark that cannot be
    quoting is text.
    """
    lines, first = list[str](), 1
    for more, share in batches:
        lines += more
        found, start = Records([], [], [], share), min(max(skipped + 1 - first, 0), len(lines))
        # Files that were joined have a byte-order mark at each seam.
        bare = [*map(str.removeprefix, lines, repeat("\ufeff"))]
        # In most batches each line is one record.
        with suppress(csv.Error):
            rows = list(map(tuple, strict_rows(bare[start:], dialect)))
            if len(rows) == len(lines) - start:
                found = Records(
                    [*range(first + start, first + len(lines))], lines[start:], rows, share
                )
                start = len(lines)
        while start < len(lines):
            offset, fault = start, "it would join this row to the next"
            reader = strict_rows(map(bare.__getitem__, range(start, len(bare))), dialect)
            try:
                for cells in reader:
                    stop = offset + reader.line_num
                    if stop - start > 1 and joins_rows(first + start, bare[start:stop]):
                        break
                    found.places.append(first + start)
                    found.texts.append(
                        lines[start] if stop - start == 1 else "".join(lines[start:stop])
                    )
                    found.cells.append(tuple(cells))
                    start = stop
                else:
                    break
            except csv.Error as error:
                fault, unfinished = str(error), more and offset + reader.line_num == len(lines)
                if unfinished and not joins_rows(first + start, bare[start:]):
                    if sum(map(len, lines[start:])) > MAX_LINE:
                        raise too_long(first + start) from None
                    break
            if dialect["delimiter"] != "\t":
                raise ValueError(
                    f"line {first + start}: a quotation mark is out of place ({fault}); "
                    "close it, or double it"
                )
            found.places.append(first + start)
            found.texts.append(lines[start])
            found.cells.append(tuple(split(bare[start], dialect)))
            start += 1
        lines, first = lines[start:], first + start
        yield found
