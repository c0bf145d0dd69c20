"""From one score for each task, on one side or on two, to checked, flat arrays."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from binomci._arrays._types import Floats
from binomci._counts import _dask, _labels
from binomci._counts._containers import align, as_array, as_numbers, position
from binomci._counts._joined import Joined
from binomci._errors._warning import warn_the_caller
from binomci._words._messages import Message
from binomci._words._phrases import shown

_BOTH = "first and second"


def read_scores(scores: Any) -> Floats:
    """The scores that are not missing."""
    scores = _dask.computed(scores)
    values = _checked("scores", scores).ravel()
    if repeats := _repeated_tasks(scores=scores):
        warn_the_caller(repeats, UserWarning)
    present: Floats = values[~np.isnan(values)]
    return present


def read_score_differences(first: Any, second: Any) -> Floats:
    """The first score less the second, on each task that has both."""
    first, second = _dask.computed(first), _dask.computed(second)
    sizes = _checked("first", first).size, _checked("second", second).size
    repeats = _repeated_tasks(first=first, second=second)
    if _labels.is_paired_by_label(first, second):
        try:
            joined = align(first, second, _BOTH)
        except ValueError:
            # Putting such runs in the same order would end the error, and give a wrong interval.
            if repeats:
                raise ValueError(
                    f"{_BOTH} cannot be paired by label, since one or both repeat some: {repeats}"
                ) from None
            raise
    else:
        _labels.check_axis(_labels.longest_axis(first), _labels.longest_axis(second), _BOTH)
        joined = Joined(first, second)
    if sizes[0] != sizes[1]:
        raise ValueError(
            f"first has {sizes[0]} scores and second has {sizes[1]}; give each side one score for "
            "each task: the mean of its runs, or NaN if it has none"
        )
    if as_array("first", joined.first).size > sizes[0]:
        raise ValueError(
            "first and second share no axis, so each task would meet every other; give their "
            "dimensions of tasks the same name"
        )
    if repeats:
        warn_the_caller(repeats, UserWarning)
    differences = (
        _checked("first", joined.first).ravel() - _checked("second", joined.second).ravel()
    )
    present: Floats = differences[~np.isnan(differences)]
    return present


def _repeated_tasks(**given: Any) -> str:
    """Return the fault and remedy for the first input that repeats a label, or an empty string."""
    for name, scores in given.items():
        if repeated := _labels.most_repeated_label(_labels.longest_axis(scores)):
            label, times = repeated
            return (
                f"the label {label!r} stands {times} times in {name}. Several runs of one task are "
                "not independent, and counting each as a task makes the interval too short. Take "
                f"each task's mean first, as with {name}.groupby(level=0).mean() in pandas. If the "
                "scores are of different tasks, give each a label of its own"
            )
    return ""


def _checked(name: str, scores: Any) -> Floats:
    if isinstance(scores, Mapping):
        raise TypeError(
            f"{name} is a {type(scores).__name__}; give pandas.Series({name}), or a list such as "
            f"[{name}[task] for task in tasks]"
        )
    values: Floats = as_numbers(name, scores, "a score from 0 to 1").values * 1.0
    if not values.ndim:
        raise TypeError(f"{name}={scores!r} is one value; give a score for each task")
    if values.size > max(values.shape):
        raise ValueError(
            f"{name} has shape {values.shape}, and runs of one task are not independent; give one "
            f"score for each task, such as {name}.mean(axis=1) if each row is a task"
        )
    if (wrong := (values < 0) | (values > 1)).any():
        row = int(wrong.argmax())
        raise ValueError(
            Message(
                f"{name}={shown(values.flat[row])}",
                position(row, values.shape),
                " is outside 0 to 1; rescale the scores by the least and the greatest that are "
                "possible, not those seen",
            )
        )
    return values
