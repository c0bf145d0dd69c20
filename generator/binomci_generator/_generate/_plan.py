"""Cutting tables into pieces, one file each, and dealing the pieces to shards."""

import heapq
from collections.abc import Iterator
from itertools import groupby

from binomci import methods
from binomci._kinds._catalogue import LAYOUTS
from binomci._methods._registry import cost_per_row
from binomci._storage._paths import Piece
from binomci_generator._generate._request import Extents

# A piece ends with the first n that brings it to this many LCO rows' worth of work. Changing
# this number or a method's cost renames the files of every table that users have made.
PIECE_COST = 1 << 17


def expected_bytes(kind: str, method: str, compact: bool, rows: int, files: int = 0) -> int:
    """The size of some files of a table, going by those of LCO and of short-exact."""
    plain, small = (5, 1.5) if method == "short-exact" else (16, 6.4)
    halved = compact and methods(kind)[method].equivariant and LAYOUTS[kind].mirror
    return 1000 * files + int(rows * (small if halved else plain))


def cost(kind: str, row_cost: int, n_min: int, n_max: int) -> int:
    """The work of solving a range of n."""
    layout = LAYOUTS[kind]
    work = layout.row_count(n_min, n_max) * row_cost
    if layout.procedure_cost:
        work += layout.procedure_cost * sum(len(layout.sizes(n)) for n in range(n_min, n_max + 1))
    return work


def ranges(
    row_cost: int, n_min: int, n_max: int, enough: int = PIECE_COST, kind: str = "proportion"
) -> Iterator[tuple[int, int]]:
    """Consecutive ranges of n of similar cost. Only the last depends on `n_max`."""
    start, work = n_min, 0
    for n in range(n_min, n_max + 1):
        work += cost(kind, row_cost, n, n)
        if work >= enough or n == n_max:
            yield start, n
            start, work = n + 1, 0


def plan(extents: Extents, compact: bool, kind: str) -> Iterator[Piece]:
    """The pieces of these tables, sorted by method, alpha and n."""
    for (name, alpha), max_n in sorted(extents.items()):
        revision = methods(kind)[name].revision
        for n_min, n_max in ranges(cost_per_row(name, kind), 1, max_n, kind=kind):
            yield Piece(name, alpha, n_min, n_max, revision, compact, kind)


def _work(piece: Piece) -> int:
    return cost(piece.kind, cost_per_row(piece.method, piece.kind), piece.n_min, piece.n_max)


def share(pieces: list[Piece], index: int, count: int) -> list[Piece]:
    """The pieces of one shard: table by table, the largest goes to the least loaded shard."""
    loads, mine = [(0, shard) for shard in range(min(count, len(pieces)))], []
    for _, table in groupby(pieces, key=lambda piece: (piece.method, piece.alpha)):
        for piece in sorted(table, key=lambda piece: -_work(piece)):
            load, shard = loads[0]
            heapq.heapreplace(loads, (load + _work(piece), shard))
            if shard == index:
                mine.append(piece)
    return sorted(mine)
