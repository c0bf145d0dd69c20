"""Which file of which folder answers for a method, an alpha and an n."""

import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from binomci._arrays._types import Floats
from binomci._errors._classes import DamagedTableError, DamagedTableWarning
from binomci._storage._manifest import Entry, read_manifest
from binomci._storage._reader import read_limits

_REMEDY = "run `binomci generate` on that folder again, or reinstall binomci if it ships the file"


class Source(NamedTuple):
    """A file, and the folder whose manifest lists it."""

    folder: Path
    entry: Entry


class Folders:
    """The tables of one kind in some folders, by precedence. The owner holds the lock."""

    def __init__(
        self, folders: Sequence[Path], tolerate_damage: bool, kind: str = "proportion"
    ) -> None:
        self._tolerate_damage, self._kind = tolerate_damage, kind
        self._manifests: dict[Path, list[Entry]] = {}
        self._damaged: set[Source] = set()
        for folder in folders:
            try:
                self._manifests[folder] = read_manifest(folder)
            except DamagedTableError as error:
                self._report(error)
        self._index()

    def _index(self) -> None:
        sources: dict[tuple[str, float], list[Source]] = {}
        for folder, entries in self._manifests.items():
            for entry in entries:
                source = Source(folder, entry)
                if entry.kind == self._kind and source not in self._damaged:
                    sources.setdefault((entry.method, entry.alpha), []).append(source)
        self.sources = sources
        self.n_max = {key: max(s.entry.n_max for s in found) for key, found in sources.items()}

    def find(self, method: str, alpha: float, n: int) -> Source | None:
        """The first file that holds an n."""
        sources = self.sources.get((method, alpha), ())
        return next((s for s in sources if s.entry.n_min <= n <= s.entry.n_max), None)

    def read(self, source: Source) -> Floats | None:
        """A file's (low, high) rows, or None after which `find` no longer returns the file."""
        try:
            return read_limits(*source)
        except DamagedTableError as error:
            if not self._superseded(source):
                self._report(error)
                self._damaged.add(source)
        self._index()
        return None

    def _superseded(self, source: Source) -> bool:
        """Whether a rebuild has replaced the file since its manifest was read."""
        try:
            self._manifests[source.folder] = read_manifest(source.folder)
        except DamagedTableError:
            return False
        return source.entry not in self._manifests[source.folder]

    def _report(self, error: DamagedTableError) -> None:
        if not self._tolerate_damage:
            raise DamagedTableError(f"{error}; {_REMEDY}") from None
        message = f"{error}, so it is not used; {_REMEDY}"
        warnings.warn(message, DamagedTableWarning, stacklevel=2)
