"""xarray: dimensions pair by name, and their coordinates by label."""

import sys
from typing import Any

from binomci._arrays._types import Floats
from binomci._counts._joined import Joined, is_a


def holds(value: object) -> bool:
    """Whether this file knows the value."""
    return is_a(value, "xarray", "DataArray", "Variable")


def join(first: Any, second: Any, names: str) -> Joined:
    """Align and broadcast, with the first input's dimensions and labels leading."""
    xarray = sys.modules["xarray"]
    labelled = [xarray.DataArray(value) for value in (first, second) if holds(value)]
    if len(labelled) == 2:
        remedy = "align them first with xarray.align()"
        try:
            aligned = xarray.align(*labelled, join="inner")
        except ValueError as error:
            raise ValueError(f"{names} cannot be paired ({error}); {remedy}") from None
        for before, after in zip(labelled, aligned, strict=True):
            for dimension in (d for d in before.dims if before.sizes[d] != after.sizes[d]):
                lone = before.indexes[dimension].difference(after.indexes[dimension])[0]
                raise ValueError(
                    f"{names} have different labels along {dimension!r}: "
                    f"{lone!r} is on one side only; {remedy}"
                )
        labelled = list(xarray.broadcast(*aligned))
        first, second = labelled

    def dress(values: Floats, name: str) -> Any:
        coordinates = labelled[0].coords.merge(labelled[-1].coords).coords
        return xarray.DataArray(values, coordinates, labelled[0].dims, name)

    return Joined(first, second, dress)


def without_last_axis(array: Any, name: str) -> Any:
    """The first slice along it, with none of the coordinates that vary along it."""
    last = array.dims[-1]
    along = [label for label, coordinate in array.coords.items() if last in coordinate.dims]
    return array.drop_vars(along).isel({last: 0}).rename(name)
