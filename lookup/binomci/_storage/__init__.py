"""The table format, and finding, reading and keeping its rows."""

from binomci._arrays import Floats, Integers, Limits
from binomci._storage._folders import Folders
from binomci._storage._manifest import (
    FORMAT,
    MANIFEST,
    Entry,
    encode_manifest,
    in_order,
    read_manifest,
    shipped_folder,
)
from binomci._storage._paths import Piece
from binomci._storage._reader import decode_limits, read_limits
from binomci._storage._rows import (
    COLUMNS,
    by_sample_size,
    implied_high,
    mirrored,
    outcomes,
    row_count,
)
from binomci._storage._store import Store

__all__ = [
    "COLUMNS",
    "FORMAT",
    "MANIFEST",
    "Entry",
    "Floats",
    "Folders",
    "Integers",
    "Limits",
    "Piece",
    "Store",
    "by_sample_size",
    "decode_limits",
    "encode_manifest",
    "implied_high",
    "in_order",
    "mirrored",
    "outcomes",
    "read_limits",
    "read_manifest",
    "row_count",
    "shipped_folder",
]
