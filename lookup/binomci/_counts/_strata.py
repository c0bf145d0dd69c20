"""From the counts of each stratum, on the last axis, to those of each analysis."""

from math import prod
from typing import Any

import numpy as np

from binomci._arrays._types import Floats
from binomci._counts import _pandas, _polars, _xarray
from binomci._counts._checks import Counts


def by_strata(counts: Counts) -> Counts:
    """Columns with a row for each analysis that has any trials to compare. A scalar is one stratum.

    A stratum with an empty group or a missing count has 0 for all its counts.
    """
    *rest, strata = counts.shape or (1,)
    shape, dress = tuple(rest), counts.dress
    table: Any = np.zeros((len(counts.columns), prod(shape) * strata), np.int64)
    table[:, slice(None) if counts.present is None else counts.present] = counts.columns
    table = table.reshape(len(table), prod(shape), strata)
    present = table.any(axis=(0, 2))

    def dress_of_the_rest(values: Floats, name: str) -> Any:
        assert dress
        return _first_stratum(dress(values[..., None].repeat(strata, axis=-1), name), name)

    labelled = dress is not None and shape and strata
    return Counts(tuple(table[:, present]), present, shape, dress_of_the_rest if labelled else None)


def _first_stratum(results: Any, name: str) -> Any:
    for library in (_pandas, _xarray, _polars):
        if library.holds(results):
            return library.without_last_axis(results, name)
    return results[..., 0]
