"""Dask: a lazy input is computed once, and is then of the type that it stood for."""

from typing import Any

from binomci._counts import _xarray


def holds(value: object) -> bool:
    """Whether this file knows the value. A DataArray has a graph too, but is not replaced."""
    return hasattr(value, "__dask_graph__") and not _xarray.holds(value)


def computed(value: Any) -> Any:
    """The array or the pandas table behind a lazy one. numpy would drop its mask or its labels."""
    return value.compute() if holds(value) and hasattr(value, "compute") else value
