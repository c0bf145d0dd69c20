"""From any container to numbers, paired as its own library would pair them."""

from collections.abc import Callable, Mapping
from itertools import combinations
from numbers import Real
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from binomci._arrays._types import Floats
from binomci._counts import _arrow, _dask, _labels, _masked, _pandas, _polars, _xarray
from binomci._counts._joined import Joined, is_a
from binomci._methods._whole import rounding_noise
from binomci._words._messages import Given, Message, Position
from binomci._words._phrases import listed

_LIBRARIES = _pandas, _xarray, _polars, _arrow, _masked
_PLAIN = int, float, list, tuple, np.ndarray

_AllJoined: TypeAlias = tuple[list[Any], Callable[[Floats, str], Any] | None, Any]


class Numbers(NamedTuple):
    """An int64 or float64 array, with NaN for what is missing."""

    values: NDArray[Any]
    noise: float = 0.0
    """The relative error that rounding may have left in them."""
    boolean: bool = False
    """Whether all were true or false."""


def join(first: Any, second: Any, names: str) -> Joined:
    """Pair two inputs: by label if their library does so, and else by checked position."""
    if type(first) in _PLAIN and type(second) in _PLAIN:
        return Joined(first, second)
    first, second = _dask.computed(first), _dask.computed(second)
    if not _labels.is_paired_by_label(first, second):
        _labels.check_labels(first, second, names)
    return align(first, second, names)


def align(first: Any, second: Any, names: str) -> Joined:
    """Pair by the rules of the first library that knows either input.

    The caller must check the labels of inputs that the library pairs by position.
    """
    for library in _LIBRARIES:
        if library.holds(first) or library.holds(second):
            joined: Joined = library.join(first, second, names)
            return joined
    return Joined(first, second)


def join_all(given: Mapping[str, Any]) -> _AllJoined:
    """Any number of inputs, paired; and the dress and the index of their results."""
    if all(type(value) in _PLAIN for value in given.values()):
        return list(given.values()), None, None
    inputs = {name: _dask.computed(value) for name, value in given.items()}
    # Beside another library's labelled container, even two DataArrays must agree by position.
    is_mixed = any(_labels.axes_of(value) and not _xarray.holds(value) for value in inputs.values())
    for (one, first), (other, second) in combinations(inputs.items(), 2):
        if not _labels.is_paired_by_label(first, second) or (is_mixed and _xarray.holds(first)):
            _labels.check_labels(first, second, f"{one} and {other}")
    tables = {name: value for name, value in inputs.items() if _pandas.holds(value)}
    if tables and not any(map(_pandas.holds, given.values())):
        # Dask's tables are paired as pandas pairs them, but their results are arrays.
        aligned = _with_a_leader(tables)[0] if len(tables) > 1 else tables.values()
        inputs |= {name: np.asarray(table) for name, table in zip(tables, aligned, strict=True)}
    return _with_a_leader(inputs)


def join_beside_expressions(given: Mapping[str, Any]) -> list[Any]:
    """Return the inputs of a polars query, with those that are no expressions paired."""
    columns = {name: value for name, value in given.items() if not _polars.is_expression(value)}
    if len(columns) > 1:
        columns = dict(zip(columns, join_all(columns)[0], strict=True))
    return [_dask.computed(columns.get(name, value)) for name, value in given.items()]


def _with_a_leader(given: Mapping[str, Any]) -> _AllJoined:
    """The leader is the input with most dimensions of the first library that knows any."""
    values = list(given.values())
    if len(values) == 2:
        first, second, dress, index = align(values[0], values[1], listed(given))
        return [first, second], dress, index
    known = ([name for name in given if library.holds(given[name])] for library in _LIBRARIES)
    if not (own := next(filter(None, known), [])):
        return values, None, None
    leader = max(own, key=lambda name: len(getattr(given[name], "shape", ())))
    lead, others = given[leader], [name for name in given if name != leader]
    for name in others:  # which may add labels and dimensions to it
        lead = align(lead, given[name], f"{leader} and {name}").first
    joined = {name: align(lead, given[name], f"{leader} and {name}") for name in others}
    values = [joined[name].second if name in joined else lead for name in given]
    return values, joined[others[0]].dress, joined[others[0]].index


