"""Parquet files."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import IO, Any

import pyarrow as pa
import pyarrow.parquet as pq

from binomci._storage import Floats
from binomci_generator._annotate._formats._source import (
    BATCH_ROWS,
    Batch,
    Reading,
    Solved,
    count_columns,
)
from binomci_generator._annotate._numerals import Numerals, nullable


def _is_number(kind: Any) -> bool:
    return any(
        test(kind) for test in (pa.types.is_integer, pa.types.is_floating, pa.types.is_decimal)
    )


def _doubles(column: Any) -> Any:
    if pa.types.is_decimal(column.type):
        column = column.cast(pa.string())  # the direct cast can miss a whole number by a bit
    return column.cast(pa.float64(), safe=False)


class ParquetSource:
    """A Parquet file, whose column types and metadata are kept."""

    kind, unit = ".parquet", "row"

    def __init__(self, path: Path, reading: Reading) -> None:
        self._path = path
        self._schema = next(self._tables())[1].schema
        self.names = self._schema.names
        self._counts = count_columns(self.names, reading)
        kinds = [self._schema.types[i] for i in self._counts]
        for i, kind in zip(self._counts, kinds, strict=True):
            if pa.types.is_nested(kind):
                raise ValueError(f"the column {self.names[i]!r} holds {kind}; give one of counts")
        written = () if all(map(_is_number, kinds)) else self._cells()
        self._numerals = Numerals(written, reading, self.unit, set())

    def _tables(self) -> Iterator[tuple[range, Any]]:
        try:
            with pq.ParquetFile(
                self._path, page_checksum_verification=True, pre_buffer=False
            ) as file:
                first = 1
                for batch in file.iter_batches(BATCH_ROWS):
                    yield range(first, first + len(batch)), pa.Table.from_batches([batch])
                    first += len(batch)
                if first == 1:
                    yield range(0), file.schema_arrow.empty_table()
        except (pa.ArrowException, OSError) as error:
            raise ValueError(f"it is not sound Parquet ({error}); write it again") from None

    def _cells(self) -> Iterator[tuple[int, Any, Any]]:
        for places, table in self._tables():
            x, n = (table.column(i) for i in self._counts)
            x, n = (_doubles(c) if _is_number(c.type) else c for c in (x, n))
            yield from zip(places, x.to_pylist(), n.to_pylist(), strict=True)

    def _numbers(self, table: Any, i: int, places: range) -> Floats:
        if not _is_number((column := table.column(i)).type):
            return self._numerals.read(column.to_pylist(), places, self.names[i])
        numbers: Floats = _doubles(column).to_numpy()
        return numbers

    def batches(self) -> Iterator[Batch]:
        """The rows, counted from 1."""
        for places, table in self._tables():
            x, n = (self._numbers(table, i, places) for i in self._counts)
            yield Batch(places, x, n, table)

    def rewrite(self, stream: IO[bytes], solved: Solved, added: Sequence[str]) -> None:
        """Write the same columns and two more."""
        fields = [*self._schema, *(pa.field(name, pa.float64()) for name in added)]
        schema = pa.schema(fields, self._schema.metadata)
        with pq.ParquetWriter(stream, schema, compression="zstd") as writer:
            for batch, *limits in solved:
                columns = [*batch.rows.columns, *map(nullable, limits)]
                writer.write_table(pa.Table.from_arrays(columns, schema=schema))

    def columns(self, batch: Batch) -> list[Any]:
        """The columns as they are."""
        return list(batch.rows.columns)
