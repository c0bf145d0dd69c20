"""A call for an interval of a kind that has tables, if no shortcut for plain integers takes it."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from binomci._arrays._types import Floats
from binomci._concurrency._threads import thread_count
from binomci._entry_points._driver import IntervalCall
from binomci._methods._registry import Options, Request, resolve_choice
from binomci._routing._lookup import Lookup
from binomci._routing._warnings import check_rows


class TabledCall(IntervalCall):
    """The checked options of a call of `interval`, `difference` or another method of `Tables`.

    Parameters
    ----------
    lookup_of : callable
        The method of a `Tables` that returns its `Lookup` for a kind. Unlike that lookup, which
        holds locks and loaded rows, the method can be pickled.
    kind : str
    spelling : tuple
        The fields of `Options`, as the caller gave them.
    rng : optional
        The seed of a randomized method.
    """

    def __init__(
        self,
        lookup_of: Callable[[str], Lookup],
        kind: str,
        spelling: tuple[Any, ...],
        rng: Any = None,
    ) -> None:
        self._lookup_of, self._options, self._rng = lookup_of, Options(*spelling), rng
        method, confidence_level, alpha, side, workers = spelling
        self._choice = resolve_choice(kind, method, confidence_level, alpha, side)
        self.method, self._threads = self._choice.large.method, thread_count(workers)

    def one(self, *counts: Any) -> Sequence[Any]:
        if self.method.randomized:
            return super().one(*counts)
        lookup = self._lookup_of(self.method.kind)
        limits = lookup.one(self._choice, *counts)
        lookup.remember(self._options, self._choice)
        return limits

    def many(self, *columns: Any) -> Sequence[Floats]:
        lookup, parts = self._lookup_of(self.method.kind), self._rows_by_request(columns)
        found = []
        for request, rows in parts:
            counts = [column[rows] for column in columns]
            limits = lookup.rows(
                request, counts, rng=self._rng, threads=self._threads, announce=True
            )
            if self._choice.is_approximate_default(request):
                check_rows(request.method, counts, *limits)
            found.append(limits)
        if len(found) == 1:
            return found[0]
        low, high = np.empty((2, columns[0].size))
        for (_, rows), limits in zip(parts, found, strict=True):
            low[rows], high[rows] = limits
        return low, high

    def _rows_by_request(self, columns: Sequence[Any]) -> list[tuple[Request, Any]]:
        """Return each request that answers some rows, with the index of those rows.

        The method "auto" has one request for small samples, and another for large ones.
        """
        small, large, small_up_to, _ = self._choice
        if small is large:
            return [(small, slice(None))]
        is_small = self.design.size(*columns) <= small_up_to
        if is_small.all():
            return [(small, slice(None))]
        if not is_small.any():
            return [(large, slice(None))]
        return [(small, is_small), (large, ~is_small)]
