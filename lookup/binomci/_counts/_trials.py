"""From one outcome per trial, with any weights and clusters, to checked, flat arrays."""

from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from binomci._arrays._types import Floats, Integers, Mask
from binomci._counts import _dask, _labels, _pandas
from binomci._counts._containers import align, as_array, as_labels, as_numbers, is_missing, position
from binomci._words._messages import Given, Message
from binomci._words._phrases import shown

_PARTIAL_CREDIT = "is partial credit; give one score for each task to interval_from_scores"


class Trials(NamedTuple):
    """The trials that have an outcome and a weight above zero."""

    passed: Mask
    weights: Floats
    clusters: Integers
    """Numbered from 0, with none left out."""
    shape: tuple[int, ...]
    """Of the outcomes as they were given."""


def read_trials(outcomes: Any, weights: Any, clusters: Any) -> Trials:
    """Pair and check the three inputs, of which the last two may be None."""
    outcomes, weights, clusters = map(_dask.computed, (outcomes, weights, clusters))
    results = as_numbers("outcomes", outcomes, "an outcome (0, 1, True or False)").values
    if not results.ndim:
        raise TypeError(
            f"outcomes={outcomes!r} is one value; give one for each trial, or use interval(x, n)"
        )
    kept, axes_so_far = ~np.isnan(results), {"outcomes": _labels.axes_of(outcomes)}

    def refuse(name: str, values: NDArray[Any], wrong: Mask, complaint: str) -> None:
        if (wrong := wrong & kept).any():
            row = int(wrong.argmax())
            raise ValueError(
                Message(
                    Given(name, shown(values.flat[row])), position(row, kept.shape), " ", complaint
                )
            )

    def beside(name: str, values: Any) -> NDArray[Any]:
        values = _pandas.along_an_axis(outcomes, values, name)
        joined = align(outcomes, values, f"outcomes and {name}")
        array = (as_labels if name == "clusters" else as_array)(name, joined.second)
        alike = joined.first is outcomes or as_array("outcomes", joined.first).shape == kept.shape
        by_label = _pandas.holds(outcomes) and _pandas.holds(values)
        fitting = _placements(array.shape, kept.shape) if alike else []
        if not fitting:
            raise ValueError(
                f"outcomes has shape {kept.shape} and {name} has shape {array.shape}; "
                f"give {name} one value for each outcome"
            )
        if len(fitting) > 1 and not by_label:
            raise ValueError(
                f"{name} has shape {array.shape}, which fits more than one axis of outcomes, "
                f"{kept.shape}; reshape it to {fitting[0]} for one value a row, or to "
                f"{fitting[-1]} for one a column"
            )
        # Along each axis, the labels must agree with those of the inputs that came before.
        own_axes = _labels.axes_of(joined.second) or [_labels.Axis()] * array.ndim
        long_axes = (axis for axis, size in zip(own_axes, array.shape, strict=True) if size != 1)
        placed = [next(long_axes) if size != 1 else _labels.Axis() for size in fitting[-1]]
        for other, axes in axes_so_far.items():
            if other != "outcomes" or not _labels.is_paired_by_label(outcomes, joined.second):
                for pair in zip(axes, placed, strict=False):
                    _labels.check_axis(*pair, f"{other} and {name}")
        axes_so_far[name] = placed
        return np.broadcast_to(array.reshape(fitting[-1]), kept.shape)

    partial = (results > 0) & (results < 1)
    refuse("outcomes", results, partial, _PARTIAL_CREDIT)
    wrong = (results != 0) & (results != 1)
    refuse(
        "outcomes",
        results,
        wrong,
        "is not 0, 1, True or False. If the outcomes have other codes, such as 1 and 2, change "
        "those of successes to 1 and those of failures to 0; put NaN for a missing one, or for "
        "counts use interval(x, n)",
    )
    sizes = np.ones(kept.shape)
    if weights is not None:
        sizes = as_numbers("weights", beside("weights", weights), "a weight").values * 1.0
        wrong = ~((sizes >= 0) & (sizes < np.inf))
        refuse("weights", sizes, wrong, "is not a weight; give each outcome a number from 0 up")
        kept &= sizes > 0
    if clusters is None:
        return Trials(results[kept] == 1, sizes[kept], np.arange(kept.sum()), kept.shape)
    if isinstance(clusters, list) and kept.ndim == 1:
        clusters = np.fromiter(clusters, object, len(clusters))  # a tuple is one label
    labels = beside("clusters", clusters)
    if labels.dtype == object:
        absent = np.reshape([is_missing(label) for label in labels.flat], kept.shape)
    else:
        absent = labels != labels
    refuse("clusters", labels, absent.astype(bool), "is missing; give each outcome its cluster")
    return Trials(results[kept] == 1, sizes[kept], _numbered(labels[kept]), kept.shape)


def _placements(shape: tuple[int, ...], whole: tuple[int, ...]) -> list[tuple[int, ...]]:
    """Each shape in which some values can lie along the axes of the outcomes."""
    if len(whole) == 1 and shape:
        return [shape] * (shape == whole)  # only a table can share its values along an axis
    found = []
    for axes in combinations(range(len(whole)), len(shape)):
        sizes = dict(zip(axes, shape, strict=True))
        if all(size in (1, whole[axis]) for axis, size in sizes.items()):
            found.append(tuple(sizes.get(axis, 1) for axis in range(len(whole))))
    return list(dict.fromkeys(found))


def _numbered(labels: NDArray[Any]) -> Integers:
    if labels.dtype != object:
        return np.unique(labels, return_inverse=True)[1]
    numbers: dict[Any, int] = {}
    return np.array([numbers.setdefault(label, len(numbers)) for label in labels], dtype=np.intp)
