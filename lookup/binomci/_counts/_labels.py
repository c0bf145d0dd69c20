"""Labelled containers of other libraries. They pair by position, so their labels must agree."""

from typing import Any

from binomci._counts import _pandas, _xarray


def check_labels(first: Any, second: Any, names: str) -> None:
    """Refuse two inputs whose labels differ, unless their library will pair them."""
    if all(_pandas.holds(value) or _xarray.holds(value) for value in (first, second)):
        for series, other in ((first, second), (second, first)):
            if _pandas.holds(series) and series.ndim == 1:
                _xarray.check_order(series.index, other, names)
        return
    alike = type(first) is type(second)
    # As in broadcasting, the last axes meet.
    for own, other in zip(_axes(first, alike)[::-1], _axes(second, alike)[::-1], strict=False):
        if own is None or other is None:
            continue
        for place, labels in enumerate(zip(_texts(own), _texts(other), strict=False)):
            if labels[0] != labels[1]:
                raise ValueError(
                    f"{names} have different labels at position {place}, {labels[0]} and "
                    f"{labels[1]}, and cannot be paired by label; convert them to pandas, or put "
                    "them in the same order"
                )


def _axes(value: Any, alike: bool) -> list[Any]:
    """The labels of each axis that has any. Bins are compared only with those of their own type."""
    if _xarray.holds(value):
        return [getattr(value, "indexes", {}).get(dimension) for dimension in value.dims]
    if not callable(index := getattr(value, "index", None)) and index is not None:
        return [index, value.columns] if hasattr(value, "columns") else [index]
    axes = getattr(value, "axes", None)
    return list(axes) if alike and isinstance(axes, list | tuple) else []


def _texts(labels: Any) -> Any:
    """As text, a missing label equals itself. Some libraries' labels cannot be iterated."""
    return map(str, labels.to_numpy() if hasattr(labels, "to_numpy") else labels)
