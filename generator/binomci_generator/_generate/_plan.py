"""Cutting tables into pieces, one file each, and dealing the pieces to shards."""

import heapq
from collections.abc import Iterator
from itertools import groupby

from binomci import methods
from binomci._methods import cost_per_row
from binomci._storage import Piece
from binomci_generator._generate._request import Extents

# A piece ends with the first n that brings it to this many LCO rows' worth of work. Changing
# this number or a method's cost renames the files of every table that users have made.
PIECE_COST = 1 << 17


def expected_bytes(method: str, compact: bool, rows: int, files: int = 0) -> int:
    """The size of some files of a table, going by LCO's."""
    return 1000 * files + int(rows * (6.4 if compact and methods()[method].equivariant else 16))


def ranges(
    row_cost: int, n_min: int, n_max: int, enough: int = PIECE_COST
) -> Iterator[tuple[int, int]]:
    """Consecutive ranges of n of similar cost. Only the last depends on `n_max`."""
    start, cost = n_min, 0
    for n in range(n_min, n_max + 1):
        cost += (n + 1) * row_cost
        if cost >= enough or n == n_max:
            yield start, n
            start, cost = n + 1, 0


def plan(extents: Extents, compact: bool) -> Iterator[Piece]:
    """The pieces of these tables, sorted by method, alpha and n."""
    for (name, alpha), max_n in sorted(extents.items()):
        revision = methods()[name].revision
        for n_min, n_max in ranges(cost_per_row(name), 1, max_n):
            yield Piece(name, alpha, n_min, n_max, revision, compact)


def share(pieces: list[Piece], index: int, count: int) -> list[Piece]:
    """The pieces of one shard: table by table, the largest goes to the least loaded shard."""
    loads, mine = [(0, shard) for shard in range(min(count, len(pieces)))], []
    for (name, _), table in groupby(pieces, key=lambda piece: (piece.method, piece.alpha)):
        for piece in sorted(table, key=lambda piece: -piece.rows):
            load, shard = loads[0]
            heapq.heapreplace(loads, (load + piece.rows * cost_per_row(name), shard))
            if shard == index:
                mine.append(piece)
    return sorted(mine)
