"""Parquet files."""

import json
import logging
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import IO, Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from binomci._arrays._types import Integers
from binomci_generator._files._header import locate
from binomci_generator._files._source import (
    Added,
    Batch,
    NewColumn,
    Opener,
    Reading,
    Solved,
    not_single,
)

_BATCH_BYTES, _BATCH_ROWS = 8 << 20, 32_768
# pyarrow gives the types of leaves alone, but prints those of groups.
_VARIANT = re.compile(r"group field_id=\S+ (.*) \(Variant\(\d*\)\) \{$", re.M)
_TEXT_TYPE = re.compile(r"(dictionary<values=)?(large_)?string")

_log = logging.getLogger("binomci")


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

    suffix, unit = ".parquet", "row"

    def __init__(self, opener: Opener, reading: Reading) -> None:
        self._opener, self.strays, self.marks = opener, list[int](), set[str]()
        self._old_timestamps = "us"
        with self._opened() as file:
            stored = {column.path: column.physical_type for column in file.schema}
        old = [path for path, stored_type in stored.items() if stored_type == "INT96"]
        if old and self._need_nanoseconds(old):
            self._old_timestamps = "ns"
        with self._opened() as file:
            self._schema, self._types = file.schema_arrow, _logical_types(file.schema)
            self._variants = _VARIANT.findall(str(file.schema))
            # With a stored Arrow schema, pyarrow shows only the keys that are inside it.
            self._metadata = (file.metadata.metadata or {}) | (self._schema.metadata or {})
        self._metadata.pop(b"ARROW:schema", None)
        self.names = self._schema.names
        self._fields: list[tuple[str, tuple[int, ...], Any]] = [
            (field.name, (i,), field.type) for i, field in enumerate(self._schema)
        ]
        for name, route, arrow_type in self._fields:  # which grows by the fields of each struct
            for i, field in enumerate(arrow_type if pa.types.is_struct(arrow_type) else ()):
                if (inner := f"{name}.{field.name}") not in self.names:
                    self._fields.append((inner, (*route, i), field.type))
        names = [name for name, _, _ in self._fields]
        self.positions = locate(names, reading, remedy="")
        self.titles = [names[i] for i in self.positions]
        for name, _, arrow_type in map(self._fields.__getitem__, self.positions):
            if pa.types.is_nested(arrow_type):
                raise not_single(name, arrow_type, names)

    @contextmanager
    def _opened(self, unit: str | None = None) -> Iterator[Any]:
        options = {"page_checksum_verification": True, "pre_buffer": False, "buffer_size": 8192}
        unit = unit or self._old_timestamps
        try:
            with self._opener() as stream:
                yield pq.ParquetFile(stream, coerce_int96_timestamp_unit=unit, **options)
        except (pa.ArrowException, OSError) as error:
            if re.search("Logical ?type", str(error), re.I):
                raise ValueError(f"it has a newer type ({error}); upgrade pyarrow") from None
            raise ValueError(f"it is not sound Parquet ({error}); write it again") from None

    def _need_nanoseconds(self, columns: list[str]) -> bool:
        """Whether INT96 times have them and fit them. Spark reads none, and they end in 2262."""
        finer = False
        both = zip(self._times(columns, "ns"), self._times(columns, "us"), strict=True)
        for nanoseconds, microseconds in both:
            if (np.abs(nanoseconds // 1000 - microseconds) > 1).any():
                return False
            finer = finer or bool((nanoseconds % 1000).any())
        return finer

    def _times(self, columns: list[str], unit: str) -> Iterator[Integers]:
        with self._opened(unit) as file:
            for batch in file.iter_batches(_BATCH_ROWS, columns=columns):
                yield from _leaves(batch.columns)

    def _wanted(self, table: Any, position: int) -> Any:
        first, *inner = self._fields[position][1]
        return pc.struct_field(table.column(first), inner) if inner else table.column(first)

    def _warn_of_lost_types(self) -> None:
        """Some Parquet types have no Arrow type, and come out as what they are stored in."""
        while self._variants:
            _log.warning(
                "The column %r loses its Parquet type, Variant, and keeps only its stored fields; "
                "to keep its meaning, cast it to JSON first.",
                self._variants.pop(0),
            )
        if types := self._types:
            self._types, sink = [], pa.BufferOutputStream()
            pq.write_table(self._schema.empty_table(), sink)
            written = _logical_types(pq.ParquetFile(pa.BufferReader(sink.getvalue())).schema)
            for (name, old), (_, new) in zip(types, written, strict=False):
                if old and old != new:
                    _log.warning(
                        "The column %r loses its Parquet type, %s, and keeps only its stored "
                        "values; to keep its meaning, cast it to text first.",
                        *(name, old),
                    )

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
                cells = [self._wanted(table, i) for i in self.positions]
                yield Batch(places, cells, table, first / (facts.num_rows + 1))

    def texts(self, batch: Batch, index: int) -> list[str]:
        """Return a row's cells in the columns of strings, which may be stored as dictionaries."""
        columns = (own for own in batch.rows.columns if _TEXT_TYPE.match(str(own.type)))
        return [text for own in columns if (text := own[index].as_py())]

    def rewrite(self, stream: IO[bytes], solved: Solved, added: Added) -> None:
        """Write the same columns and the new ones."""
        fields = [*self._schema, *(pa.field(new.name, new.arrow_type) for new in added.columns)]
        schema = pa.schema(fields, self._metadata or None)
        self._warn_of_lost_types()
        parts = (
            [*batch.rows.columns, *map(NewColumn.array, added.columns, cells)]
            for batch, cells in solved
        )
        write_tables(stream, (pa.Table.from_arrays(columns, schema=schema) for columns in parts))

    def columns(self, batch: Batch, suffix: str) -> list[Any]:
        """The columns as they are."""
        self._warn_of_lost_types()
        return list(batch.rows.columns)


def _logical_types(schema: Any) -> list[tuple[str, str]]:
    """The name and the type of each leaf. Integer widths and time units are left out."""
    types = [json.loads(column.logical_type.to_json()) for column in schema]
    names = ("" if own["Type"] in ("None", "Int") else own["Type"] for own in types)
    zones = (" in UTC" * bool(own.get("isAdjustedToUTC")) for own in types)
    return [(c.path, name + zone) for c, name, zone in zip(schema, names, zones, strict=True)]


def _leaves(columns: Iterable[Any]) -> Iterator[Any]:
    for column in columns:
        if pa.types.is_map(column.type):
            yield from _leaves((column.keys, column.items))
        elif pa.types.is_nested(column.type):
            inner = column.flatten()
            yield from _leaves(inner if isinstance(inner, list) else [inner])
        elif pa.types.is_timestamp(column.type):
            yield column.cast(pa.int64()).fill_null(0).to_numpy()
