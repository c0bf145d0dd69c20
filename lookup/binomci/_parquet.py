"""Reading one table file, with every check that keeps a wrong number out."""

import hashlib
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import NDArray

from binomci._errors import DamagedTableError
from binomci._manifest import Entry
from binomci._rows import by_sample_size, complement_up
from binomci._typing import Floats

_DTYPES = {"int32": np.int32, "int64": np.int64, "double": np.float64}


def read_limits(folder: Path, entry: Entry, out: Floats | None = None) -> Floats:
    """The (low, high) rows of a listed file. On failure `out` holds nothing of use."""
    path = folder / entry.path
    try:
        content = path.read_bytes()
    except OSError as error:
        raise DamagedTableError(f"{path} cannot be read ({error.strerror})") from None
    if hashlib.sha256(content).hexdigest() != entry.sha256:
        raise DamagedTableError(f"{path} does not have the SHA-256 that its manifest lists")
    try:
        return decode_limits(content, entry, out)
    except ValueError as error:
        raise DamagedTableError(f"{path} is not the table its manifest lists: {error}") from None


def decode_limits(content: bytes, entry: Entry, out: Floats | None = None) -> Floats:
    """The (low, high) rows of a file's bytes; ValueError unless it holds what `entry` says."""
    try:
        file = pq.ParquetFile(
            pa.BufferReader(content), read_dictionary=["method"], page_checksum_verification=True
        )
        if file.metadata.num_rows != entry.rows:
            raise ValueError(f"it has {file.metadata.num_rows} rows, not {entry.rows}")
        _check_keys(file, entry)
        limits = np.empty((entry.rows, 2)) if out is None else out
        limits[:, 0] = _column(file, "low")
        if "high" in file.schema_arrow.names:
            limits[:, 1] = _column(file, "high")
        else:
            for rows in by_sample_size(limits, entry.n_min, entry.n_max):
                rows[:, 1] = complement_up(rows[::-1, 0])
    except (pa.ArrowException, OSError, LookupError) as error:
        raise ValueError(f"it cannot be decoded ({str(error).strip()})") from None
    low, high = limits.T
    if not (valid := (low >= 0) & (low <= high) & (high <= 1)).all():
        n, x = entry.n_min, int(valid.argmin())
        while x > n:
            n, x = n + 1, x - n - 1
        raise ValueError(f"n={n}, x={x}: the limits are not 0 <= low <= high <= 1")
    return limits


def _chunks(file: Any, name: str) -> list[Any]:
    column = file.read([name], use_threads=False).column(0)
    if column.null_count:
        raise ValueError(f"its column {name} has nulls")
    return list(column.chunks)


def _column(file: Any, name: str) -> NDArray[Any]:
    # pyarrow's own to_numpy() would import pandas.
    parts = [
        np.frombuffer(chunk.buffers()[1], _DTYPES[str(chunk.type)], chunk.offset + len(chunk))[
            chunk.offset :
        ]
        for chunk in _chunks(file, name)
    ]
    if name in ("low", "high") and parts[0].dtype != np.float64:
        raise ValueError(f"its column {name} is not float64")
    return parts[0] if len(parts) == 1 else np.concatenate(parts)


def _check_keys(file: Any, entry: Entry) -> None:
    """One column at a time, so that little memory is needed."""
    names = {name for chunk in _chunks(file, "method") for name in chunk.dictionary.to_pylist()}
    if names != {entry.method} or not (_column(file, "alpha") == entry.alpha).all():
        raise ValueError(f"it is not {entry.method} at alpha={entry.alpha}")
    sizes, counting = range(entry.n_min, entry.n_max + 1), np.arange(entry.n_max + 1)
    for name in ("n", "x"):
        parts = by_sample_size(_column(file, name), entry.n_min, entry.n_max)
        for n, part in zip(sizes, parts, strict=True):
            if not (right := part == (n if name == "n" else counting[: n + 1])).all():
                raise ValueError(f"n={n}, x={right.argmin()}: this row is missing or out of order")
        del parts, part
