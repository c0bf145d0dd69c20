"""The rows of a file, sorted into procedures in a temporary file.

A procedure is every outcome of one n, or of one pair (n1, n2). A check needs one procedure at a
time, but another program may have written the rows in any order. Sorting them on disk keeps the
memory small however large the file is.
"""

from array import array
from collections import Counter
from dataclasses import dataclass, field
from decimal import Decimal, InvalidOperation
from pathlib import Path
from typing import IO, Any, NamedTuple

import numpy as np

from binomci._arrays._types import Floats, Integers
from binomci._kinds._catalogue import LAYOUTS
from binomci_generator._files._values import as_list
from binomci_generator._publish._sizes import outcome_count
from binomci_generator._verify._published._cells import Label, Numbers
from binomci_generator._verify._published._columns import kinds_with

_ROW = np.dtype([("outcome", "i4"), ("place", "i8"), ("low", "f8"), ("high", "f8")])
_ROWS_IN_MEMORY = 1 << 17
_MAX_TABLES = 10_000
# The decimals of a table are judged from about this many of its limits.
_SAMPLED_LIMITS = 1000


class Procedure(NamedTuple):
    """Where the rows of one procedure are in the temporary file."""

    sizes: tuple[int, ...]
    runs: "array[int]"
    """The first row and the number of rows of each run, one after the other."""

    def load(self, store: Path) -> Any:
        """Return its rows, sorted by their counts, with the fields outcome, place, low and high."""
        with store.open("rb") as stream:
            parts = []
            for first, count in zip(self.runs[::2], self.runs[1::2], strict=True):
                stream.seek(first * _ROW.itemsize)
                parts.append(stream.read(count * _ROW.itemsize))
        rows = np.frombuffer(b"".join(parts), _ROW)
        return rows[np.argsort(rows["outcome"], kind="stable")]


@dataclass
class FiledTable:
    """The rows of one method and level."""

    label: Label
    first_place: int
    procedures: dict[tuple[int, ...], Procedure] = field(default_factory=dict)
    rows: Counter[tuple[int, ...]] = field(default_factory=Counter)
    """How many rows each procedure has."""
    decimals: Counter[int] = field(default_factory=Counter)
    """How many of the first limits are written with each number of decimals."""
    decimals_of_an_end: int = 1
    """The decimals of a 0 or a 1, which must serve if the table has no other limit."""


class Store:
    """Takes in the rows of a file, batch by batch."""

    def __init__(self, stream: IO[bytes], keys: tuple[str, ...]) -> None:
        self._stream, self._size_count = stream, 2 if "n2" in keys else 1
        self._kind = kinds_with(keys)[0]
        self._pending: list[tuple[Integers, Any]] = []
        self._numbers: dict[Label, int] = {}
        self.tables: list[FiledTable] = []
        self.row_count = 0
        self.has_spare_rows = False
        """Whether some procedure has more rows than outcomes, so that reading on is pointless."""

    def add(self, batch: Numbers) -> None:
        """Take in some rows."""
        table_of_row = np.zeros(batch.places.size, np.int64)
        for i, label in enumerate(batch.labels):
            own = np.flatnonzero(batch.label_of_row == i)
            table_of_row[own] = number = self._number_of(label, int(batch.places[own[0]]))
            table = self.tables[number]
            if table.decimals.total() < _SAMPLED_LIMITS:
                _note_decimals(table, batch, own)
        sizes, counts = batch.keys[: self._size_count], batch.keys[self._size_count :]
        rows = np.empty(batch.places.size, _ROW)
        rows["outcome"], rows["place"] = outcome_numbers(sizes, counts), batch.places
        rows["low"], rows["high"] = batch.low, batch.high
        self._pending.append((np.array((*sizes[::-1], table_of_row)), rows))
        if sum(own.size for _, own in self._pending) >= _ROWS_IN_MEMORY:
            self.flush()

    def flush(self) -> None:
        """Write the rows that are still in memory."""
        if not self._pending:
            return
        owners, rows = (np.concatenate(part, axis=-1) for part in zip(*self._pending, strict=True))
        self._pending, order = [], np.lexsort(owners)
        self._stream.write(rows[order].tobytes())
        self._stream.flush()
        owners = owners[:, order]
        starts = np.flatnonzero(np.diff(owners, prepend=-1).any(axis=0))
        lengths = np.diff(starts, append=rows.size)
        for (number, *own), start, length in zip(
            owners[::-1, starts].T.tolist(), starts.tolist(), lengths.tolist(), strict=True
        ):
            table, sizes = self.tables[number], tuple(own)
            procedure = table.procedures.setdefault(sizes, Procedure(sizes, array("q")))
            procedure.runs.extend((self.row_count + start, length))
            table.rows[sizes] += length
            self.has_spare_rows |= table.rows[sizes] > outcome_count(self._kind, sizes)
        self.row_count += rows.size

    def _number_of(self, label: Label, place: int) -> int:
        if label not in self._numbers:
            if len(self.tables) == _MAX_TABLES:
                raise ValueError(
                    f"it has more than {_MAX_TABLES:,} combinations of method and level; split it"
                )
            self._numbers[label] = len(self.tables)
            self.tables.append(FiledTable(label, place))
        return self._numbers[label]


def limits_of(rows: Any) -> Floats:
    """Return the (low, high) pairs of the rows that `Procedure.load` gives."""
    return np.column_stack((rows["low"], rows["high"]))


def outcome_numbers(sizes: Any, counts: Any) -> Any:
    """Return a number for each outcome of a procedure, which rises as a table's rows do."""
    return counts[0] if len(counts) == 1 else counts[0] * (sizes[-1] + 1) + counts[1]


def outcome_in_words(kind: str, sizes: tuple[int, ...], outcome: int) -> str:
    """Return the keys of a row, such as "n=20, x=3", from the number of its outcome."""
    keys = LAYOUTS[kind].keys
    counts = (outcome,) if len(keys) == 2 else divmod(outcome, sizes[-1] + 1)
    return ", ".join(f"{key}={value}" for key, value in zip(keys, (*sizes, *counts), strict=True))


def _note_decimals(table: FiledTable, batch: Numbers, rows: Integers) -> None:
    """Count the decimals of some limits. The ends of a range are often written with fewer."""
    for cells, numbers in zip(batch.limits_as_written, (batch.low, batch.high), strict=True):
        sizes = np.abs(numbers[rows])
        is_end = np.isin(sizes, (0, 1))
        inner = rows[~is_end & (sizes < np.inf)][:_SAMPLED_LIMITS]
        table.decimals.update(_decimals(cells, row) for row in inner.tolist())
        for row in rows[is_end][:1].tolist():
            table.decimals_of_an_end = max(_decimals(cells, row), 1)


def _decimals(cells: Any, row: int) -> int:
    (cell,) = as_list(cells[row : row + 1])
    try:
        return -int(
            Decimal(str(cell).strip().replace(",", ".").replace("\u2212", "-")).as_tuple().exponent
        )
    except InvalidOperation:
        return 0
