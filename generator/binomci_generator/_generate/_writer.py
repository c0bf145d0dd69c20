"""From limits to Arrow tables and the bytes of a table file."""

from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import NDArray

from binomci._storage import COLUMNS, Floats, Piece, implied_high, outcomes

SCHEMA = pa.schema(COLUMNS.items())

# Encodings that every Parquet reader knows.
PLAIN: dict[str, Any] = {
    "compression": "zstd",
    "use_dictionary": ["method", "alpha", "n"],
    "write_page_checksum": True,
    "store_schema": False,
}
_COMPACT: dict[str, Any] = {
    **PLAIN,
    "compression_level": 9,
    "use_dictionary": ["method", "alpha"],
    "column_encoding": {
        **dict.fromkeys(("n", "x"), "DELTA_BINARY_PACKED"),
        **dict.fromkeys(("low", "high"), "BYTE_STREAM_SPLIT"),
    },
}


class Block(NamedTuple):
    """The limits for every outcome of a range of n."""

    method: str
    alpha: float
    n_min: int
    n_max: int
    low: Floats
    high: Floats


def array(values: NDArray[Any]) -> Any:
    """An Arrow array over the same memory. `pyarrow.array` would import pandas."""
    buffers = [None, pa.py_buffer(np.ascontiguousarray(values))]
    return pa.Array.from_buffers(pa.from_numpy_dtype(values.dtype), values.size, buffers)


def texts(characters: NDArray[np.uint8]) -> Any:
    """An Arrow array of strings from the rows of a matrix of ASCII codes."""
    count, length = characters.shape
    offsets = np.arange(count + 1, dtype=np.int32) * length
    buffers = [None, pa.py_buffer(offsets), pa.py_buffer(np.ascontiguousarray(characters))]
    return pa.Array.from_buffers(pa.string(), count, buffers)


def repeated(text: str, count: int) -> Any:
    """An Arrow array that holds one ASCII string many times."""
    return texts(np.tile(np.frombuffer(text.encode(), np.uint8), (count, 1)))


def as_table(block: Block) -> Any:
    """The six columns of a block."""
    x, n = outcomes(block.n_min, block.n_max)
    numbers = map(array, (np.full(x.size, block.alpha), n, x, block.low, block.high))
    return pa.Table.from_arrays([repeated(block.method, x.size), *numbers], schema=SCHEMA)


def encode(piece: Piece, low: Floats, high: Floats) -> bytes:
    """The file of a piece."""
    table = as_table(Block(piece.method, piece.alpha, piece.n_min, piece.n_max, low, high))
    if piece.compact:
        restored = implied_high(low, piece.n_min, piece.n_max)
        # Rounding can turn a restored interval of zero width inside out.
        if (np.abs(restored - high) < 1e-14).all() and (low <= restored).all():
            table = table.drop_columns("high")
    sink = pa.BufferOutputStream()
    pq.write_table(table, sink, **(_COMPACT if piece.compact else PLAIN))
    return bytes(sink.getvalue().to_pybytes())


def writer_of(content: bytes) -> str:
    """The program that wrote a file; ValueError unless its pages match their checksums."""
    try:
        file = pq.ParquetFile(pa.BufferReader(content), page_checksum_verification=True)
        file.read(use_threads=False)
    except (pa.ArrowException, OSError) as error:
        raise ValueError(f"it cannot be decoded ({str(error).strip()})") from None
    return str(file.metadata.created_by)
