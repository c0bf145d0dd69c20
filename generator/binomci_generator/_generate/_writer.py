"""From limits to Arrow tables and the bytes of a table file."""

from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from binomci._arrays._types import Floats
from binomci._kinds._catalogue import KINDS, LAYOUTS
from binomci._kinds._layouts import STEPS
from binomci._storage._paths import Piece
from binomci_generator._files._arrow import array, repeated

# Encodings that every Parquet reader knows.
PLAIN: dict[str, Any] = {
    "compression": "zstd",
    "use_dictionary": ["method", "alpha", "n", "n1", "n2"],
    "write_page_checksum": True,
    "store_schema": False,
}
_COMPACT: dict[str, Any] = {**PLAIN, "compression_level": 9, "use_dictionary": ["method", "alpha"]}


def encode(piece: Piece, low: Floats, high: Floats) -> bytes:
    """The file of a piece."""
    layout, options = LAYOUTS[piece.kind], PLAIN
    keys = layout.key_columns(piece.n_min, piece.n_max)
    numbers = map(array, (np.full(low.size, piece.alpha), *keys.values(), low, high))
    table = pa.Table.from_arrays([repeated(piece.method, low.size), *numbers], [*layout.columns])
    if piece.compact:
        if layout.mirror:
            restored = KINDS[piece.kind].reflect(layout.mirrored(low, piece.n_min, piece.n_max))
            # Rounding can turn a restored interval of zero width inside out.
            if (np.abs(restored - high) < 1e-14).all() and (low <= restored).all():
                table = table.drop_columns("high")
        steps = np.rint(low.clip(-1, 1) * STEPS)
        if layout.version > 1 and (steps / STEPS == low).all():
            place = table.column_names.index("low")
            table = table.set_column(place, "low_steps", array(steps.astype(np.int16)))
        encodings = {
            **dict.fromkeys((*layout.keys, "low_steps"), "DELTA_BINARY_PACKED"),
            **dict.fromkeys(("low", "high"), "BYTE_STREAM_SPLIT"),
        }
        options = _COMPACT | {"column_encoding": encodings}
    sink = pa.BufferOutputStream()
    pq.write_table(table, sink, **options)
    return bytes(sink.getvalue().to_pybytes())


def writer_of(content: bytes) -> str:
    """The program that wrote a file; ValueError unless its pages match their checksums."""
    try:
        file = pq.ParquetFile(pa.BufferReader(content), page_checksum_verification=True)
        file.read(use_threads=False)
    except (pa.ArrowException, OSError) as error:
        raise ValueError(f"it cannot be decoded ({str(error).strip()})") from None
    return str(file.metadata.created_by)
