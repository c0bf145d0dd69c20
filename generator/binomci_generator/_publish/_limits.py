"""The limits that are published: from tables where those reach, and else from the solvers."""

from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from binomci._arrays._types import Floats, Integers, Limits
from binomci._kinds._catalogue import KINDS, LAYOUTS
from binomci._methods._registry import Request, cost_per_row, resolve_request
from binomci._routing._live import solve_procedures, solve_rows
from binomci._storage._folders import Folders
from binomci._storage._manifest import shipped_folders
from binomci_generator._generate._plan import ranges
from binomci_generator._publish._sizes import Sizes, outcome_count


class Block(NamedTuple):
    """Consecutive rows of one table. They hold every outcome of each of their sizes."""

    method: str
    alpha: float
    keys: dict[str, Integers]
    """The columns of sizes and of counts."""
    low: Floats
    high: Floats


class LimitSource:
    """The limits of one kind and side, from a user's folder, the shipped tables or the solvers.

    A one-sided bound is one limit of the two-sided interval at twice its alpha.
    """

    def __init__(self, kind: str, side: str, folder: Path | None = None) -> None:
        self._kind, self._layout, self._side = KINDS[kind], LAYOUTS[kind], side
        self._folders = Folders([*filter(None, [folder]), *shipped_folders(kind)], True, kind)
        self._read = lru_cache(maxsize=4)(self._folders.read)

    def stored_up_to(self, method: str, two_sided_alpha: float) -> int | None:
        """Return the largest n that any of the folders holds of a table."""
        return self._folders.n_max.get((method, two_sided_alpha))

    def revisions(self, method: str, alpha: float, sizes: Sizes) -> tuple[int, ...]:
        """Return the revisions of the solver that the rows of one table come from."""
        request, found = self._two_sided(method, alpha), set()
        current = request.method.revision
        for n in sizes.n if isinstance(sizes.n, range) else set(map(max, sizes.procedures())):
            source = self._folders.find(method, request.alpha, n)
            # A damaged file is passed over, and only reading it shows that it is damaged.
            while source and source.entry.revision != current and self._read(source) is None:
                source = self._folders.find(method, request.alpha, n)
            found.add(source.entry.revision if source else current)
        return tuple(sorted(found))

    def blocks(self, method: str, alpha: float, sizes: Sizes) -> Iterator[Block]:
        """Yield all rows of one table. A block has about as many as one file of a folder."""
        if not isinstance(sizes.n, range):
            yield from (self.procedure(method, alpha, own) for own in sizes.procedures())
            return
        request, n = self._two_sided(method, alpha), sizes.n[0]
        while n <= sizes.largest:
            if stored := self._stored(request, n, sizes.largest):
                last, low, high = stored
            else:
                kind = self._kind.name
                _, last = next(ranges(cost_per_row(method, kind), n, sizes.largest, kind=kind))
                low, high = solve_procedures(request.method, request.alpha, n, last)
            block = Block(method, alpha, self._layout.key_columns(n, last), low, high)
            yield self._one_side(self._in_both_orders(block))
            n = last + 1

    def procedure(self, method: str, alpha: float, sizes: tuple[int, ...]) -> Block:
        """Return the rows of one n, or of one pair (n1, n2), sorted by their counts."""
        larger_first = tuple(sorted(sizes, reverse=True))
        low, high = self._two_sided_procedure(self._two_sided(method, alpha), larger_first)
        if sizes != larger_first:
            shape, reflect = np.add(larger_first, 1), self._kind.reflect
            low, high = (reflect(limits.reshape(shape).T.ravel()) for limits in (high, low))
        return self._one_side(Block(method, alpha, self._keys(sizes), low, high))

    def _two_sided(self, method: str, alpha: float) -> Request:
        request = resolve_request(method, None, alpha, self._side, self._kind.name)
        return request._replace(side="two-sided")

    def _stored(self, request: Request, n: int, max_n: int) -> tuple[int, Floats, Floats] | None:
        """Return the last n and the limits that one file has from n on, or None if none has n."""
        while source := self._folders.find(request.method.name, request.alpha, n):
            if (limits := self._read(source)) is not None:
                first, last = source.entry.n_min, min(source.entry.n_max, max_n)
                row_count = self._layout.row_count
                low, high = limits[row_count(first, n - 1) : row_count(first, last)].T
                return last, low, high
        return None

    def _two_sided_procedure(self, request: Request, sizes: tuple[int, ...]) -> Limits:
        """Return the limits of one n, or of two groups of which the first is not the smaller."""
        kind, layout, n = self._kind, self._layout, sizes[0]
        if stored := self._stored(request, n, n):
            start = sum(outcome_count(kind.name, own) for own in layout.sizes(n) if own < sizes)
            rows = slice(start, start + outcome_count(kind.name, sizes))
            return stored[1][rows], stored[2][rows]
        if not layout.larger_first:
            return solve_procedures(request.method, request.alpha, n, n)
        keys = self._keys(sizes)
        counts = [keys[name] for name in kind.design.counts]
        if not layout.mirror:
            return solve_rows(request, counts)
        # A table's upper limits are the mirror images of its lower ones, to the last bit.
        low, _ = solve_rows(request._replace(side="lower"), counts)
        return low, kind.reflect(low[layout.mirror(*sizes)])

    def _keys(self, sizes: tuple[int, ...]) -> dict[str, Integers]:
        counts = self._layout.counts(*sizes)
        columns = *(np.full(counts[0].size, size) for size in sizes), *counts
        return {k: c.astype(np.int64) for k, c in zip(self._layout.keys, columns, strict=True)}

    def _in_both_orders(self, block: Block) -> Block:
        """Append the rows in which the first group is the smaller, so that a join needs no swap."""
        if not self._layout.larger_first:
            return block
        keys, design, reflect = block.keys, self._kind.design, self._kind.reflect
        unequal = keys["n2"] < keys["n1"]
        swapped = design.named(design.swap(*(keys[name][unequal] for name in design.counts)))
        return block._replace(
            keys={name: np.append(column, swapped[name]) for name, column in keys.items()},
            low=np.append(block.low, reflect(block.high[unequal])),
            high=np.append(block.high, reflect(block.low[unequal])),
        )

    def _one_side(self, block: Block) -> Block:
        if self._side == "two-sided":
            return block
        low, high = block.low.copy(), block.high.copy()
        self._kind.keep_one_side(self._side, low, high)
        return block._replace(low=low, high=high)
