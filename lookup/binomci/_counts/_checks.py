"""From whatever holds the counts x and n to checked, flat arrays, and back."""

import sys
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from binomci._arrays import Floats, Mask
from binomci._methods import Method, check_n, refuse_fraction


class Counts(NamedTuple):
    """The rows that have an interval: int64 if all counts are whole, else float64."""

    x: NDArray[Any]
    n: NDArray[Any]
    present: Mask | None
    """Which rows of the input these are; None for all of them."""
    shape: tuple[int, ...]
    labels: Any
    """The index of a pandas Series, or None."""

    def restore(self, limits: Floats, name: str) -> Any:
        """Limits in the form that the counts came in."""
        if self.present is not None:
            rows, limits = limits, np.full(self.present.size, np.nan)
            limits[self.present] = rows
        if self.labels is not None:
            return sys.modules["pandas"].Series(limits, index=self.labels, name=name)
        return limits.reshape(self.shape) if self.shape else float(limits[0])


def read_counts(x: object, n: object, method: Method) -> Counts:
    """Broadcast and check the counts, and set aside the rows that have no interval."""
    x, n, labels = _align_series(x, n)
    successes, trials = _numbers("x", x), _numbers("n", n)
    if successes.shape != trials.shape:
        try:
            successes, trials = np.broadcast_arrays(successes, trials)
        except ValueError:
            raise ValueError(
                f"x has shape {successes.shape} and n has shape {trials.shape}, which do not "
                "broadcast; give them the same length, or give one number for n"
            ) from None
    shape = successes.shape
    if labels is not None and shape != (len(labels),):
        raise ValueError(f"a Series of length {len(labels)} cannot label results of shape {shape}")
    counts = Counts(successes.reshape(-1), trials.reshape(-1), None, shape, labels)
    if not counts.x.size:
        return counts._replace(x=np.empty(0, np.int64), n=np.empty(0, np.int64))
    return _checked(counts, method)


def _checked(counts: Counts, method: Method) -> Counts:
    x, n = counts.x, counts.n

    def describe(name: str, wrong: Mask) -> str:
        row = int(wrong.argmax())
        value = repr((x if name == "x" else n)[row].item()).removesuffix(".0")
        return f"{name}={value}{_position(row, counts.shape, counts.labels)}"

    present = None
    # NaN fails these comparisons too, so clean input passes with four quick scans.
    if not (x.min() >= 0 and n.min() >= 1 and n.max() <= method.max_n and (x <= n).all()):
        for name, values in (("n", n), ("x", x)):
            if (wrong := (values < 0) | np.isinf(values)).any():
                raise ValueError(f"{describe(name, wrong)} is not a count; use 0 or more")
        if (wrong := x > n).any():
            raise ValueError(
                f"{describe('x', wrong)} is more than n={n[wrong.argmax()]:.15g}; "
                "give the successes first and the trials second"
            )
        if (wrong := (n > 0) & (n < 1)).any():
            raise ValueError(f"{describe('n', wrong)} is less than one trial; use 0, or 1 or more")
        present = (n > 0) & ~np.isnan(x)
        check_n(method, n[present].max(initial=0))

    whole = True
    for name, values in (("x", x), ("n", n)):
        if values.dtype.kind == "f" and (wrong := np.floor(values) < values).any():
            if not method.fractional:
                raise refuse_fraction(method, describe(name, wrong))
            whole = False
    if present is not None:
        x, n = x[present], n[present]
    dtype = np.int64 if whole else np.float64
    return counts._replace(
        x=x.astype(dtype, copy=False), n=n.astype(dtype, copy=False), present=present
    )


def _position(row: int, shape: tuple[int, ...], labels: Any = None) -> str:
    if not shape:
        return ""
    position = row if len(shape) == 1 else tuple(map(int, np.unravel_index(row, shape)))
    return f" at position {position}" + ("" if labels is None else f" (label {labels[row]})")


def _align_series(x: Any, n: Any) -> tuple[Any, Any, Any]:
    pandas = sys.modules.get("pandas")
    if pandas is None:
        return x, n, None
    labelled = [v for v in (x, n) if isinstance(v, pandas.Series | pandas.DataFrame)]
    if len(labelled) == 2 and any(isinstance(v, pandas.DataFrame) for v in labelled):
        if x.ndim != n.ndim or not all(a.equals(b) for a, b in zip(x.axes, n.axes, strict=True)):
            raise ValueError("x and n have different labels; align them, or pass two Series")
    elif len(labelled) == 2 and not x.index.equals(n.index):
        unique = x.index.is_unique and n.index.is_unique
        if not (unique and len(x) == len(n) and x.index.isin(n.index).all()):
            raise ValueError(
                "x and n are Series with different index labels; align them first with "
                "x.align(n), or pass .to_numpy() to pair them by position"
            )
        n = n.reindex(x.index)
    return x, n, labelled[0].index if labelled and labelled[0].ndim == 1 else None


def _numbers(name: str, values: Any) -> NDArray[Any]:
    """An int64 or float64 array, with NaN for what is missing."""
    if isinstance(values, np.ma.MaskedArray):
        return np.where(np.ma.getmaskarray(values), np.nan, _numbers(name, values.data))
    try:
        array = np.asarray(values)
    except ValueError:
        raise ValueError(f"{name} is ragged; give rows of equal length") from None
    kind = array.dtype.kind
    if kind == "i" or (kind == "u" and array.dtype.itemsize < 8):
        return array.astype(np.int64, copy=False)
    if kind in "fu":
        return array.astype(np.float64, copy=False)
    # numpy turns the numbers of a mixed list into text; as objects the culprit can be named.
    items = np.asarray(values, dtype=object) if kind in "US" else array
    numbers = [_number(name, item, row, items.shape) for row, item in enumerate(items.flat)]
    return np.array(numbers, dtype=np.float64).reshape(items.shape)


def _number(name: str, item: Any, row: int, shape: tuple[int, ...]) -> float:
    if type(item).__module__.startswith("pyarrow"):
        item = item.as_py()
    if item is None or type(item).__name__ == "NAType":
        return np.nan
    is_number = isinstance(item, Real) or hasattr(item, "as_tuple")
    if not is_number or isinstance(item, bool | np.timedelta64):
        raise TypeError(
            f"{name}={item!r}{_position(row, shape)} is a {type(item).__name__}, not a count; "
            "convert it to a number"
        )
    try:
        return float(item)
    except OverflowError:
        return np.inf
