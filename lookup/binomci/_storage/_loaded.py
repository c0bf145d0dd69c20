"""The limits of one method at one alpha, read from their files as they are needed."""

import struct
from collections.abc import Callable

import numpy as np

from binomci._arrays._rows import blocks
from binomci._arrays._types import Floats, Integers, Limits, Mask
from binomci._kinds._layouts import Layout
from binomci._storage._folders import Source

# The first rows, up to n = 2048 for one proportion, share one array, so that a lookup is one index.
# Its pages take memory only once they are filled: 34 MB at most.
_HEAD_ROWS = 2_101_248
# The files beyond it are kept up to this many bytes, unless they are preloaded.
_TAIL_BYTES = 128 << 20

# The (low, high) pair at some byte of a loaded n.
unpack_pair = struct.Struct("dd").unpack_from


class LoadedRows:
    """Index arithmetic over loaded files. Methods that load must run under the owner's lock.

    `find` names the file that answers for an n, if any. `read` returns a file's (low, high)
    rows, or None after which `find` gives another answer. An `x` is a row among those of its n.
    """

    def __init__(
        self,
        find: Callable[[int], Source | None],
        read: Callable[[Source], Floats | None],
        n_max: int,
        layout: Layout,
    ) -> None:
        # Where each n starts in that array.
        self._first_row = layout.rows_to(np.arange(-1, min(n_max, 2048) + 1, dtype=np.int64))
        self._last, self._layout = int((self._first_row[2:] <= _HEAD_ROWS).sum()), layout
        self._find, self._read = find, read
        self._head = np.empty((layout.rows_to(self._last), 2))
        self._in_head = np.zeros(self._last + 2, dtype=bool)
        self._tail: dict[Source, Floats] = {}
        self._pinned = False
        # The packed (low, high) pairs of each loaded n. Readers need no lock: an entry appears
        # only when its rows are complete, and they never change.
        self.packed: dict[int, memoryview] = {}

    def rows(self, n: int) -> Floats | None:
        """The (low, high) rows of one n, or None if no file holds them."""
        while n not in self.packed:
            if (source := self._find(n)) is None:
                return None
            self._load(source)
        return np.frombuffer(self.packed[n]).reshape(-1, 2)

    def preload(self, sizes: range) -> None:
        """Load these n and keep them."""
        self._pinned = True
        for n in sizes:
            self.rows(n)

    def _load(self, source: Source) -> None:
        if (limits := self._read(source)) is None:
            return
        entry = source.entry
        if entry.n_max > self._last:
            self._make_room(limits.nbytes)
            self._tail[source] = limits
        for n in range(entry.n_min, entry.n_max + 1):
            if n in self.packed or self._find(n) != source:
                continue
            start, stop = (self._layout.row_count(entry.n_min, last) for last in (n - 1, n))
            rows = limits[start:stop]
            if n <= self._last:
                place = self._head[self._first_row[n] : self._first_row[n + 1]]
                place[:] = rows
                rows, self._in_head[n] = place, True
            self.packed[n] = rows.data

    def _make_room(self, needed: int) -> None:
        while self._tail and not self._pinned:
            if needed + sum(limits.nbytes for limits in self._tail.values()) <= _TAIL_BYTES:
                return
            oldest = next(iter(self._tail))
            del self._tail[oldest]
            for n in range(max(oldest.entry.n_min, self._last + 1), oldest.entry.n_max + 1):
                self.packed.pop(n, None)

    def has_all(self, n: Integers) -> bool:
        """Whether `gather` can answer for all of these n as it stands."""
        return bool(self._in_head[min(n.min(), self._last + 1) : n.max() + 1].all())

    def gather(self, x: Integers, n: Integers) -> Limits:
        """The limits of rows that are all in the shared array."""
        pairs = self._head.view(np.complex128).ravel()
        low, high = np.empty((2, x.size))
        for rows in blocks(x.size):
            found = pairs.take(self._first_row.take(n[rows], mode="clip") + x[rows], mode="clip")
            low[rows], high[rows] = found.real, found.imag
        return low, high

    def lookup(self, x: Integers, n: Integers, n_max: int) -> tuple[Floats, Floats, Mask]:
        """The limits of the rows that the files hold, and which rows those are."""
        capped = np.minimum(n, self._last + 1)
        wanted = np.flatnonzero(np.bincount(capped)[: min(self._last, n_max) + 1])
        for size in wanted[~self._in_head[wanted]].tolist():
            self.rows(size)
        held = self._in_head[capped]
        low, high = self.gather(x, capped)
        beyond = np.flatnonzero((n > self._last) & (n <= n_max))
        beyond = beyond[np.argsort(n[beyond])]
        sizes, starts = np.unique(n[beyond], return_index=True)
        for size, rows in zip(sizes.tolist(), np.split(beyond, starts[1:]), strict=False):
            if (limits := self.rows(size)) is not None:
                (low[rows], high[rows]), held[rows] = limits[x[rows]].T, True
        return low, high, held
