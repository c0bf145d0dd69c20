"""Cutting tables into pieces, one file each, and dealing the pieces to shards."""

import heapq
import re
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from binomci._methods._registry import methods
from binomci._storage._manifest import Entry
from binomci._storage._rows import row_count
from binomci_generator._generate._request import Extents

# A piece ends with the first n that brings it to this many LCO rows' worth of work. Changing
# this number or a method's cost renames the files of every table that users have made.
PIECE_COST = 1 << 17

_PATH = re.compile(
    r"([a-z0-9-]+)/alpha-([0-9][0-9.]*(?:e-[0-9]+)?)/n-(\d{7})-(\d{7})\.r(\d+)(\.compact)?\.parquet"
)


class Piece(NamedTuple):
    """Every outcome of a range of n. Its path says all that decides the file's content."""

    method: str
    alpha: float
    n_min: int
    n_max: int
    revision: int
    compact: bool

    @classmethod
    def at(cls, path: str) -> "Piece | None":
        """The piece whose file has this path, if there is one."""
        if not (match := _PATH.fullmatch(path)) or match[2].count(".") > 1:
            return None
        method, alpha, n_min, n_max, revision, compact = match.groups()
        piece = cls(method, float(alpha), int(n_min), int(n_max), int(revision), bool(compact))
        return piece if piece.path == path and 1 <= piece.n_min <= piece.n_max else None

    @property
    def path(self) -> str:
        """Where the file is in its folder. The paths of one table sort by n."""
        layout = ".compact" if self.compact else ""
        name = f"n-{self.n_min:07}-{self.n_max:07}.r{self.revision}{layout}.parquet"
        return f"{self.method}/alpha-{self.alpha!r}/{name}"

    @property
    def rows(self) -> int:
        """The number of intervals."""
        return row_count(self.n_min, self.n_max)

    @property
    def expected_bytes(self) -> int:
        """The size of the file, going by LCO's."""
        short = self.compact and methods()[self.method].equivariant
        return 1000 + int(self.rows * (5.8 if short else 16))

    def entry(self, sha256: str) -> Entry:
        """The manifest's record of the file."""
        return Entry(self.path, *self[:5], self.rows, sha256)


def ranges(
    cost_per_row: int, n_min: int, n_max: int, enough: int = PIECE_COST
) -> Iterator[tuple[int, int]]:
    """Consecutive ranges of n of similar cost. Only the last depends on `n_max`."""
    start, cost = n_min, 0
    for n in range(n_min, n_max + 1):
        cost += (n + 1) * cost_per_row
        if cost >= enough or n == n_max:
            yield start, n
            start, cost = n + 1, 0


def plan(extents: Extents, compact: bool) -> list[Piece]:
    """The pieces of these tables, sorted by method, alpha and n."""
    return [
        Piece(name, alpha, n_min, n_max, methods()[name].revision, compact)
        for (name, alpha), max_n in sorted(extents.items())
        for n_min, n_max in ranges(methods()[name]._cost, 1, max_n)
    ]


def share(pieces: list[Piece], index: int, count: int) -> list[Piece]:
    """The pieces of one shard: table by table, the largest goes to the least loaded shard."""
    loads, mine = [(0, shard) for shard in range(min(count, len(pieces)))], []
    for (name, _), table in groupby(pieces, key=lambda piece: piece[:2]):
        for piece in sorted(table, key=lambda piece: -piece.rows):
            load, shard = loads[0]
            heapq.heapreplace(loads, (load + piece.rows * methods()[name]._cost, shard))
            if shard == index:
                mine.append(piece)
    return sorted(mine)
