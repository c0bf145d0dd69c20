"""Reading one table file, with every check that keeps a wrong number out."""

import hashlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from binomci._arrays._rows import BLOCK
from binomci._arrays._types import Floats, Mask
from binomci._concurrency._locks import importing
from binomci._errors._classes import DamagedTableError
from binomci._kinds._catalogue import KINDS, LAYOUTS
from binomci._kinds._layouts import STEPS
from binomci._storage._manifest import Entry, read_file, unreadable


def read_limits(folder: Path, entry: Entry, every_key: bool = False) -> Floats:
    """The (low, high) rows of a listed file."""
    path = folder / entry.path
    try:
        content = read_file(path)
    except OSError as error:
        raise unreadable(path, error) from None
    if hashlib.sha256(content).hexdigest() != entry.sha256:
        raise DamagedTableError(f"{path} does not have the SHA-256 that its manifest lists")
    try:
        return decode_limits(content, entry, every_key)
    except ValueError as error:
        raise DamagedTableError(f"{path} is not the table its manifest lists: {error}") from None


def decode_limits(content: bytes, entry: Entry, every_key: bool = False) -> Floats:
    """The (low, high) rows of a file's bytes; ValueError unless it holds what `entry` says.

    Page checksums are not read, so the caller must vouch for the bytes. The method's name is
    compared in every row only if `every_key` is set.
    """
    kind, layout, limits = KINDS[entry.kind], LAYOUTS[entry.kind], np.empty((entry.rows, 2))
    keys, start, compact = layout.key_columns(entry.n_min, entry.n_max), 0, False

    def require(holds: Mask, first: int, complaint: str) -> None:
        if not holds.all():
            row = ", ".join(f"{key}={keys[key][first + holds.argmin()]}" for key in keys)
            raise ValueError(f"{row}: the {complaint}")

    for batch in _batches(content):
        rows, start = slice(start, start + batch.num_rows), start + batch.num_rows
        if start > entry.rows:
            raise ValueError(f"it has more than {entry.rows} rows")
        names = _column(batch, "method").slice(0, batch.num_rows if every_key else 1).to_pylist()
        if set(names) != {entry.method} or (_numbers(batch, "alpha") != entry.alpha).any():
            raise ValueError(f"it is not {entry.method} at alpha={entry.alpha}")
        placed = np.all([_numbers(batch, key, whole=True) == keys[key][rows] for key in keys], 0)
        require(placed, rows.start, "row is missing or out of order")
        in_steps = layout.version > 1 and "low_steps" in batch.schema.names
        _check_columns(
            batch, ["method", "alpha", *keys, "low_steps" if in_steps else "low", "high"]
        )
        if in_steps:
            limits[rows, 0] = _numbers(batch, "low_steps", whole=True) / STEPS
        else:
            limits[rows, 0] = _numbers(batch, "low")
        compact = layout.mirror is not None and "high" not in batch.schema.names
        if not compact:
            limits[rows, 1] = _numbers(batch, "high")
    if start != entry.rows:
        raise ValueError(f"it has {start} rows, not {entry.rows}")
    if compact:
        limits[:, 1] = kind.reflect(layout.mirrored(limits[:, 0], entry.n_min, entry.n_max))
    low, high = limits.T
    ordered = (low >= kind.least) & (low <= high) & (high <= kind.greatest)
    require(ordered, 0, f"limits are not {kind.least:g} <= low <= high <= {kind.greatest:g}")
    return limits


def _batches(content: bytes) -> Iterator[Any]:
    with importing():
        # The reader would import the first itself, and a failure would look like a bad file.
        import arro3.core  # noqa: F401
        from arro3.io import read_parquet

    try:
        yield from read_parquet(content, batch_size=BLOCK)
    except (KeyboardInterrupt, SystemExit, GeneratorExit, MemoryError, ImportError):
        raise
    except BaseException as error:  # a panic in the Rust reader is no Exception
        raise ValueError(f"it cannot be decoded ({str(error).strip()})") from None


def _check_columns(batch: Any, read: list[str]) -> None:
    """Another program could take its numbers from a column that is never looked at here."""
    names = batch.schema.names
    if unread := [name for name in names if name not in read or names.count(name) > 1]:
        raise ValueError(f"it has a spare column, {unread[0]!r}, whose values cannot be checked")


def _column(batch: Any, name: str) -> Any:
    if name not in batch.schema.names:
        raise ValueError(f"it has no column {name}")
    if (column := batch.column(name)).null_count:
        raise ValueError(f"its column {name} has nulls")
    return column


def _numbers(batch: Any, name: str, whole: bool = False) -> NDArray[Any]:
    column = _column(batch, name)
    types = type(column.type)
    if not (types.is_integer if whole else types.is_float64)(column.type):
        right = "int64" if whole else "double"
        raise ValueError(f"its column {name} has the wrong type; it must be {right}")
    return np.asarray(column)
