"""pyarrow. Its own conversions import pandas, so these go through its buffers."""

import sys
from typing import Any

import numpy as np

from binomci._arrays import Floats
from binomci._counts._joined import Joined, is_a
from binomci._locks import importing

_FLOATS = {"double": "f8", "float": "f4", "halffloat": "f2"}


def holds(value: object) -> bool:
    """Whether this file knows the value."""
    return is_a(value, "pyarrow", "Array", "ChunkedArray")


def join(first: Any, second: Any, names: str) -> Joined:
    """By position, with nulls for missing results."""
    pyarrow = sys.modules["pyarrow"]

    def dress(values: Floats, name: str) -> Any:
        array = arrow_column(values)
        chunked = isinstance(first if holds(first) else second, pyarrow.ChunkedArray)
        return pyarrow.chunked_array([array]) if chunked else array

    return Joined(first, second, dress)


def arrow_column(values: Floats) -> Any:
    """An array of doubles, with null for NaN."""
    pyarrow, valid = sys.modules["pyarrow"], np.packbits(~np.isnan(values), bitorder="little")
    buffers = [pyarrow.py_buffer(np.ascontiguousarray(part)) for part in (valid, values)]
    return pyarrow.Array.from_buffers(pyarrow.float64(), values.size, buffers)


def plain(column: Any) -> Any:
    """A masked array of the numbers in a column, or else a list of its values."""
    name = str(column.type)
    if not (name in _FLOATS or name.startswith(("int", "uint"))) or not len(column):
        return column.to_pylist()
    parts, nulls = [], []
    for chunk in filter(len, getattr(column, "chunks", [column])):
        (valid, data), stop = chunk.buffers(), chunk.offset + len(chunk)
        null = np.zeros(stop, bool)
        if chunk.null_count:
            null = np.unpackbits(np.frombuffer(valid, np.uint8), count=stop, bitorder="little") == 0
        parts.append(np.frombuffer(data, _FLOATS.get(name, name), stop)[chunk.offset :])
        nulls.append(null[chunk.offset :])
    if not column.null_count:
        return np.concatenate(parts)
    with importing():
        return np.ma.MaskedArray(np.concatenate(parts), np.concatenate(nulls))
