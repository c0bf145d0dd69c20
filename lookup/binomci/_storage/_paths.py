"""The names of table files."""

import re
from typing import NamedTuple

from binomci._kinds._catalogue import LAYOUTS
from binomci._storage._manifest import Entry

_NAMED_KINDS = [kind for kind, layout in LAYOUTS.items() if layout.version > 1]
_PATH = re.compile(
    r"([a-z0-9-]+)/alpha-([0-9][0-9.]*(?:e-[0-9]+)?)/n-(\d{7})-(\d{7})\.r(\d+)"
    rf"(?:\.({'|'.join(_NAMED_KINDS)}))?(\.compact)?\.parquet"
)


class Piece(NamedTuple):
    """Every outcome of a range of n. Its path says all that decides the file's content."""

    method: str
    alpha: float
    n_min: int
    n_max: int
    revision: int
    compact: bool
    kind: str = "proportion"

    @classmethod
    def at(cls, path: str) -> "Piece | None":
        """The piece whose file has this path, if there is one."""
        if not (match := _PATH.fullmatch(path)) or match[2].count(".") > 1:
            return None
        method, alpha, n_min, n_max, revision, kind, compact = match.groups()
        numbers = float(alpha), int(n_min), int(n_max), int(revision)
        piece = cls(method, *numbers, bool(compact), kind or "proportion")
        return piece if piece.path == path and 1 <= piece.n_min <= piece.n_max else None

    @property
    def path(self) -> str:
        """Where the file is in its folder. The paths of one table sort by n."""
        marks = f".{self.kind}" * (self.kind in _NAMED_KINDS) + ".compact" * self.compact
        name = f"n-{self.n_min:07}-{self.n_max:07}.r{self.revision}{marks}.parquet"
        return f"{self.method}/alpha-{self.alpha!r}/{name}"

    @property
    def rows(self) -> int:
        """The number of intervals."""
        return LAYOUTS[self.kind].row_count(self.n_min, self.n_max)

    @property
    def start(self) -> tuple[str, float, int]:
        """Its table and its first n, which stay the same when the table is extended."""
        return self.method, self.alpha, self.n_min

    def entry(self, sha256: str) -> Entry:
        """The manifest's record of the file."""
        return Entry(
            self.path,
            self.method,
            self.alpha,
            self.n_min,
            self.n_max,
            self.revision,
            self.rows,
            sha256,
            self.kind,
        )
