"""How long pieces take to solve, going by the machine of docs/performance.md."""

from binomci._methods import ROW_SECONDS, cost_per_row
from binomci._storage import LAYOUTS, Piece

_LCO_ROW = 1e-6


def expected_seconds(piece: Piece) -> float:
    """The time of one core."""
    if piece.method not in ROW_SECONDS:
        return piece.rows * cost_per_row(piece.method, piece.kind) * _LCO_ROW
    layout, sizes = LAYOUTS[piece.kind], range(piece.n_min, piece.n_max + 1)
    return sum(layout.row_count(n, n) * ROW_SECONDS[piece.method](n) for n in sizes)
