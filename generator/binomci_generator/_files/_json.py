"""JSON Lines, and JSON arrays of records. Their text is extended, as delimited text is."""

import json
import re
from collections.abc import Iterator
from itertools import islice
from typing import IO, Any, TypeAlias

import numpy as np

from binomci_generator._files._header import folded, locate
from binomci_generator._files._records import line_batches
from binomci_generator._files._source import (
    Added,
    Batch,
    NewColumn,
    Opener,
    Reading,
    Solved,
    check_width,
    common_type,
    not_single,
    typed,
)

# An array has no line ends to cut it at, so its text is held in memory.
MAX_ARRAY_BYTES = 1 << 27
_MAX_FIELDS, _MAX_DEPTH, _BATCH_RECORDS = 1000, 20, 4096
_OPENING, _COMMA, _CLOSING = map(re.compile, (r"\ufeff?\s*\[\s*", r"\s*,\s*", r"\s*\]\s*\Z"))

_Path: TypeAlias = tuple[str, ...]
# The places, the texts and the values of consecutive objects, and the share of the file read.
_Objects: TypeAlias = tuple[range, list[str], list[dict[str, Any]], float]


class JsonLinesSource:
    """The columns are the keys of all objects, in the order in which they first appear.

    A wanted column may also be a nested field, named by its keys with points between them.
    """

    suffix, unit = ".jsonl", "line"

    def __init__(self, opener: Opener, reading: Reading, encoding: str) -> None:
        self._opener, self._encoding = opener, encoding
        self.strays, self.marks = list[int](), {"."}
        types, large = dict[str, set[type]](), set[str]()
        fields, wanted = dict[_Path, set[type]](), set(map(folded, reading.columns.values()))
        holders = {name[:i] for name in wanted for i, c in enumerate(name) if c == "."}
        for places, _, objects, _ in self._objects():
            for key, value in (item for row in objects for item in row.items()):
                types.setdefault(key, set()).add(type(value))
                if type(value) is int and abs(value) > 2**53:
                    large.add(key)
            # The first objects show what there is, and the others only what was asked for.
            for key in (key for key in types if dict in types[key]):
                for row in objects[: None if folded(key) in holders else 20 * (places.start == 1)]:
                    for path, value in _fields((key,), row.get(key)):
                        known = path in fields or len(fields) < _MAX_FIELDS
                        if known or folded(".".join(path)) in wanted:
                            fields.setdefault(path, set()).add(type(value))
            check_width(len(types))
        self.names = list(types)
        flat = ({str if k in (list, dict) else k for k in own} for own in types.values())
        self._types = [
            common_type(own - {type(None)}, key in large)
            for key, own in zip(types, flat, strict=True)
        ]
        found: dict[_Path, set[type]] = {(key,): own for key, own in types.items()}
        found |= {path: own for path, own in fields.items() if ".".join(path) not in types}
        self._paths, names = list(found), list(map(".".join, found))
        self.positions = locate(names, reading, remedy="")
        self.titles = [names[i] for i in self.positions]
        for option, i in zip(reading.columns, self.positions, strict=True):
            own = found[self._paths[i]] - {type(None)}
            if own and own <= {dict, list} and option not in reading.labels:
                raise not_single(names[i], "objects" if dict in own else "lists", names)

    def _objects(self) -> Iterator[_Objects]:
        first = 1
        for lines, share in line_batches(self._opener, self._encoding):
            places, first = range(first, first + len(lines)), first + len(lines)
            yield places, lines, list(map(_parsed, places, lines)), share

    def _column(self, objects: list[dict[str, Any]], position: int) -> list[Any]:
        first, *inner = self._paths[position]
        cells = [row.get(first) for row in objects]
        for key in inner:
            cells = [cell.get(key) if type(cell) is dict else None for cell in cells]
        return [json.dumps(c, ensure_ascii=False) if type(c) in (list, dict) else c for c in cells]

    def batches(self) -> Iterator[Batch]:
        """The objects. A nested value is its JSON text."""
        for places, lines, objects, share in self._objects():
            cells = [self._column(objects, i) for i in self.positions]
            blanks = [i for i, line in enumerate(lines) if "{" not in line]
            yield Batch(places, cells, (lines, objects), share, blanks=blanks)

    def texts(self, batch: Batch, index: int) -> list[str]:
        """Return the strings among an object's own values."""
        _, objects = batch.rows
        return [value for value in objects[index].values() if isinstance(value, str)]

    def rewrite(self, stream: IO[bytes], solved: Solved, added: Added) -> None:
        """Write each object with the new keys."""
        fields = ", ".join(json.dumps(name).replace("%", "%%") + ": %s" for name in added.names)

        def extended(line: str, row: dict[str, Any], values: tuple[str, ...]) -> str:
            body, brace, end = line.rpartition("}")
            comma = ", " if row else ""
            return f"{body}{comma}{fields % values}}}{end}" if brace else line

        for batch, results in solved:
            values = zip(*map(_json_texts, added.columns, results), strict=True)
            stream.write("".join(map(extended, *batch.rows, values)).encode(self._encoding))

    def columns(self, batch: Batch, suffix: str) -> list[Any]:
        """Each column in the type of its values, or as text if they differ. JSON keeps them."""
        _, objects = batch.rows
        if suffix in (".json", ".jsonl"):
            return [[row.get(name) for row in objects] for name in self.names]
        return [typed(self._column(objects, i), own) for i, own in enumerate(self._types)]


