"""pyarrow. Its own conversions import pandas, so these go through its buffers."""

import sys
from typing import Any

import numpy as np

from binomci._arrays._types import Floats, Mask
from binomci._concurrency._locks import importing
from binomci._counts._joined import Joined, is_a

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


def to_numpy_or_list(column: Any) -> Any:
    """The numbers in a column as an array, masked if any is null; or else a list of its values."""
    name = str(column.type)
    if not (name in _FLOATS or name.startswith(("int", "uint"))) or not len(column):
        return column.to_pylist()
    chunks = [chunk for chunk in getattr(column, "chunks", [column]) if len(chunk)]
    numbers = np.concatenate([_numbers(chunk, _FLOATS.get(name, name)) for chunk in chunks])
    if not column.null_count:
        return numbers
    with importing():
        return np.ma.MaskedArray(numbers, np.concatenate([_nulls(chunk) for chunk in chunks]))


def _numbers(chunk: Any, dtype: str) -> Any:
    return np.frombuffer(chunk.buffers()[1], dtype, chunk.offset + len(chunk))[chunk.offset :]


def _nulls(chunk: Any) -> Mask:
    if not chunk.null_count:
        return np.zeros(len(chunk), bool)
    valid, stop = np.frombuffer(chunk.buffers()[0], np.uint8), chunk.offset + len(chunk)
    nulls: Mask = np.unpackbits(valid, count=stop, bitorder="little")[chunk.offset :] == 0
    return nulls
