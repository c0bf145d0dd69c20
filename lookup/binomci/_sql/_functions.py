"""What a database calls: one limit, from the counts and then the level."""

import threading
from collections.abc import Callable, Iterable
from functools import lru_cache, partial
from itertools import accumulate, pairwise
from math import isnan
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from binomci._arrays._types import Floats
from binomci._counts._arrow import arrow_column
from binomci._counts._containers import as_array
from binomci._entry_points import difference, interval
from binomci._kinds._catalogue import KINDS
from binomci._results._interval import Interval
from binomci._sql._gathering import Gathering
from binomci._words._messages import message_of, without_positions

_Columns: TypeAlias = tuple[Any, ...]

# For each kind: its function, and what follows the prefix in SQL.
OFFERED: dict[str, tuple[Callable[..., Interval], str]] = {
    "proportion": (interval, ""),
    "difference": (difference, "difference_"),
}


class Registration(NamedTuple):
    """What is fixed for a pair of functions."""

    kind: str
    method: str | None
    side: str

    @property
    def arguments(self) -> tuple[str, ...]:
        """Their names."""
        return *KINDS[self.kind].design.counts, "level"

    def solve(self, *arguments: Any) -> Interval:
        """Both limits, at one level."""
        *counts, level = arguments
        named = {} if self.method is None else {"method": self.method}
        level = _as_written(level) if isinstance(level, float) else level
        return OFFERED[self.kind][0](*counts, confidence_level=level, side=self.side, **named)


class Function(NamedTuple):
    """One SQL function."""

    name: str
    fixed: Registration
    limit: int
    """0 for the lower limit, and 1 for the upper."""


@lru_cache(maxsize=256)
def _as_written(level: float) -> float:
    """Return 0.95 for the double that a database makes of ``0.95::FLOAT``, and so on.

    The type is lost by then. A float32 holds six digits, so any other double is left as it is.
    """
    short = float(f"{level:.6g}")
    return short if 0 < level < 1 and float(np.float32(short)) == level else level


def by_row(fixed: Registration, limit: int, *values: Any) -> float | None:
    """The limit 0 or 1 of a row."""
    if None in values:
        return None
    found: float = fixed.solve(*values)[limit]
    return None if isnan(found) else found


class ByBatch:
    """The same for Arrow columns."""

    def __init__(self, fixed: Registration) -> None:
        self._solve = Gathering(partial(_of_batches, fixed))
        # A thread asks for one limit of its batch and then for the other, which is kept for it.
        self._unclaimed: dict[int, tuple[_Columns, _Columns]] = {}

    def __call__(self, limit: int, *columns: Any) -> Any:
        """The limit 0 or 1 of each row."""
        earlier, found = self._unclaimed.pop(threading.get_ident(), ((), ()))
        if earlier != columns:
            found = self._solve(columns, rows=len(columns[0]))
            self._unclaimed[threading.get_ident()] = columns, found
        return found[limit]


def _of_batches(fixed: Registration, batches: list[_Columns]) -> list[_Columns]:
    """The columns of limits for each batch of arguments."""
    *counts, levels = (
        np.concatenate([as_array(name, part) for part in parts])
        for name, *parts in zip(fixed.arguments, *batches, strict=True)
    )
    try:
        limits = _at_each_level(fixed, counts, levels)
    except ValueError as error:
        raise ValueError(without_positions(message_of(error))) from None
    low, high = map(arrow_column, limits)
    edges = accumulate((len(columns[0]) for columns in batches), initial=0)
    return [(low[start:stop], high[start:stop]) for start, stop in pairwise(edges)]


def _at_each_level(fixed: Registration, counts: list[Floats], levels: Floats) -> Iterable[Floats]:
    if (levels == levels[0]).all():
        return fixed.solve(*counts, levels[0].item())
    limits = np.full((2, levels.size), np.nan)
    for level in np.unique(levels[~np.isnan(levels)]).tolist():
        rows = levels == level
        limits[:, rows] = fixed.solve(*(column[rows] for column in counts), level)
    return limits
