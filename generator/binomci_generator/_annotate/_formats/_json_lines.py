"""JSON Lines: one object a line. Lines are extended, as those of delimited text are."""

import json
from collections.abc import Iterator
from typing import IO, Any

from binomci_generator._annotate._formats._header import locate
from binomci_generator._annotate._formats._records import line_batches
from binomci_generator._annotate._formats._source import (
    Added,
    Batch,
    Opener,
    Reading,
    Solved,
    check_width,
    common_type,
    typed,
)


class JsonLinesSource:
    """The columns are the keys of all objects, in the order in which they first appear."""

    kind, unit = ".jsonl", "line"

    def __init__(self, opener: Opener, reading: Reading, encoding: str) -> None:
        self._opener, self._encoding = opener, encoding
        self.strays, self.marks = list[int](), {"."}
        kinds, large = dict[str, set[type]](), set[str]()
        for _, _, objects, _ in self._objects():
            for key, value in (item for row in objects for item in row.items()):
                kinds.setdefault(key, set()).add(
                    str if type(value) in (list, dict) else type(value)
                )
                if type(value) is int and abs(value) > 2**53:
                    large.add(key)
            check_width(len(kinds))
        self.names = list(kinds)
        self._types = [common_type(kinds[key] - {type(None)}, key in large) for key in kinds]
        self.positions = locate(self.names, reading)

    def _objects(self) -> Iterator[tuple[range, list[str], list[dict[str, Any]], float]]:
        first = 1
        for lines, share in line_batches(self._opener, self._encoding):
            places, first = range(first, first + len(lines)), first + len(lines)
            yield places, lines, list(map(_parsed, places, lines)), share

    def _column(self, objects: list[dict[str, Any]], position: int) -> list[Any]:
        cells = (row.get(self.names[position]) for row in objects)
        return [json.dumps(c, ensure_ascii=False) if type(c) in (list, dict) else c for c in cells]

    def batches(self) -> Iterator[Batch]:
        """The lines. A nested value is its JSON text."""
        for places, lines, objects, share in self._objects():
            cells = [self._column(objects, i) for i in self.positions]
            yield Batch(places, cells, (lines, objects), share)

    def rewrite(self, stream: IO[bytes], solved: Solved, added: Added) -> None:
        """Write each object with two more keys."""
        keys = [json.dumps(name) for name in added.names]

        def extended(line: str, row: dict[str, Any], low: str, high: str) -> str:
            body, brace, end = line.rpartition("}")
            comma = ", " if row else ""
            return f"{body}{comma}{keys[0]}: {low}, {keys[1]}: {high}}}{end}" if brace else line

        for batch, *limits in solved:
            texts = (added.texts(column, "null") for column in limits)
            stream.write("".join(map(extended, *batch.rows, *texts)).encode(self._encoding))

    def columns(self, batch: Batch, kind: str) -> list[Any]:
        """Each column in the type of its values, or as text if they differ."""
        _, objects = batch.rows
        return [typed(self._column(objects, i), own) for i, own in enumerate(self._types)]


def _parsed(place: int, line: str) -> dict[str, Any]:
    try:
        row = json.loads(line.removeprefix("\ufeff").strip() or "{}")
    except (ValueError, RecursionError):
        row = None
    if not isinstance(row, dict):
        raise ValueError(
            f"line {place} is not a JSON object: {line.strip()[:60]!r}; "
            "save the file as JSON Lines, with one whole object on each line"
        )
    return row
