"""Reading one table file, with every check that keeps a wrong number out."""

import hashlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from binomci._arrays import BLOCK, Floats, Mask
from binomci._errors import DamagedTableError
from binomci._storage._manifest import Entry
from binomci._storage._rows import implied_high, outcomes

_DTYPES = {"int32": np.int32, "int64": np.int64, "double": np.float64}


def read_limits(folder: Path, entry: Entry, every_key: bool = False) -> Floats:
    """The (low, high) rows of a listed file."""
    path = folder / entry.path
    try:
        content = path.read_bytes()
    except OSError as error:
        raise DamagedTableError(f"{path} cannot be read ({error.strerror})") from None
    if hashlib.sha256(content).hexdigest() != entry.sha256:
        raise DamagedTableError(f"{path} does not have the SHA-256 that its manifest lists")
    try:
        return decode_limits(content, entry, every_key)
    except ValueError as error:
        raise DamagedTableError(f"{path} is not the table its manifest lists: {error}") from None


def decode_limits(content: bytes, entry: Entry, every_key: bool = False) -> Floats:
    """The (low, high) rows of a file's bytes; ValueError unless it holds what `entry` says.

    The key columns are read only if `every_key` is set, or if the footer does not vouch for them.
    """
    import pyarrow as pa
    import pyarrow.parquet as pq

    try:
        # Arrow's default allocator would claim 15 MB of huge pages, and keep them.
        file = pq.ParquetReader(memory_pool=pa.system_memory_pool())
        file.open(pa.BufferReader(content), pre_buffer=False, page_checksum_verification=True)
        if file.metadata.num_rows != entry.rows:
            raise ValueError(f"it has {file.metadata.num_rows} rows, not {entry.rows}")
        if every_key or not _footer_agrees(file.metadata, entry):
            _check_keys(file, entry)
        limits = np.empty((entry.rows, 2))
        _fill(limits[:, 0], file, "low")
        if "high" in file.metadata.schema.names:
            _fill(limits[:, 1], file, "high")
        else:
            limits[:, 1] = implied_high(limits[:, 0], entry.n_min, entry.n_max)
    except (pa.ArrowException, OSError, LookupError) as error:
        raise ValueError(f"it cannot be decoded ({str(error).strip()})") from None
    low, high = limits.T
    _require(
        (low >= 0) & (low <= high) & (high <= 1), entry, "limits are not 0 <= low <= high <= 1"
    )
    return limits


def _require(holds: Mask, entry: Entry, complaint: str) -> None:
    if not holds.all():
        x, n = (column[holds.argmin()] for column in outcomes(entry.n_min, entry.n_max))
        raise ValueError(f"n={n}, x={x}: the {complaint}")


def _footer_agrees(metadata: Any, entry: Entry) -> bool:
    """Whether the least and greatest method, alpha and n are those of the entry."""
    expected = [(entry.method.encode(),) * 2, (entry.alpha,) * 2, (entry.n_min, entry.n_max)]
    if metadata.num_row_groups != 1 or metadata.schema.names[:3] != ["method", "alpha", "n"]:
        return False
    statistics = [metadata.row_group(0).column(i).statistics for i in range(3)]
    return [s and s.has_min_max and (s.min_raw, s.max_raw) for s in statistics] == expected


def _chunks(file: Any, name: str) -> Iterator[Any]:
    """A column in small parts, so that little memory is needed."""
    if name not in (names := file.metadata.schema.names):
        raise ValueError(f"it has no column {name}")
    for batch in file.iter_batches(BLOCK, range(file.num_row_groups), [names.index(name)], False):
        if batch.column(0).null_count:
            raise ValueError(f"its column {name} has nulls")
        yield batch.column(0)


def _fill(column: NDArray[Any], file: Any, name: str) -> NDArray[Any]:
    start = 0
    for chunk in _chunks(file, name):
        # pyarrow's own to_numpy() would import pandas.
        values = np.frombuffer(
            chunk.buffers()[1], _DTYPES[str(chunk.type)], chunk.offset + len(chunk)
        )
        if values.dtype.kind != column.dtype.kind:
            raise ValueError(f"its column {name} has the type {chunk.type}")
        column[start : start + len(chunk)] = values[chunk.offset :]
        start += len(chunk)
    if start != column.size:
        raise ValueError(f"its column {name} has {start} rows, not {column.size}")
    return column


def _check_keys(file: Any, entry: Entry) -> None:
    names = {name for chunk in _chunks(file, "method") for name in chunk.unique().to_pylist()}
    if names != {entry.method} or (_fill(np.empty(entry.rows), file, "alpha") != entry.alpha).any():
        raise ValueError(f"it is not {entry.method} at alpha={entry.alpha}")
    for name, expected in zip("xn", outcomes(entry.n_min, entry.n_max), strict=True):
        found = _fill(np.empty_like(expected), file, name)
        _require(found == expected, entry, "row is missing or out of order")
