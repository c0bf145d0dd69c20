"""Parquet files."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from binomci._storage import Floats
from binomci_generator._annotate._formats._header import locate
from binomci_generator._annotate._formats._source import Added, Batch, Reading, Solved

_BATCH_BYTES, _BATCH_ROWS = 8 << 20, 32_768


def nullable(numbers: Floats) -> Any:
    """An Arrow array with nulls in place of NaN."""
    return pa.array(numbers, mask=np.isnan(numbers))


def write_tables(stream: IO[bytes], tables: Iterable[Any]) -> None:
    """One or more tables of one schema, with small ones joined into row groups."""
    pending = [next(tables := iter(tables))]
    with pq.ParquetWriter(stream, pending[0].schema, compression="zstd") as writer:
        size = 0
        for table in tables:
            if (size := size + table.get_total_buffer_size()) > 2 * _BATCH_BYTES:
                writer.write_table(pa.concat_tables(pending))
                pending, size = [], 0
            pending.append(table)
        writer.write_table(pa.concat_tables(pending))


class ParquetSource:
    """A Parquet file, whose column types and metadata are kept."""

    kind, unit = ".parquet", "row"

    def __init__(self, path: Path, reading: Reading) -> None:
        self._path, self.strays, self.marks = path, list[int](), set[str]()
        with self._opened() as file:
            self._schema = file.schema_arrow
        self.names = self._schema.names
        self.positions = locate(self.names, reading)
        for field in map(self._schema.field, self.positions):
            if pa.types.is_nested(field.type):
                raise ValueError(
                    f"the column {field.name!r} holds {field.type}; give one of single values"
                )

    @contextmanager
    def _opened(self) -> Iterator[Any]:
        try:
            options = {"page_checksum_verification": True, "pre_buffer": False, "buffer_size": 8192}
            with pq.ParquetFile(self._path, **options) as file:
                yield file
        except (pa.ArrowException, OSError) as error:
            raise ValueError(f"it is not sound Parquet ({error}); write it again") from None

    def batches(self) -> Iterator[Batch]:
        """The rows, counted from 1."""
        with self._opened() as file:
            facts, first = file.metadata, 1
            groups = map(facts.row_group, range(facts.num_row_groups))
            row_bytes = 8 * facts.num_columns + max(
                (group.total_byte_size // max(group.num_rows, 1) for group in groups), default=0
            )
            batches = file.iter_batches(min(1 + _BATCH_BYTES // row_bytes, _BATCH_ROWS))
            tables = (pa.Table.from_batches([batch]) for batch in batches)
            for table in tables if facts.num_rows else [self._schema.empty_table()]:
                places, first = range(first, first + len(table)), first + len(table)
                cells = [table.column(i) for i in self.positions]
                yield Batch(places, cells, table, first / (facts.num_rows + 1))

    def rewrite(self, stream: IO[bytes], solved: Solved, added: Added) -> None:
        """Write the same columns and two more."""
        fields = [*self._schema, *(pa.field(name, pa.float64()) for name in added.names)]
        schema = pa.schema(fields, self._schema.metadata)
        parts = ([*batch.rows.columns, *map(nullable, limits)] for batch, *limits in solved)
        write_tables(stream, (pa.Table.from_arrays(columns, schema=schema) for columns in parts))

    def columns(self, batch: Batch, kind: str) -> list[Any]:
        """The columns as they are."""
        return list(batch.rows.columns)
