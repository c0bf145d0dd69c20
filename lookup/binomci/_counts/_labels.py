"""Checking the labels of containers that will be paired by position.

pandas pairs its own containers by label, and so does xarray. Any other two containers are paired by
position, so they are refused if their labels say that this is wrong.
"""

from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

from binomci._counts import _pandas, _xarray
from binomci._counts._joined import is_a


class Axis(NamedTuple):
    """One axis of a container."""

    labels: Any = None
    """None if the axis has none."""
    name: Any = None
    is_numbered: bool = False
    """Whether the labels are only the numbers that a library gives when the user gives none."""
    is_of_columns: bool = False
    """Whether the labels are the column names of a polars or Arrow table."""
    is_foreign: bool = False
    """Whether it is of an unsupported library, which might not take numbers for positions."""


def is_paired_by_label(first: Any, second: Any) -> bool:
    """Return whether both containers belong to one library that pairs them by label."""
    return any(library.holds(first) and library.holds(second) for library in (_pandas, _xarray))


def axes_of(value: Any) -> list[Axis]:
    """Return the axes of a container, or an empty list if its type has no labels."""
    if _xarray.holds(value):
        return [Axis(getattr(value, "indexes", {}).get(name), name) for name in value.dims]
    if _pandas.holds(value):
        return [Axis(index, index.name, _is_default_index(index)) for index in value.axes]
    if is_a(value, "polars", "DataFrame") or is_a(value, "pyarrow", "Table", "RecordBatch"):
        names = getattr(value, "column_names", None) or value.columns
        is_numbered = names == [f"column_{i}" for i in range(len(names))]
        return [Axis(), Axis(names, None, is_numbered, is_of_columns=True)]
    # The tables of other libraries, such as Modin and cuDF, imitate those of pandas.
    if not callable(index := getattr(value, "index", None)) and index is not None:
        labels = [index, value.columns] if hasattr(value, "columns") else [index]
        return [Axis(own, is_foreign=True) for own in labels]
    return []


def check_labels(first: Any, second: Any, names: str) -> None:
    """Raise ValueError if the labels of two containers disagree with broadcasting them."""
    own, other = axes_of(first), axes_of(second)
    # The bins of a histogram are compared only with those of their own type.
    if not own and type(first) is type(second) and hasattr(first, "axes"):
        own, other = (_bins_of(value) for value in (first, second))
    # As in broadcasting, the last axes meet.
    own, other = own[::-1], other[::-1]
    for one, another in zip(own, other, strict=False):
        check_axis(one, another, names)
    for i, one in enumerate(own):
        for j, another in enumerate(other):
            is_matched = i < len(other) and _is_one_axis(one, other[i])
            if i != j and not is_matched and _is_one_axis(one, another):
                raise ValueError(
                    f"{names} have the same labels or dimension along different axes, and would be "
                    "paired by position; convert all labelled inputs to xarray, with the same name "
                    "for that dimension, to pair them by label"
                )


def check_axis(one: Axis, other: Axis, names: str) -> None:
    """Raise ValueError unless the labels of two axes allow pairing them by position."""
    if one.labels is None or other.labels is None or _are_equal(one.labels, other.labels):
        return
    own, others = _texts(one.labels), _texts(other.labels)
    if own == others or not own or not others:
        return
    is_reordered = _are_reordered(one.labels, other.labels)
    is_unlabelled = (one.is_numbered or other.is_numbered) and not is_reordered
    if is_unlabelled and not (one.is_foreign or other.is_foreign):
        return
    # One column may serve all the others, and columns may be named for their role, as in "passed"
    # and "tested". Neither says that the order is wrong.
    is_broadcast = (len(own) == 1) != (len(others) == 1)
    are_columns = one.is_of_columns and other.is_of_columns
    if (is_broadcast or are_columns) and set(own).isdisjoint(others):
        return
    places = (i for i, pair in enumerate(zip(own, others, strict=False)) if pair[0] != pair[1])
    if (place := next(places, None)) is None:
        fault = f"{len(own)} and {len(others)} labels"
    else:
        fault = f"different labels at position {place}, {own[place]} and {others[place]}"
    if is_reordered:
        fault += ": they have the same labels in different orders"
    if are_columns:
        remedy = "use .select() to give both the same columns in the same order"
    else:
        remedy = "convert them to pandas, as with .to_pandas(), to pair them by label"
    raise ValueError(
        f"{names} have {fault}. These containers would be paired by position; {remedy}. Pass "
        "numpy.asarray() of one of them only if their positions already correspond"
    )


def most_repeated_label(axis: Axis) -> tuple[str, int] | None:
    """Return the label that stands most often on an axis, and how often; None if none repeats."""
    if axis.labels is None or getattr(axis.labels, "is_unique", False):
        return None
    commonest = Counter(_texts(axis.labels)).most_common(1)
    return commonest[0] if commonest and commonest[0][1] > 1 else None


def longest_axis(value: Any) -> Axis:
    """Return the axis along which a row or a column of values lies."""
    axes = axes_of(value)
    shape = getattr(value, "shape", [0] * len(axes))
    return axes[list(shape).index(max(shape))] if axes else Axis()


def _is_default_index(index: Any) -> bool:
    return is_a(index, "pandas", "RangeIndex") and (index.start, index.step) == (0, 1)


def _bins_of(histogram: Any) -> list[Axis]:
    axes = histogram.axes
    return [Axis(bins) for bins in axes] if isinstance(axes, list | tuple) else []


def _is_one_axis(one: Axis, other: Axis) -> bool:
    """Return whether two axes have the same name, or the same labels in any order."""
    if one.name is not None and one.name == other.name:
        return True
    if one.labels is None or other.labels is None or one.is_numbered or other.is_numbered:
        return False
    return _are_equal(one.labels, other.labels) or _are_reordered(one.labels, other.labels)


def _are_equal(labels: Any, others: Any) -> bool:
    """Compare the indexes of pandas and xarray, which is far quicker than comparing their text."""
    return _are_indexes(labels, others) and bool(labels.equals(others))


def _are_reordered(labels: Any, others: Any) -> bool:
    if _are_indexes(labels, others) and labels.nlevels == others.nlevels == 1:
        if len(labels) != len(others):
            return False
        if labels.isin(others).all() and others.isin(labels).all():
            return True
    return sorted(_texts(labels)) == sorted(_texts(others))


def _are_indexes(*labels: Any) -> bool:
    return all(is_a(own, "pandas", "Index") for own in labels)


def _texts(labels: Any) -> Sequence[str]:
    """As text, a missing label equals itself. Some libraries' labels cannot be iterated."""
    return [*map(str, labels.to_numpy() if hasattr(labels, "to_numpy") else labels)]
