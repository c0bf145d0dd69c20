"""The rows of one kind in some folders, found and loaded on demand from any thread."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from binomci._arrays._types import Floats, Integers
from binomci._concurrency._locks import Lock
from binomci._kinds._catalogue import LAYOUTS
from binomci._storage._folders import Folders
from binomci._storage._loaded import LoadedRows
from binomci._storage._manifest import Entry, in_order


class Store:
    """Nothing is read, and `search_path` is not called, until the first request."""

    def __init__(
        self, search_path: Callable[[], list[Path]], tolerate_damage: bool, kind: str
    ) -> None:
        self._kind = kind
        self._search_path, self._tolerate_damage = search_path, tolerate_damage
        self._lock = Lock()
        self._opened: Folders | None = None
        self._loaded: dict[tuple[str, float], LoadedRows] = {}

    def _folders(self) -> Folders:
        if self._opened is None:
            self._opened = Folders(self._search_path(), self._tolerate_damage, self._kind)
        return self._opened

    def table(self, method: str, alpha: float) -> LoadedRows | None:
        """The rows of a method at an alpha that are loaded so far; None if no file has any."""
        with self._lock:
            key, folders = (method, alpha), self._folders()
            if key in folders.sources and key not in self._loaded:
                find, layout = partial(folders.find, method, alpha), LAYOUTS[self._kind]
                self._loaded[key] = LoadedRows(find, folders.read, folders.n_max[key], layout)
            return self._loaded.get(key)

    def reach(self, method: str, alpha: float) -> int:
        """The largest n that a manifest lists, or 0."""
        with self._lock:
            return self._folders().n_max.get((method, alpha), 0)

    def entries(self) -> list[Entry]:
        """All files that the manifests list."""
        with self._lock:
            return in_order(s.entry for found in self._folders().sources.values() for s in found)

    def rows(self, method: str, alpha: float, n: int) -> Floats | None:
        """The (low, high) rows of one n, or None if no file holds them."""
        with self._lock:
            table = self.table(method, alpha)
            return table.rows(n) if table and n <= self.reach(method, alpha) else None

    def lookup(
        self, method: str, alpha: float, x: Integers, n: Integers
    ) -> tuple[Floats, Floats, Integers] | None:
        """The limits of many rows, and the positions that no file holds; None if that is all."""
        if (table := self.table(method, alpha)) is None:
            return None
        if table.has_all(n):
            return *table.gather(x, n), np.empty(0, np.intp)
        with self._lock:
            if n.min() > (reach := self.reach(method, alpha)):
                return None
            low, high, held = table.lookup(x, n, reach)
        return low, high, np.flatnonzero(~held)

    def preload(self, method: str, alpha: float, sizes: range) -> None:
        """Load these n and keep them."""
        with self._lock:
            if table := self.table(method, alpha):
                table.preload(sizes)