def position(row: int, shape: tuple[int, ...], labels: Any = None) -> str:
    """Where a row of the flattened input is, for a message."""
    if not shape:
        return ""
    place = row if len(shape) == 1 else tuple(map(int, np.unravel_index(row, shape)))
    return Message(Position(place), "" if labels is None else f" (label {labels[row]})")


def as_array(name: str, values: Any) -> NDArray[Any]:
    """An array of any type, with NaN or None for what is missing."""
    if _arrow.holds(values):
        values = _arrow.to_numpy_or_list(values)
    elif hasattr(values, "__dask_graph__"):
        values = _dask.computed(values.data if _xarray.holds(values) else values)
    if _masked.holds(values):
        data, masked = _masked.split(values)
        gap: Any = np.nan if data.dtype.kind in "iuf" else None
        return np.where(masked, gap, data) if masked.any() else data
    if isinstance(values, list | tuple) and not set(map(type, values)) <= {int, float, bool, str}:
        # numpy would drop the masks of the items.
        values = [_item(name, item) for item in values]
    try:
        array = np.asarray(values)
    except ValueError:
        raise ValueError(f"{name} is ragged; give rows of equal length") from None
    # numpy turns the numbers of a mixed list into text; as objects the culprit can be named.
    return np.asarray(values, dtype=object) if array.dtype.kind in "US" else array


def as_labels(name: str, values: Any) -> NDArray[Any]:
    """As `as_array`, but large integers beside a missing one do not pass through doubles."""
    array = as_array(name, values)
    if array.dtype.kind != "f" or not (np.abs(array) >= 2.0**53).any():
        return array
    if _arrow.holds(values):
        values = values.to_pylist()
    elif _polars.holds(values):
        values = values.rows() if array.ndim > 1 else values.to_list()
    elif hasattr(values, "astype"):
        values = values.astype(object)
    labels = np.array(values, dtype=object)
    labels[np.isnan(array)] = None
    return labels


def _item(name: str, item: Any) -> Any:
    nested = isinstance(item, list | tuple) or _masked.holds(item) or _arrow.holds(item)
    nested = nested or hasattr(item, "__dask_graph__")
    return as_array(name, item)[()] if nested else item


def as_numbers(name: str, values: Any, noun: str = "a count") -> Numbers:
    """The numbers in a container, or TypeError for the first item that is none."""
    if isinstance(values, Mapping):
        raise TypeError(
            f"{name} is a {type(values).__name__}, not {noun} or an array; give "
            f"pandas.Series({name}), which is paired with other Series by its keys"
        )
    array = as_array(name, values)
    code = array.dtype.kind
    if code in "bi" or (code == "u" and array.dtype.itemsize < 8):
        return Numbers(array.astype(np.int64, copy=False), boolean=code == "b" and array.size > 0)
    if code in "fu":
        return Numbers(array.astype(np.float64, copy=False), rounding_noise(array.dtype.type))
    if array.dtype.names:
        raise TypeError(
            f"{name} has the fields {listed(array.dtype.names)}, as a weighted histogram does. "
            "Sums of weights are not counts: give each trial's weight to interval_from_outcomes, "
            "or if all weights are 1, give the field that holds the counts"
        )
    items = [item.as_py() if is_a(item, "pyarrow", "Scalar") else item for item in array.flat]
    numbers, types = np.full(array.size, np.nan), set[type]()
    for row, item in enumerate(items):
        if is_missing(item):
            continue
        is_number = isinstance(item, Real | np.bool_) or hasattr(item, "as_tuple")
        if not is_number or isinstance(item, np.timedelta64):
            raise TypeError(
                Message(
                    Given(name, f"{item!r:.80}"),
                    position(row, array.shape),
                    f" is a {type(item).__name__}, not {noun}; convert it to a number",
                )
            )
        types.add(type(item))
        try:
            numbers[row] = float(item)
        except OverflowError:
            numbers[row] = np.inf
    noise = max(map(rounding_noise, {float, *types}))
    return Numbers(numbers.reshape(array.shape), noise, bool(types) and types <= {bool, np.bool_})


def is_missing(item: Any) -> bool:
    """Whether an item of an array of objects is some library's null."""
    if isinstance(item, float | np.floating):
        return bool(item != item)
    return item is None or type(item).__name__ in ("NAType", "NaTType", "MaskedConstant")
