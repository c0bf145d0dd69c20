"""Arrow arrays that are made from numpy's without importing pandas."""

from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray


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
