"""Counts that have one number for each group, and the labels of those groups."""

from collections import Counter
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from binomci._arrays._types import Floats
from binomci._counts import _dask
from binomci._counts._checks import read_counts
from binomci._counts._joined import is_a
from binomci._counts._polars import is_expression
from binomci._kinds._designs import Group
from binomci._methods._record import Method
from binomci._words._messages import Message, Position, message_of


class LabelledCounts(NamedTuple):
    """The groups in the order in which they were given."""

    labels: list[Any]
    x: Floats
    n: Floats
    """Both counts are NaN for a group that has no trials or lacks a count."""


def read_groups(x: Any, n: Any, method: Method, group: Group) -> LabelledCounts:
    """Check the counts, and label each group by its key, by its index, or else by its position."""
    if is_expression(x) or is_expression(n):
        raise TypeError(
            "the result has a row for each pair of groups, so it cannot be a polars expression; "
            "give the columns themselves, or with their labels as dict(zip(labels, counts))"
        )
    x, n, keys = _dask.computed(x), _dask.computed(n), None
    if isinstance(x, Mapping) or isinstance(n, Mapping) or _have_other_labels(x, n):
        keys, x, n = _paired_by_key(x, n)
    try:
        counts = read_counts({"x": x, "n": n}, method, groups=[group])
    except (ValueError, TypeError) as error:
        raise type(error)(_with_keys(message_of(error), keys)) from None
    if len(counts.shape) != 1 or counts.shape[0] < 2:
        of_a_frame = ". From a data frame, select one column" if len(counts.shape) > 1 else ""
        raise ValueError(
            f"the counts have shape {counts.shape}; give one number of successes for each of at "
            f"least two groups, as in x=[14, 7, 9] and n=20{of_a_frame}"
        )
    successes, trials = (counts.restore(own * 1.0, "") for own in counts.columns)
    if keys is None:
        keys = _unique_index(successes) if _is_series(successes) else [*range(len(successes))]
    elif len(keys) != len(successes):
        raise ValueError(f"there are {len(successes)} groups and one key; give a key for each")
    return LabelledCounts(keys, np.asarray(successes), np.asarray(trials))


def _is_series(counts: Any) -> bool:
    return is_a(counts, "pandas", "Series")


def _have_other_labels(x: Any, n: Any) -> bool:
    """Return whether two Series must be paired by key.

    The usual error for a label on one side only advises aligning them, which would here drop a
    group that has no successes.
    """
    if not (_is_series(x) and _is_series(n)):
        return False
    return x.index.nlevels == n.index.nlevels and not x.index.equals(n.index)


def _unique_index(series: Any) -> list[Any]:
    labels: list[Any] = series.index.tolist()
    if not series.index.is_unique:
        raise ValueError(
            f"the label {Counter(labels).most_common(1)[0][0]!r} stands for more than one group; "
            "if those rows are parts of one group, add them up with .groupby(level=0).sum(), and "
            "otherwise give each its own label"
        )
    return labels


def _paired_by_key(x: Any, n: Any) -> tuple[list[Any], Any, Any]:
    """Return the keys, and x and n in their order. At least one of x and n has labels."""
    x, n = (
        dict(zip(_unique_index(own), own.tolist(), strict=True)) if _is_series(own) else own
        for own in (x, n)
    )
    keys = list(x if isinstance(x, Mapping) else n)
    if isinstance(x, Mapping) and isinstance(n, Mapping):
        for name, own, other in (("x", x, n), ("n", n, x)):
            if lone := [key for key in own if key not in other]:
                raise ValueError(
                    f"the group {lone[0]!r} is in {name} only; give x and n the same labels. A "
                    "group with no successes needs a 0 in x, which value_counts() leaves out"
                )
    x, n = ([own[key] for key in keys] if isinstance(own, Mapping) else own for own in (x, n))
    return keys, x, n


def _with_keys(message: Message, keys: list[Any] | None) -> Message:
    """Return an error's message, in which a wrong count is named by its key."""

    def named(part: object) -> object:
        match part:
            case Position(int(place)) if keys and place < len(keys):
                return f" for the group {keys[place]!r}"
        return part

    return message.mapped(named)
