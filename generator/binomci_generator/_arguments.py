"""Reading an argument that may hold one value or several."""

from numbers import Real
from typing import Any


def as_list(values: Any) -> list[Any]:
    """A list from nothing, one value or several."""
    if values is None:
        return []
    return [values] if isinstance(values, str | Real) else list(values)