class JsonArraySource(JsonLinesSource):
    """The text of each record has the brackets and commas around it, so none of them is lost."""

    suffix, unit = ".json", "record"

    def _objects(self) -> Iterator[_Objects]:
        with self._opener() as stream:
            content = stream.read(MAX_ARRAY_BYTES + 1)
        if len(content) > MAX_ARRAY_BYTES:
            raise ValueError(
                f"it is a JSON array of more than {MAX_ARRAY_BYTES:,} bytes, the limit; save it as "
                "JSON Lines, with one object on each line, which may have any size"
            )
        try:
            text = content.decode(self._encoding)
        except UnicodeError:
            raise ValueError(f"the text is not {self._encoding}; give --encoding") from None
        del content
        records, first, done = _records(text), 1, 0
        while batch := list(islice(records, _BATCH_RECORDS)):
            texts, objects = [own for own, _ in batch], [row for _, row in batch]
            done += sum(map(len, texts))
            yield range(first, first := first + len(batch)), texts, objects, done / len(text)


def _json_texts(column: NewColumn, cells: Any) -> list[str]:
    """JSON has no infinity, so that is a string."""
    if column.arrow_type == "string":
        return list(map(json.dumps, cells))
    texts = column.texts(cells, "null")
    for i in np.flatnonzero(np.isinf(cells)).tolist():
        texts[i] = json.dumps(texts[i])
    return texts


def _records(text: str) -> Iterator[tuple[str, dict[str, Any]]]:
    decoder, start, gap = json.JSONDecoder(), 0, _OPENING.match(text)
    while start < len(text):
        try:
            row, stop = decoder.raw_decode(text, gap.end()) if gap else (None, start)
        except (ValueError, RecursionError):
            row = None
        if not isinstance(row, dict):
            line = text.count("\n", 0, gap.end() if gap else start) + 1
            raise ValueError(
                f"the JSON array is cut short at line {line}, or holds something other than "
                "objects there; give each row as one object"
            )
        stop = len(text) if _CLOSING.match(text, stop) else stop
        yield text[start:stop], row
        if stop == len(text) and text.rstrip()[-1] != "]":
            raise ValueError("the JSON array is cut short; get the file again")
        start, gap = stop, _COMMA.match(text, stop)


def _fields(path: _Path, value: Any) -> Iterator[tuple[_Path, Any]]:
    for key, inner in value.items() if type(value) is dict and len(path) < _MAX_DEPTH else ():
        yield (*path, key), inner
        yield from _fields((*path, key), inner)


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
