"""From one outcome per trial, with any weights and clusters, to checked, flat arrays."""

from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from binomci._arrays import Floats, Integers, Mask
from binomci._counts._containers import as_array, as_numbers, is_missing, pair, position
from binomci._methods import shown


class Trials(NamedTuple):
    """The trials that have an outcome and a weight above zero."""

    passed: Mask
    weights: Floats
    clusters: Integers
    """Numbered from 0, with none left out."""


def read_trials(outcomes: Any, weights: Any, clusters: Any) -> Trials:
    """Pair and check the three inputs, of which the last two may be None."""
    results = as_numbers("outcomes", outcomes, "an outcome (0, 1, True or False)").values
    if not results.ndim:
        raise TypeError(
            f"outcomes={outcomes!r} is one value; give one for each trial, or use interval(x, n)"
        )
    kept = ~np.isnan(results)

    def refuse(name: str, values: NDArray[Any], wrong: Mask, complaint: str) -> None:
        if (wrong := wrong & kept).any():
            row = int(wrong.argmax())
            raise ValueError(
                f"{name}={shown(values.flat[row])}{position(row, kept.shape)} {complaint}"
            )

    def beside(name: str, values: Any) -> NDArray[Any]:
        paired = pair(outcomes, values, f"outcomes and {name}")
        array = as_array(name, paired.second)
        # Only a table of outcomes can share its values along an axis.
        fits = array.shape == kept.shape or kept.ndim > 1 or not array.ndim
        with suppress(ValueError):
            if fits and as_array("outcomes", paired.first).shape == kept.shape:
                return np.broadcast_to(array, kept.shape)
        raise ValueError(
            f"outcomes has shape {kept.shape} and {name} has shape {array.shape}; "
            f"give {name} one value for each outcome"
        )

    wrong = (results != 0) & (results != 1)
    refuse("outcomes", results, wrong, "is not 0, 1, True or False; for counts use interval(x, n)")
    sizes = np.ones(kept.shape)
    if weights is not None:
        sizes = as_numbers("weights", beside("weights", weights), "a weight").values * 1.0
        wrong = ~((sizes >= 0) & (sizes < np.inf))
        refuse("weights", sizes, wrong, "is not a weight; give each outcome a number from 0 up")
        kept &= sizes > 0
    if clusters is None:
        return Trials(results[kept] == 1, sizes[kept], np.arange(kept.sum()))
    if isinstance(clusters, list) and kept.ndim == 1:
        clusters = np.fromiter(clusters, object, len(clusters))  # a tuple is one label
    labels = beside("clusters", clusters)
    if labels.dtype == object:
        absent = np.reshape([is_missing(label) for label in labels.flat], kept.shape)
    else:
        absent = labels != labels
    refuse("clusters", labels, absent.astype(bool), "is missing; give each outcome its cluster")
    return Trials(results[kept] == 1, sizes[kept], _numbered(labels[kept]))


def _numbered(labels: NDArray[Any]) -> Integers:
    if labels.dtype != object:
        return np.unique(labels, return_inverse=True)[1]
    numbers: dict[Any, int] = {}
    return np.array([numbers.setdefault(label, len(numbers)) for label in labels], dtype=np.intp)
