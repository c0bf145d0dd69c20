"""How long pieces take to solve, going by the machine of docs/performance.md."""

from binomci._kinds._catalogue import LAYOUTS
from binomci._methods._registry import cost_per_row
from binomci._methods._times import row_seconds
from binomci._storage._paths import Piece

_LCO_ROW = 1e-6


def expected_seconds(piece: Piece) -> float:
    """The time of one core."""
    if (seconds := row_seconds(piece.method, piece.kind)) is None:
        return piece.rows * cost_per_row(piece.method, piece.kind) * _LCO_ROW
    layout, sizes = LAYOUTS[piece.kind], range(piece.n_min, piece.n_max + 1)
    return float(sum(layout.row_count(n, n) * seconds(n) for n in sizes))
