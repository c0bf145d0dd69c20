"""pandas: a Series pairs with the index of a Series, and with the columns of a DataFrame."""

import sys
from typing import Any

import numpy as np

from binomci._arrays._types import Floats
from binomci._counts._joined import Joined, is_a

_ALIGN = (
    "align them first with .align() or .loc[]; pass .to_numpy() only if their rows already "
    "correspond one by one"
)
# As an array, such a Series would be paired with the columns all the same.
_TRANSPOSE = (
    "a Series is paired with the columns of a DataFrame, and this one has the labels of its rows, "
    "so give the DataFrame transposed with .T"
)


def holds(value: object) -> bool:
    """Whether this file knows the value."""
    return is_a(value, "pandas", "Series", "DataFrame")


def join(first: Any, second: Any, names: str) -> Joined:
    """Align the last axes by label, in the order of the input that has them all."""
    pandas = sys.modules["pandas"]
    axes = list(max((v for v in (first, second) if holds(v)), key=np.ndim).axes)
    for axis in range(-min(first.ndim, second.ndim), 0) if holds(first) and holds(second) else ():
        if not first.axes[axis].equals(second.axes[axis]):
            remedy = _TRANSPOSE if _labels_the_rows(first, second) else _ALIGN
            axes[axis], left, right = _join(first.axes[axis], second.axes[axis], names, remedy)
            first = first.take(left, axis=axis % first.ndim)
            second = second.take(right, axis=axis % second.ndim)

    def dress(values: Floats, name: str) -> Any:
        if len(axes) == 1:
            return pandas.Series(values, index=axes[0], name=name)
        return pandas.DataFrame(values, *axes)

    return Joined(first, second, dress, axes[0] if len(axes) == 1 else None)


def _labels_the_rows(first: Any, second: Any) -> bool:
    """Return whether one input is a Series with the labels of the other's rows."""
    series, frame = sorted((first, second), key=np.ndim)
    return bool(series.ndim < frame.ndim and set(series.index) == set(frame.index))


def _join(a: Any, b: Any, names: str, remedy: str) -> tuple[Any, Any, Any]:
    """The common labels, and the position of each on both sides."""
    left, right = (sys.modules["pandas"].Series(np.arange(len(i)), index=i) for i in (a, b))
    try:
        left, right = left.align(right)
    except (ValueError, TypeError, NotImplementedError) as error:
        raise ValueError(f"{names} have different index labels ({error}); {remedy}") from None
    lone = [*left.index[left.isna() | right.isna()]]
    for index, positions in ((a, left), (b, right)):
        lone += [*index[~np.isin(np.arange(len(index)), positions)]]
    if lone or not (a.is_unique or b.is_unique):
        fault = f"{lone[0]!r} is on one side only" if lone else "both repeat some"
        raise ValueError(f"{names} have different index labels: {fault}; {remedy}")
    for index, positions in ((a, left), (b, right)):
        if len(index) == len(positions) and index.nlevels == positions.index.nlevels:
            order = np.argsort(positions.to_numpy())
            return index, left.to_numpy()[order], right.to_numpy()[order]
    return left.index, left.to_numpy(), right.to_numpy()


def along_an_axis(table: Any, values: Any, name: str) -> Any:
    """A Series of values for the rows or the columns of a DataFrame, in a shape that says which."""
    if not (is_a(table, "pandas", "DataFrame") and is_a(values, "pandas", "Series")):
        return values
    rows, columns = (set(axis) == set(values.index) for axis in table.axes)
    if rows and columns and len(values) > 1:
        raise ValueError(
            f"the labels of {name} fit both the rows and the columns of outcomes; give "
            f"{name}.to_numpy()[:, None] for one value a row, or [None, :] for one a column"
        )
    if not rows:
        return values
    ordered = join(table.iloc[:, 0], values, f"outcomes and {name}").second
    return ordered.astype(object).to_numpy()[:, None]


def without_last_axis(frame: Any, name: str) -> Any:
    """The first column."""
    return frame.iloc[:, 0].rename(name)
